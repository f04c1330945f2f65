"""A first mapping of a table from the words of its labels, for a person to put right."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path

from stackfactor.mending.choices import AVERAGE_RUN, CONDITIONS, HOLDS
from stackfactor.mending.mapping import Mapping, grid_number
from stackfactor.mending.stored import open_document
from stackfactor.mending.tables import ROWS_SHOWN, table_called
from transforms.reading.labels.cells import is_figure, is_when
from transforms.reading.labels.measures import REASONS, basis_text, condition_of
from transforms.reading.labels.tags import Tags, key_of, tag
from transforms.reading.mapped.form import lines_above
from transforms.reading.mapped.indents import header_lines
from transforms.reading.mapped.spec import IGNORE, LABELS, VALUES, Choice, unit_fault
from transforms.reading.shapes._words import most
from transforms.reading.source import Source
from transforms.vocabulary.headers import RESULT, Headers
from transforms.vocabulary.runs import AVERAGE
from transforms.vocabulary.values import unit_with_basis

_UNMEASURED = ("limit", "detection_limit", "expected", "published")


def guess_mapping(
    warehouse: Path,
    file: str,
    table_key: str,
    first_row: int | None = None,
    header_rows: int | None = None,
    last_row: int | None = None,
) -> Mapping:
    """Of a table that was mapped before, that mapping. A unit or pollutant that no label names is left empty."""
    document = open_document(warehouse, file)
    view, source, headers = table_called(document, table_key), document.found.source, document.knowledge.headers
    given = zip((first_row, header_rows, last_row), (view.first_row, view.header_rows, view.last_row), strict=True)
    rows = [own if chosen is None else chosen for chosen, own in given]
    blank = Mapping(view.grid, rows[0], rows[1], rows[2], dict.fromkeys(view.columns, Choice(IGNORE)))
    for table in document.found.mapped:
        if table.block is view.whole and rows == [view.first_row, view.header_rows, view.last_row]:
            spec = table.spec
            return replace(
                blank,
                columns=dict(zip(view.columns, spec.columns, strict=True)),
                rows={row + 1: each for row, each in zip(table.rows, table.choices, strict=True) if each != Choice()},
                pollutant=spec.pollutant,
                unit=spec.unit,
                facts=dict(table.block.header.layout.constants),
                reuse=spec.only_in is None,
            )
    return _guessed(blank, source, headers)


def _guessed(blank: Mapping, source: Source, headers: Headers) -> Mapping:
    at, span = grid_number(blank, source), slice(min(blank.columns) - 1, max(blank.columns))
    start = blank.first_row - 1 + blank.header_rows
    body = {row + 1: source.line(at, row, span) for row in range(start, blank.last_row)[:ROWS_SHOWN]}
    header = header_lines(source, at, range(blank.first_row - 1, start), range(start, blank.last_row), span)
    labels = _labels(header, len(blank.columns))
    unmeasured = {row: Choice(IGNORE) for row, line in body.items() if _is_unmeasured(line, headers)}
    measured = [line for row, line in body.items() if row not in unmeasured] or body.values()
    texts = [[text for text in column if text] for column in zip(*measured, strict=True)]
    columns = [_column(*each, headers) for each in zip(labels, texts, strict=True)]
    if texts[0] and columns[0].holds in (IGNORE, VALUES) and _counts_up(texts[0]):
        columns[0] = Choice("run")
    if not any(choice.has_figures for choice in columns):
        unnamed = [each.holds == IGNORE and most(own, is_figure) for each, own in zip(columns, texts, strict=True)]
        columns = [Choice(VALUES) if is_unnamed else each for each, is_unnamed in zip(columns, unnamed, strict=True)]
    holds, rows = {choice.holds for choice in columns}, unmeasured
    is_named_above = any(choice.pollutant or choice.holds in CONDITIONS for choice in columns)
    if not is_named_above and not holds & {"run", "test_id", "facility"} and not columns[0].has_figures:
        count = next((number for number, choice in enumerate(columns) if choice.has_figures), len(columns))
        units = [number for number, choice in enumerate(columns) if choice.holds == "unit"]
        rows = _rows({row: line for row, line in body.items() if any(line)}, count, units, headers)
        columns = [Choice(IGNORE) if choice.holds == "pollutant" else choice for choice in columns]
    else:
        columns = [replace(each, holds=RESULT) if each == Choice(VALUES) else each for each in columns]
    caption = tag(next(iter(lines_above(source, at, blank.first_row - 1)), ""), headers)
    is_unnamed = "pollutant" not in holds and not any(each.pollutant for each in (*columns, *rows.values()))
    pollutant = caption.pollutant if is_unnamed else ""
    return replace(blank, columns=dict(zip(blank.columns, columns, strict=True)), rows=rows, pollutant=pollutant)


def _labels(header: Sequence[Sequence[str]], width: int) -> list[str]:
    """Each column's header rows, joined. An upper text also covers the empty cells to its right."""
    labels = [""] * width
    for number, line in enumerate(header, 1):
        carried = ""
        for at, text in enumerate(line):
            carried = text or (carried if number < len(header) and header[-1][at] else "")
            labels[at] = f"{labels[at]} {carried}".strip()
    return labels


