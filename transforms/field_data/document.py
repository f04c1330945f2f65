"""A document's field data: found, shared among its tests, audited, and made to give results where it prints none."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence

from transforms.field_data.audit import Setting, audit_test
from transforms.field_data.model import FieldFigure
from transforms.field_data.printed_results import PrintedResults
from transforms.field_data.reading.sheets import Sheets
from transforms.field_data.rows import AuditRows, RowWriter
from transforms.field_data.supply import Supplier, has_results_to_give
from transforms.knowledge import Knowledge
from transforms.reading.entries import FileReading
from transforms.reading.facts.phrases import fact_word
from transforms.reading.source import Source, cell_place

# A document of more tests than this is a compilation.
MOST_TESTS = 12


def audit_document(
    reading: FileReading, sheets: Sheets | None, source: Source, knowledge: Knowledge, open_test: Callable[[], int]
) -> AuditRows:
    """Audit the tests of a reading, and add the results that only their field data give.

    `open_test` adds a test for a document in which no other reader found one, and gives its number.
    """
    rows = AuditRows()
    if sheets is None or reading.seems or len(reading.tests["cell"]) > MOST_TESTS:
        return rows
    reader, own, words, standard = sheets.reader, sheets.figures, sheets.words, sheets.standard
    printed = PrintedResults(reading, source, knowledge, reader, own)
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
            printed.voided_runs(test).union(reading.voided_runs.get(test, ())),
            printed.run_count(test),
        )
        trains = audit_test(figures, setting)
        if not trains or (not reading.size and not has_results_to_give(trains)):
            continue
        test = test if reading.size else open_test()
        supplier = Supplier(reading, source, knowledge, test, printed)
        supplier.supply(trains, reader.conditions, standard)
        RowWriter(
            rows, test, lambda cell: place_of(cell, source), printed.names(test) | supplier.names, printed.runs(test)
        ).add(trains)
    return rows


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


def place_of(cell: int, source: Source) -> str:
    table, row, _ = cell_place(cell)
    if table >= len(source.grids):  # a typed value has a table of its own, after the document's
        return "in a typed-in value"
    grid = source.grids[table]
    return (
        f"on page {grid.page}"
        if grid.page
        else f'in row {row + 1} of "{grid.name}"'
        if len(source.grids) > 1
        else f"in row {row + 1}"
    )
