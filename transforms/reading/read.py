"""Reading one file's grids: the steps, in order."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from transforms.field_data.document import audit_document
from transforms.field_data.reading.sheets import FIELD_READING, Sheets, read_sheets
from transforms.knowledge import Knowledge
from transforms.reading import conventions
from transforms.reading.amending.pages import without_left_out_pages
from transforms.reading.amending.purposes import left_out_blocks, restate_purposes
from transforms.reading.amending.tests import OF_TESTS, amend_tests
from transforms.reading.amending.typed_values import TYPED_VALUE, add_typed_values
from transforms.reading.amendments import Amendments
from transforms.reading.assembly.assemble import Assembly, ReadTable, assemble, emit
from transforms.reading.assembly.bases import apply_bases
from transforms.reading.assembly.context import (
    caption_tags,
    pollutant_of_document,
    reference_conditions,
    standard_temperature,
)
from transforms.reading.assembly.emit import Emitter
from transforms.reading.assembly.evidence import Test
from transforms.reading.assembly.figures import read_figures
from transforms.reading.entries import FileReading, concatenate
from transforms.reading.facts.gather import FactFinder
from transforms.reading.facts.phrases import Sentence
from transforms.reading.identity import identify_tests
from transforms.reading.inspection.notes import notes_on
from transforms.reading.layouts.apply import Applied, apply_layouts, lookup_grids
from transforms.reading.layouts.audits import audit_layouts
from transforms.reading.layouts.claims import Block, claim_blocks
from transforms.reading.layouts.column_tests import split_by_column
from transforms.reading.layouts.melt import Melter
from transforms.reading.layouts.privacy import withhold
from transforms.reading.layouts.spec import BY_READER, DATA_SHEET
from transforms.reading.mapped.emit import emit_mapped
from transforms.reading.mapped.find import MappedTable, find_mapped, notes_on_mapped
from transforms.reading.model import KEYS, Fact, Purpose, Scope, Table
from transforms.reading.outline.document import Document, outline
from transforms.reading.outline.forms import Form
from transforms.reading.outline.sentences import pairs_in
from transforms.reading.purposes.documents import DocumentKind, is_vendor_sheet, kind_of
from transforms.reading.purposes.figures import (
    mark_feeds,
    mark_field_readings,
    mark_fuel_oxygen,
    mark_monitor_rows,
    mark_monitors,
)
from transforms.reading.purposes.tables import purpose_of
from transforms.reading.shapes import shape_of
from transforms.reading.source import Correction, Source, cell_id, cell_place
from warehouse.grid import Grid

# Reference conditions are stated early. This many lines are searched for them.
_MOST_LINES = 2000


@dataclass
class Recognition:
    """All that was decided about a file, with the reasons."""

    source: Source
    document: Document
    kind: DocumentKind
    by_layouts: Applied
    tables: list[ReadTable]
    assembly: Assembly
    finder: FactFinder
    conditions: list[Fact]
    sheets: Sheets | None
    amendments: Amendments
    mapped: list[MappedTable]
    # The layouts' tables that an amendment leaves out.
    left_out: dict[Block, Purpose]


def recognize(
    grids: Sequence[Grid],
    knowledge: Knowledge,
    corrections: Sequence[Correction] = (),
    amendments: Amendments | None = None,
) -> Recognition:
    amendments = amendments or Amendments()
    grids = without_left_out_pages(grids, amendments)
    source, headers = Source(withhold(grids, knowledge.layouts), corrections), knowledge.headers
    mapped, claimed = find_mapped(source, knowledge.layouts, headers), claim_blocks(source, knowledge.layouts, headers)
    claimed = [block for block in claimed if not any(table.overlaps(block) for table in mapped)]
    blocks = [*claimed, *(table.block for table in mapped)]
    document = outline(source, blocks, lookup_grids(blocks, grids, knowledge.layouts), headers)
    kind, finder = kind_of(document, source, headers), FactFinder(document, knowledge.categories)
    keyed = [
        line
        for line in document.lines[: document.appendix][:_MOST_LINES]
        if len(line.texts) > 1 or line in document.keyed_lines
    ]
    statements = [*finder.sentences, *(Sentence(line.text, line.cells[0]) for line in keyed)]
    basis = reference_conditions(each.text for each in statements)
    pollutant = pollutant_of_document(finder.sentences, headers)
    sheets = None if kind.seems else read_sheets(source, headers)
    readings = sheets.readings() if sheets else []

    def read_table(table: Table, is_prose: bool = False) -> ReadTable:
        shape = shape_of(table, source, headers)
        mark_monitors(shape, kind, table.title)
        caption = caption_tags(table, shape, headers, pollutant)
        figures = read_figures(table, shape, caption, source, headers)
        mark_monitor_rows(figures, kind)
        mark_field_readings(figures, readings, source.pool.id(FIELD_READING) if readings else 0)
        mark_feeds(figures)
        mark_fuel_oxygen(figures)
        apply_bases(figures, basis)
        return ReadTable(figures, caption, purpose_of(figures, kind, source, headers), is_prose)

    tables = [read_table(table) for table in document.tables]
    if (
        kind.tells_of_a_test
        and not blocks
        and (pairs := pairs_in([each for each in finder.sentences if each.weight], headers))
    ):
        scope = (
            document.tables[0].scope
            if document.tables
            else Scope({fact.field: fact for fact in reversed(document.facts)})
        )
        tables.append(read_table(Form(cell_place(pairs[0].cell)[0], scope, [], "", pairs).finish(source), True))
    conditions = standard_temperature(statements)
    left_out = left_out_blocks(blocks, source, amendments)
    by_layouts = apply_layouts([block for block in claimed if block not in left_out], source, headers)
    mapped = [table for table in mapped if table.block not in left_out]
    restate_purposes(tables, source, amendments)
    assembly = assemble(tables, finder, source, knowledge)
    return Recognition(
        source, document, kind, by_layouts, tables, assembly, finder, conditions, sheets, amendments, mapped, left_out
    )


def read_file(
    grids: Sequence[Grid],
    knowledge: Knowledge,
    file_stem: str,
    corrections: Sequence[Correction] = (),
    decimal: str | None = None,
    date_order: str | None = None,
    amendments: Amendments | None = None,
) -> FileReading:
    """The file's entries. It has no results if the file holds no source test."""
    return entries_of(recognize(grids, knowledge, corrections, amendments), knowledge, file_stem, decimal, date_order)