def _is_unmeasured(line: Sequence[str], headers: Headers) -> bool:
    """Whether the labels before a row's figures call it a limit, a guarantee or the like."""
    labels = takewhile(lambda text: not is_figure(text), filter(None, line))
    return any(map(is_figure, line)) and any(tag(text, headers).role in _UNMEASURED for text in labels)


def _counts_up(texts: Sequence[str]) -> bool:
    numbers = ["".join(filter(str.isdigit, text)) for text in texts if any(map(str.isdigit, text))]
    return len(numbers) > 1 and numbers == [str(number) for number in range(1, len(numbers) + 1)]


def _column(label: str, texts: list[str], headers: Headers) -> Choice:
    role = key_of(label, headers)
    if not texts:
        return Choice(IGNORE)
    if role in LABELS and role in HOLDS:
        return Choice(role)
    if most(texts, is_figure):
        return _of_figures(tag(label, headers), "", headers)
    signs: dict[str, Callable[[str], object]] = {
        "unit": unit_with_basis,
        "pollutant": lambda text: tag(text, headers).pollutant,
        "run": lambda text: tag(text, headers).run,
        "test_date": is_when,
    }
    return Choice(next((holds for holds, sign in signs.items() if most(texts, sign)), IGNORE))


def _rows(body: dict[int, list[str]], label_count: int, units: Sequence[int], headers: Headers) -> dict[int, Choice]:
    """Where the rows say what was measured. One that gives only a unit is of the pollutant above it."""
    rows, above = {}, ""
    for row, line in body.items():
        label = " ".join(text for at, text in enumerate(line[:label_count]) if text and at not in units)
        tags, role = tag(label, headers), key_of(label, headers)
        choice = _of_figures(tags, line[units[0]] if units else "", headers)
        above = tags.pollutant or ("" if tags.rest or choice.holds in CONDITIONS else above)
        if role in LABELS and role in HOLDS:
            choice = Choice(role)
        elif not any(map(is_figure, line[label_count:])):
            choice = Choice(IGNORE)
        elif choice.holds == RESULT:
            choice = replace(choice, pollutant=above)
        rows[row] = choice
    return rows


def _of_figures(tags: Tags, unit_beside: str, headers: Headers) -> Choice:
    """A unit that stands in a column of units is left to that column, where the next file may have another."""
    whose = Choice(run=AVERAGE_RUN if tags.run == AVERAGE else tags.run, location=tags.location)
    unit = tags.unit and f"{tags.unit} {basis_text(dict(tags.basis))}".strip()
    unit = unit if unit_with_basis(unit) else tags.unit
    if tags.role in REASONS or (tags.run.startswith("(*") and tags.run != AVERAGE):
        return Choice(IGNORE)
    if (condition := condition_of(tags, tags.unit or unit_beside, headers)) and condition[0] in CONDITIONS:
        unit = unit or ("" if unit_beside else condition[1])
        return replace(whose, holds=condition[0], unit="" if unit_fault(condition[0], unit, headers) else unit)
    is_emission = bool(unit or unit_beside) and not unit_fault(RESULT, unit or unit_beside, headers)
    if tags.pollutant or (is_emission and not unit_beside.startswith("%") and not unit.startswith("%")):
        return replace(whose, holds=RESULT, pollutant=tags.pollutant, unit=unit if is_emission else "")
    return replace(whose, holds=VALUES) if tags.run or tags.location else Choice(IGNORE)
