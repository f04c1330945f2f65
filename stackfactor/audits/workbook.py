"""The workbook. Each reading has one cell, and each step and criterion is a formula over those cells."""

from __future__ import annotations

import io
import math
from collections.abc import Iterator
from typing import Any

from xlsxwriter import Workbook

from stackfactor.audits import wording
from stackfactor.audits.arrangement import RUNS_ACROSS, Section, Traverse, arrange_steps, runs_of, scope
from stackfactor.audits.cell_formulas import Cell, cell_formula
from stackfactor.audits.result import Audit, Row
from stackfactor.audits.sheets import Sheet
from transforms.field_data.model import DISAGREES, FAILED, NOT_CHECKABLE, PASSED, READING

STEPS, CRITERIA, POINTS = "Steps", "Criteria", "Points"
# Columns, with their widths in characters.
_OF_A_STEP = {"Step": 36, "Symbol": 8, "Unit": 11}
_OF_A_RUN = {"Printed": 11, "Recomputed": 12.5, "Gap": 7.5, "Verdict": 14, "Source": 14}
_OF_A_CRITERION = {
    "Criterion": 56, "Run": 6, "Value": 11, "Least": 9, "Most": 9, "Unit": 17, "Verdict": 14, "Remark, as audited": 70,
}  # fmt: skip
_OVER_NUMBERS = ("Printed", "Recomputed", "Gap", "Value", "Least", "Most")
_HEADER_ROWS = 2
_SAME_FIGURE = ("source_table", "source_row", "source_column", "location", "pollutant", "step_name", "recomputed")
# A recalculated figure this near the stored one, as a share of it, has not been changed.
_UNCHANGED = 1e-9
_HOW_TO_USE = (
    "Blue figures on yellow are inputs, on the sheets Steps, Points and Criteria. Change one, and the recomputed "
    "figures, the gaps and the criteria follow. Gap is printed ÷ recomputed − 1. This sheet, the steps' verdicts and "
    "the limits are those of the audit, and do not follow."
)


def build_workbook(audit: Audit) -> bytes:
    sections, traverses = arrange_steps(audit)
    runs = runs_of(row for section in sections for line in section.lines for row in line.by_run.values())
    with Workbook(content := io.BytesIO(), {"in_memory": True}) as book:
        book.set_properties({"title": "Stack test audit", "author": "stackfactor"})
        _write_verdict(Sheet(book, "Verdict", [26, 110]), audit)
        steps = Sheet(book, STEPS, [*_OF_A_STEP.values(), *[*_OF_A_RUN.values()] * max(1, len(runs)), 70])
        criteria = Sheet(book, CRITERIA, list(_OF_A_CRITERION.values()))
        cells = _write_points(book, traverses) if traverses else {}
        cells |= _lay_out_steps(steps, sections, runs)
        for step in _with_one_input_per_figure(audit.steps):
            if cells[step["step"]].sheet == STEPS:
                _write_step(steps, step, cells)
        _write_criteria(criteria, audit, cells)
    return content.getvalue()


def _write_verdict(sheet: Sheet, audit: Audit) -> None:
    sheet.worksheet.hide_gridlines(2)
    sheet.text(0, 0, "Stack test audit", "title")
    blocks = [
        [("Verdict", wording.headline(audit))],
        [(label, [value]) for label, value in wording.facts(audit)],
        *([entry] for entry in wording.remarks(audit).items()),
        [("How to use this workbook", [_HOW_TO_USE, wording.DAGGER])],
        [(verdict, [meaning]) for verdict, meaning in wording.VERDICT_MEANINGS.items()],
    ]
    row = 1
    for block in blocks:
        row += 1
        for label, paragraphs in block:
            sheet.text(row, 0, label, "bold")
            for paragraph in paragraphs:
                sheet.paragraph(row, 1, paragraph)
                row += 1


def _lay_out_steps(sheet: Sheet, sections: list[Section], runs: list[str]) -> dict[int, Cell]:
    """Write the headers and names, and give each step's cell. What holds for all runs stands under the first."""
    titles = [f"Run {run}" for run in runs] or ["All runs"]
    over = [name for title in titles for name in (title, *[""] * (len(_OF_A_RUN) - 1))]
    sheet.header(0, [*[""] * len(_OF_A_STEP), *over, ""])
    sheet.header(1, [*_OF_A_STEP, *[*_OF_A_RUN] * len(titles), "Equation"], _OVER_NUMBERS)
    sheet.worksheet.freeze_panes(_HEADER_ROWS, 1)
    sheet.worksheet.repeat_rows(0, _HEADER_ROWS - 1)
    cells, row = {}, _HEADER_ROWS
    for section in sections:
        sheet.band(row, section.title)
        row += 1
        for line in section.lines:
            for_all = " (all runs)" if None in line.by_run and runs else ""
            sheet.paragraph(row, 0, wording.capitalized(line.first["step_name"]) + for_all)
            sheet.text(row, 1, line.first["symbol"], "quiet")
            sheet.text(row, 2, line.first["unit"])
            sheet.text(row, len(sheet.widths) - 1, "; ".join(line.stated("equation")), "quiet", "edge")
            for run, step in line.by_run.items():
                printed = len(_OF_A_STEP) + len(_OF_A_RUN) * (runs.index(run) if run else 0)
                cells[step["step"]] = Cell(STEPS, row, printed + 1)
            row += 1
    # On paper the equations would shrink the figures past reading. The page has them.
    sheet.worksheet.print_area(0, 0, row, len(sheet.widths) - 2)
    sheet.worksheet.repeat_columns(0, len(_OF_A_STEP) - 1)
    sheet.worksheet.fit_to_pages(math.ceil(len(titles) / RUNS_ACROSS), 0)
    return cells