def entries_of(
    found: Recognition, knowledge: Knowledge, file_stem: str, decimal: str | None = None, date_order: str | None = None
) -> FileReading:
    source, headers = found.source, knowledge.headers
    layouts = list(dict.fromkeys(table.block.header.layout for table in found.by_layouts.tables))
    melter = Melter(source, headers)
    for whole in found.by_layouts.tables:
        for table in split_by_column(whole, source, headers):
            melter.keep(melter.add(table, layouts.index(table.block.header.layout)))
    emitter = Emitter(source, headers, melter.tests, melter.sets)
    emit(found.assembly, found.finder, emitter, len(layouts), found.conditions)
    if emitter.parts["tests"]:
        layouts.append(DATA_SHEET if is_vendor_sheet(found.kind, found.assembly.facts) else BY_READER)
    if found.mapped:
        layouts += dict.fromkeys(each.block.header.layout for each in found.mapped)
        emit_mapped(found.mapped, emitter, layouts, _facts_of_lone_test(found))
    results, conditions, facts, tests = (
        concatenate(kind, melter.parts[kind] + emitter.parts[kind])
        for kind in ("results", "conditions", "facts", "tests")
    )
    part_names = {
        table.block.scope.part: source.grids[table.block.table].name for table in reversed(found.by_layouts.tables)
    }
    tests, numbers = identify_tests(tests, results, source.pool, file_stem, part_names)
    for part in (results, conditions, facts):
        part["test"] = numbers.astype(np.int32)[part["test"]]
    places = [(grid.name, grid.page) for grid in source.grids]
    notes = notes_on(found.tables, found.by_layouts, source) + notes_on_mapped(found.mapped)
    reading = FileReading(
        source.pool.texts,
        results,
        conditions,
        facts,
        tests,
        layouts,
        places,
        source.marks,
        notes=notes,
        seems=found.kind.seems,
    )
    if not (results["skip"] == 0).any():
        reading.results = concatenate("results", [])
    if reading.size:
        conventions.settle(reading, source, found.document, decimal, date_order)

    @cache
    def open_test() -> int:
        _add_lone_test(reading, found, knowledge, file_stem)
        conventions.settle(reading, source, found.document, decimal, date_order)
        return 0

    if found.amendments.of_kind(TYPED_VALUE):
        if not reading.size:
            open_test()
        add_typed_values(reading, found.amendments, source.pool, knowledge)
    if found.amendments.of_kind(*OF_TESTS) and (reading.size or found.sheets):
        if not reading.size:
            open_test()
        field_runs = {figure.run for figure in found.sheets.figures} if found.sheets else set()
        amend_tests(reading, found.amendments, source.pool, knowledge, field_runs)
    reading.audit = vars(audit_document(reading, found.sheets, source, knowledge, open_test))
    audit_layouts(reading, melter.to_audit, numbers, source, knowledge)
    return reading


def _facts_of_lone_test(found: Recognition) -> dict[str, Fact]:
    """What the document states for a test that the reader did not find: none of its facts, if it has several tests."""
    stated = {fact.field: fact for fact in found.conditions}
    if found.by_layouts.tables or found.assembly.listings or len(found.assembly.tests) > 1:
        return stated
    return stated | (found.assembly.facts[0] if found.assembly.tests else found.finder.facts_of(Test([]), True))


def _add_lone_test(reading: FileReading, found: Recognition, knowledge: Knowledge, file_stem: str) -> None:
    """Make the document one test, with the facts that it states anywhere."""
    emitter = Emitter(found.source, knowledge.headers, 0, 0)
    values = Counter(field for field, _ in {(fact.field, fact.text) for fact in found.document.facts})
    keys = [fact for fact in found.document.facts if values[fact.field] == 1 and fact.field in (*KEYS, "heating_value")]
    facts = {fact.field: fact for fact in (*found.conditions, *keys)} | found.finder.facts_of(Test([]), True)
    emitter.add_test(facts, 0, cell_id(0, 0, 0), "", "", False)
    reading.layouts = [BY_READER]
    reading.facts, reading.conditions, tests = (
        concatenate(kind, emitter.parts[kind]) for kind in ("facts", "conditions", "tests")
    )
    reading.tests, _ = identify_tests(tests, reading.results, found.source.pool, file_stem, {})
