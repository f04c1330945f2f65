"""The figures of mapped tables as a file's entries."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from transforms.columns import Array, group
from transforms.reading.assembly.emit import Emitter
from transforms.reading.entries import entries
from transforms.reading.layouts.melt import EXCLUDED, NOT_A_RUN
from transforms.reading.layouts.spec import Layout
from transforms.reading.mapped.cells import MappedCells
from transforms.reading.mapped.find import MappedTable
from transforms.reading.mapped.form import lines_above
from transforms.reading.model import FACTS, KEYS, Fact
from transforms.reading.source import NO_CELL
from transforms.vocabulary.headers import RESULT
from transforms.vocabulary.runs import AVERAGE, SUMMARY


def emit_mapped(
    tables: Sequence[MappedTable], emitter: Emitter, layouts: Sequence[Layout], of_document: Mapping[str, Fact]
) -> None:
    """`of_document` holds the facts of a document that tells of one test."""
    read = [(table, MappedCells(table, emitter.source, emitter.headers)) for table in tables]
    read = [(table, cells) for table, cells in read if len(cells.text)]
    keys = [_keys(table, cells, emitter) for table, cells in read]
    if _repeat_one_another([cells for _, cells in read], keys):
        for (table, _), own in zip(read, keys, strict=True):
            own["mode"] = np.where(own["mode"] > 0, own["mode"], emitter.pool.id(_place_of(table, emitter)))
    is_one_test = bool(keys) and len(group(*(np.concatenate([own[name] for own in keys]) for name in KEYS))[1]) == 1
    of_all_tests = {name: fact for name, fact in of_document.items() if name == "standard_temp_f"}
    for (table, cells), own in zip(read, keys, strict=True):
        layout = table.block.header.layout
        supplied = {
            name: Fact(name, f"the layout {layout.name}", text, "", NO_CELL) for name, text in layout.constants.items()
        }
        facts = supplied | (dict(of_document) if is_one_test else of_all_tests) | table.block.scope.facts
        tests = _add_tests(table, cells, own, facts, emitter, layouts.index(layout))
        _add_figures(cells, tests, emitter, layouts.index(layout))


def _keys(table: MappedTable, cells: MappedCells, emitter: Emitter) -> dict[str, Array]:
    keys = {name: cells.labelled(name).text for name in KEYS}
    keys["test_id"] = cells.chosen("test").otherwise(cells.labelled("test_id")).text
    for name, fact in table.block.scope.facts.items():
        if name in KEYS:
            keys[name] = np.where(keys[name] > 0, keys[name], emitter.pool.id(fact.text))
    return keys


def _repeat_one_another(tables: Sequence[MappedCells], keys: Sequence[dict[str, Array]]) -> bool:
    """Whether two tables give the same result of the same run, and so must be of different tests."""
    seen: set[tuple[int, ...]] = set()
    for cells, own in zip(tables, keys, strict=True) if len(tables) > 1 else ():
        columns = (*own.values(), cells.run, cells.location, cells.name.text, cells.unit.text)
        is_result = (cells.name.text > 0) & ~cells.is_left_out
        slots = set(zip(*(column[is_result].tolist() for column in columns), strict=True))
        if seen & slots:
            return True
        seen |= slots
    return False


def _place_of(table: MappedTable, emitter: Emitter) -> str:
    block = table.block
    place = emitter.source.grids[block.table].name + (f", row {block.top + 1}" if block.top else "")
    caption = lines_above(emitter.source, block.table, block.top)
    return f"{caption[0][:60]} ({place})" if caption and caption[0] != place else place


def _add_tests(
    table: MappedTable,
    cells: MappedCells,
    keys: dict[str, Array],
    facts: dict[str, Fact],
    emitter: Emitter,
    layout: int,
) -> Array:
    """Returns each figure's test."""
    pool = emitter.pool
    keys = {
        name: np.where(codes > 0, codes, pool.id(facts[name].text) if name in facts else 0)
        for name, codes in keys.items()
    }
    # A row that is left out, such as a total, opens no test.
    is_read = ~cells.is_left_out
    if is_read.any():
        keys = {name: np.where(is_read, codes, codes[is_read.argmax()]) for name, codes in keys.items()}
    numbers, firsts = group(*keys.values())
    emitter.parts["tests"].append(
        entries(
            "tests",
            len(firsts),
            **{name: codes[firsts] for name, codes in keys.items()},
            part=table.block.scope.part,
            layout=layout,
            is_listed=not (cells.field == pool.id(RESULT)).any(),
            has_no_id=not keys["test_id"].any(),
            cell=cells.cell[firsts],
        )
    )
    tests, first_test = numbers + emitter.tests, emitter.tests
    emitter.tests += len(firsts)
    in_table = set(cells.pool.distinct(cells.field, len(tests)))
    for name in (*FACTS, "facility", "source_id"):
        said = cells.labelled(name)
        at = np.flatnonzero((said.text > 0) & is_read)
        if len(at):
            at = at[group(tests[at], said.text[at])[1]]
            found = {"test": tests[at], "field": pool.id(name), "text": said.text[at], "cell": said.cell[at]}
            emitter.parts["facts"].append(entries("facts", len(at), **found))
            in_table.add(name)
    around = [fact for name, fact in facts.items() if name not in in_table]
    emitter.add_facts(np.arange(first_test, emitter.tests), around)
    return tests


def _add_figures(cells: MappedCells, tests: Array, emitter: Emitter, layout: int) -> None:
    pool = emitter.pool
    is_result, is_summary = cells.field == pool.id(RESULT), cells.run == pool.id(SUMMARY)
    # A result takes first the conditions of its own row, or of its own column where they have rows to themselves.
    line = cells.row if cells.is_in_column.any() else cells.column
    sets = group(tests, line)[0] + emitter.sets
    emitter.sets = int(sets.max()) + 1
    shared = {
        **{"test": tests, "set": sets, "location": cells.location, "text": cells.text, "cell": cells.cell},
        **{"unit": cells.unit.text, "unit_cell": cells.unit.cell, "label": cells.label},
    }
    at = np.flatnonzero(~is_result & ~cells.is_left_out & ~is_summary)
    conditions = shared | {"run": cells.run, "field": cells.field}
    emitter.parts["conditions"].append(
        entries("conditions", len(at), **{name: column[at] for name, column in conditions.items()}, shared=1)
    )
    flags = cells.labelled("flag")
    results = shared | {
        "run": np.where(cells.run > 0, cells.run, pool.id(AVERAGE)),
        "name": np.where(cells.is_left_out & (cells.name.text == 0), cells.label, cells.name.text),
        "name_cell": cells.name.cell,
        "flag": flags.text,
        "flag_cell": np.where(flags.text > 0, flags.cell, NO_CELL),
        "skip": np.select([cells.is_left_out, is_summary], [pool.id(EXCLUDED), pool.id(NOT_A_RUN)], 0),
    }
    at = np.flatnonzero(is_result)
    emitter.parts["results"].append(
        entries("results", len(at), **{name: column[at] for name, column in results.items()}, layout=layout)
    )