def _with_one_input_per_figure(steps: list[Row]) -> Iterator[Row]:
    """A figure that is printed once for several runs is typed once: its later steps refer to the first."""
    firsts: dict[tuple[Any, ...], int] = {}
    for step in steps:
        if step["verdict"] == READING and step["source_row"]:
            first = firsts.setdefault(tuple(step[column] for column in _SAME_FIGURE), step["step"])
            yield step if first == step["step"] else step | {"formula": f"{{{first}}}"}
        else:
            yield step


def _write_step(sheet: Sheet, step: Row, cells: dict[int, Cell]) -> None:
    cell = cells[step["step"]]
    row, column, verdict = cell.row, cell.column, step["verdict"]
    mark = DISAGREES if verdict == DISAGREES else ""
    sheet.number(row, column - 1, step["printed"], "edge", "right", mark)
    if step["formula"]:
        sheet.formula(row, column, cell_formula(step["formula"], cells, STEPS), step["recomputed"], mark)
    else:
        sheet.number(row, column, step["recomputed"], "input")
    if verdict != READING and step["formula"] and step["printed"] is not None and step["recomputed"]:
        printed, ours = cell._replace(column=column - 1).seen_from(STEPS), cell.seen_from(STEPS)
        gap = step["printed"] / step["recomputed"] - 1
        sheet.formula(row, column + 1, f'=IF({ours}=0,"",{printed}/{ours}-1)', gap, "percent", mark)
    words = verdict + (", ND" if step["is_nondetect"] else "")
    sheet.text(row, column + 2, words, "quiet" if verdict == READING else verdict, "indented", "fitted")
    original = f": {step['text']} {step['unit_as_reported'] or ''}" if wording.is_converted(step) else ""
    sheet.text(row, column + 3, (wording.place(step) + original).strip(), "quiet", "fitted")


def _write_points(book: Any, traverses: list[Traverse]) -> dict[int, Cell]:
    sheet = Sheet(book, POINTS, [8, *[12, 26] * max(len(traverse.columns) for traverse in traverses)])
    cells, top = {}, 0
    for traverse in traverses:
        sheet.band(top, traverse.title)
        names = [name for column in traverse.columns for name in (_point_header(column[0]), "Source")]
        sheet.header(top + 1, ["No.", *names], ["No.", *names[::2]])
        top += _HEADER_ROWS
        for index, column in enumerate(traverse.columns):
            for row, reading in enumerate(column, top):
                cell = cells[reading["step"]] = Cell(POINTS, row, 1 + 2 * index)
                sheet.number(row, 0, row - top + 1, "quiet", "right")
                sheet.number(row, cell.column, reading["recomputed"], "input")
                sheet.text(row, cell.column + 1, wording.place(reading), "quiet", "indented")
        top += max(map(len, traverse.columns)) + 1
    return cells


def _point_header(reading: Row) -> str:
    name = " ".join(filter(None, [reading["pollutant"], reading["symbol"] or reading["step_name"]]))
    return f"{name}, {reading['unit']}" if reading["unit"] else name


def _write_criteria(sheet: Sheet, audit: Audit, cells: dict[int, Cell]) -> None:
    sheet.header(0, list(_OF_A_CRITERION), _OVER_NUMBERS)
    sheet.worksheet.freeze_panes(1, 1)
    sheet.worksheet.repeat_rows(0)
    for row, check in enumerate(audit.criteria, 1):
        sheet.text(row, 0, scope(audit, check, wording.capitalized(wording.name(check))), "fitted")
        sheet.text(row, 1, check["run"] or "all")
        if check["formula"] and check["value"] is not None:
            sheet.formula(row, 2, cell_formula(check["formula"], cells, CRITERIA), check["value"])
        else:
            sheet.number(row, 2, check["value"], "right")
        for column, end in ((3, "least"), (4, "most")):
            sheet.number(row, column, check[end], "" if check[end] is None else "input")
        sheet.text(row, 5, check["unit"], "indented")
        if live := _verdict_formula(check, row + 1):
            sheet.formula(row, 6, live, check["verdict"])
        else:
            sheet.text(row, 6, check["verdict"])
        sheet.paragraph(row, 7, check["message"] or "")
    sheet.highlight(6, len(audit.criteria), FAILED, "disagrees")
    sheet.highlight(6, len(audit.criteria), PASSED, "agrees")
    if any(check["is_limit_confirmed"] is False for check in audit.criteria):
        sheet.text(len(audit.criteria) + 2, 0, wording.DAGGER, "quiet")


def _verdict_formula(check: Row, row: int) -> str | None:
    """The comparison of the value in column C with its limits in D and E; `row` is from 1."""
    value, least, most = check["value"], check["least"], check["most"]
    if check["verdict"] == NOT_CHECKABLE or value is None or (least is None and most is None):
        return None
    bounds = [test for test, limit in ((f"C{row}>=D{row}", least), (f"C{row}<=E{row}", most)) if limit is not None]
    compared = f'IF(AND({",".join(bounds)}),"{PASSED}","{FAILED}")'
    is_within = (least is None or value >= least) and (most is None or value <= most)
    if is_within == (check["verdict"] == PASSED):
        return f"={compared}"
    # The audit also allowed for rounding, or for 0.5 ppm. Its verdict stands as long as the value does.
    audited = PASSED if check["verdict"] == PASSED else FAILED
    return f'=IF(ABS(C{row}-({value!r}))<={abs(value) * _UNCHANGED!r},"{audited}",{compared})'
