"""A stored document beside what was read from it, whether or not it loaded."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from stackfactor.mending.pictures import pages_of
from stackfactor.mending.stored import StoredDocument, open_document
from stackfactor.mending.tables import TableView, tables_of
from transforms.reading.amending.typed_values import ids_of_tests
from transforms.reading.entries import FileReading
from transforms.reading.source import Pool, cell_place
from transforms.vocabulary.runs import AVERAGE
from warehouse.errors import FileError

TESTS_SHOWN = 50


@dataclass(frozen=True)
class FactView:
    field: str
    text: str
    words: str  # the key or sentence that it was read from
    grid: str | None
    page: int | None


@dataclass(frozen=True)
class TestView:
    __test__ = False  # no test of the product, whatever pytest makes of the name

    test_id: str
    runs: list[str]
    pollutants: list[str]
    facts: list[FactView]


@dataclass(frozen=True)
class DocumentView:
    file: str
    status: str
    message: str
    seems: str = ""
    pages: list[int] = field(default_factory=list)
    sheets: list[str] = field(default_factory=list)
    tables: list[TableView] = field(default_factory=list)
    tests: list[TestView] = field(default_factory=list)
    n_tests: int = 0


def view_document(warehouse: Path, file: str) -> DocumentView:
    """A file that could not be opened at all has only its status and message."""
    document = open_document(warehouse, file)
    status, message = document.row["status"], document.row["message"] or ""
    if not document.has_extraction:
        return DocumentView(file, status, message)
    found = document.found
    tests, n_tests = _tests(document)
    sheets = [grid.name for grid in document.extracted if grid.page is None]
    tables = tables_of(found, document.knowledge.headers)
    return DocumentView(file, status, message, found.kind.seems, pages_of(document), sheets, tables, tests, n_tests)


def _tests(document: StoredDocument) -> tuple[list[TestView], int]:
    try:
        reading = document.reading
    except FileError:  # such as a doubtful decimal mark, which the file's message tells of
        return [], 0
    results, names, pool = reading.results, ids_of_tests(reading), document.found.source.pool
    is_used = results["skip"] == 0
    numbers = np.unique(results["test"][is_used]).tolist()
    views = []
    for number in numbers[:TESTS_SHOWN]:
        own = is_used & (results["test"] == number)
        runs = [run for run in pool.distinct(results["run"][own]) if run != AVERAGE]
        pollutants = np.where(results["pollutant"][own] > 0, results["pollutant"][own], results["name"][own])
        views.append(TestView(names[number], runs, pool.distinct(pollutants), _facts(reading, number, pool)))
    return views, len(numbers)


def _facts(reading: FileReading, test: int, pool: Pool) -> list[FactView]:
    facts, views = reading.facts, dict[tuple[str, str], FactView]()
    for at in np.flatnonzero((facts["test"] == test) & (facts["text"] > 0)).tolist():
        name, text, words = (pool.texts[facts[column][at]] for column in ("field", "text", "words"))
        cell = int(facts["cell"][at])
        grid, page = reading.tables[cell_place(cell)[0]] if cell >= 0 else (None, None)
        views.setdefault((name, text), FactView(name, text, words, grid, page))
    return list(views.values())
