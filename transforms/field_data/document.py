"""A document's field data: found, shared among its tests, audited, and made to give results where it prints none."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from transforms.field_data.audit import Setting, audit_test
from transforms.field_data.model import FieldFigure, Value
from transforms.field_data.printed_results import PrintedResults
from transforms.field_data.reading.cells import MOST_ROWS
from transforms.field_data.reading.figures import FieldReader
from transforms.field_data.reading.labels import word
from transforms.field_data.rows import AuditRows, RowWriter
from transforms.field_data.supply import Supplier, has_results_to_give
from transforms.knowledge import Knowledge
from transforms.reading.assembly.context import reference_conditions
from transforms.reading.entries import FileReading
from transforms.reading.facts.phrases import fact_word
from transforms.reading.source import Source, cell_id, cell_place

# A document of more tests than this is a compilation.
MOST_TESTS = 12
_MOST_TEXTS = 20_000
_STANDARD = re.compile(
    r"(?i)\b(?:standard|std|stp|referred|reduced?|reference|results (?:are )?at|corrected to|stated at|dry basis)\b"
)
_STANDARD_TEMPERATURE = re.compile(
    r"(?<![\d.])(?:(68|60|70|77|32|59) ?(?:°|º|deg(?:rees)?\.?)? ?F|(20|25|0|15|21) ?(?:°|º|deg(?:rees)?\.?) ?C|(?:(20|25) C))\b",
    re.I,
)


def audit_document(
    reading: FileReading, source: Source, knowledge: Knowledge, open_test: Callable[[], int]
) -> AuditRows:
    """Audit the tests of a reading, and add the results that only their field data give.

    `open_test` adds a test for a document in which no other reader found one, and gives its number.
    """
    rows = AuditRows()
    texts = _texts(source)
    if (
        reading.seems
        or len(reading.tests["cell"]) > MOST_TESTS
        or not word("field_data").search(" ".join(texts).lower())
    ):
        return rows
    reader = FieldReader(source, knowledge.headers)
    own, words = reader.figures(), " | ".join(texts)
    printed = PrintedResults(reading, source, knowledge, reader, own)
    standard = _standard_temperature(source)
    for test, figures in _by_test(own, printed, reading.size > 0).items():
        figures = [*figures, *printed.figures(test, figures), *standard]
        facts = printed.facts(test)
        setting = Setting(
            knowledge.criteria,
            printed.molecular_weights(test, figures),
            words,
            facts.get("fuel", ""),
            bool(
                fact_word("adds_co2").search(facts.get("source_type", "kiln incinerator"))
                or re.search(r"(?i)scrubber|kiln|furnace|dryer|asphalt", " ".join(facts.values()))
            ),
            printed.voided_runs(test),
            printed.run_count(test),
        )
        trains = audit_test(figures, setting)
        if not trains or (not reading.size and not has_results_to_give(trains)):
            continue
        test = test if reading.size else open_test()
        supplier = Supplier(reading, source, knowledge, test, printed)
        supplier.supply(trains, reader.conditions, standard)
        RowWriter(
            rows, test, lambda cell: _place_of(cell, source), printed.names(test) | supplier.names, printed.runs(test)
        ).add(trains)
    return rows


def _texts(source: Source) -> list[str]:
    grids = [grid for grid in source.grids if grid.height <= MOST_ROWS and grid.origin != "database"]
    return [text for grid in grids for text in grid.texts if (len(text) > 3 and not text[-1].isdigit()) or " " in text][
        :_MOST_TEXTS
    ]


def _by_test(figures: Sequence[FieldFigure], printed: PrintedResults, has_tests: bool) -> dict[int, list[FieldFigure]]:
    """A figure goes to the test that took its cell, its table, or the only runs of its number."""
    tests = printed.tests if has_tests else [0]
    if len(tests) == 1:
        return {tests[0]: list(figures)}
    of_blocks: dict[int, Counter[int]] = defaultdict(Counter)
    for cell, block in printed.blocks.items():
        if cell in printed.test_of_cell:
            of_blocks[block][printed.test_of_cell[cell]] += 1
    found: dict[int, list[FieldFigure]] = defaultdict(list)
    for figure in figures:
        owners = (
            [printed.test_of_cell[figure.cell]]
            if figure.cell in printed.test_of_cell
            else list(of_blocks[figure.block])
        )
        with_run = [test for test in owners or tests if figure.run in printed.runs(test)]
        owners = owners if len(owners) == 1 else with_run
        if len(owners) == 1:
            found[owners[0]].append(figure)
    return found


def _standard_temperature(source: Source) -> list[FieldFigure]:
    """The first that the document states. A sentence may run on into the next line, and a key into the next cell."""
    for table, grid in enumerate(source.grids):
        lines = [
            " ".join(filter(None, source.line(table, row, slice(None))))
            for row in range(grid.height if grid.height <= MOST_ROWS else 0)
        ]
        for row, line in enumerate(lines):
            if not (cue := _STANDARD.search(line)):
                continue
            text = " ".join([line[cue.start() :], *(lines[row + 1 : row + 2] if not grid.is_table else ())])[:90]
            found = _STANDARD_TEMPERATURE.search(text)
            degrees = reference_conditions([line]).get("standard_temp_f") or (
                found and (float(found[1]) if found[1] else 1.8 * float(found[2] or found[3]) + 32)
            )
            if degrees:
                return [
                    FieldFigure(
                        "standard_temp",
                        Value(degrees),
                        cell_id(
                            table,
                            row,
                            source.line(table, row, slice(None)).index(
                                next(filter(None, source.line(table, row, slice(None))))
                            ),
                        ),
                        found[0] if found else f"{degrees:g} °F",
                    )
                ]
    return []


def _place_of(cell: int, source: Source) -> str:
    table, row, _ = cell_place(cell)
    grid = source.grids[table]
    return (
        f"on page {grid.page}"
        if grid.page
        else f'in row {row + 1} of "{grid.name}"'
        if len(source.grids) > 1
        else f"in row {row + 1}"
    )
