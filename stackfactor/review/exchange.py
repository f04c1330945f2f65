"""Review away from the warehouse: a folder goes out, and its filled-in workbook comes back."""

from __future__ import annotations

import os
import shutil
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import mkdtemp

from stackfactor.output.rows import printable, spreadsheet_text
from stackfactor.review.cells import Place, Sources
from stackfactor.review.decisions import BadDecisions, Decision, apply_decisions, check_decisions, sentence
from stackfactor.review.outcome import ReviewOutcome
from stackfactor.review.queue import Doubt, decisions_by_place, describe_decision, open_doubts
from stackfactor.review.sheet import Item, render_sheet
from stackfactor.review.workbook import MOST_ROWS, read_workbook, write_workbook
from warehouse.errors import FileError, UsageError

WORKBOOK_NAME, SHEET_NAME, CROPS_NAME = "review.xlsx", "review.html", "crops"
Location = str | os.PathLike[str]


@dataclass
class Export:
    workbook: Path | None  # None where nothing waits for review
    sheet: Path | None
    n_cells: int
    n_crops: int
    notes: list[str]  # on files whose cells cannot be corrected now


def export_review(
    warehouse: Location, folder: Location, findings: bool = False, file: str | None = None, *, unchecked: bool = False
) -> Export:
    """Write the held cells into a new or empty folder: a workbook to fill in, their crops, and a page to look at."""
    warehouse, folder = Path(warehouse), Path(folder)
    doubts = open_doubts(warehouse, findings, file, unchecked=unchecked)
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise UsageError(f"{folder} is not an empty folder, and may hold someone's decisions. Name a new folder.")
    n_cells = sum(len(doubt.rows) for doubt in doubts)
    if n_cells > MOST_ROWS:
        raise UsageError(f"{n_cells:,} cells do not fit in a sheet. Export one file at a time, with `--file`.")
    if not doubts:
        return Export(None, None, 0, 0, [])
    folder.mkdir(parents=True, exist_ok=True)
    draft = Path(mkdtemp(prefix=".export-", dir=folder))
    try:
        items = _items(warehouse, doubts, draft)
        write_workbook(draft / WORKBOOK_NAME, [row for item in items for row in _rows(item)])
        (draft / SHEET_NAME).write_text(render_sheet(items, WORKBOOK_NAME), encoding="utf-8")
        for path in list(draft.iterdir()):
            path.rename(folder / path.name)
    finally:
        shutil.rmtree(draft)
    notes = list(dict.fromkeys(item.note for item in items if item.note))
    return Export(folder / WORKBOOK_NAME, folder / SHEET_NAME, n_cells, sum(bool(item.crop) for item in items), notes)


def _items(warehouse: Path, doubts: Sequence[Doubt], folder: Path) -> list[Item]:
    history = decisions_by_place(warehouse)
    items = [Item(number, doubt) for number, doubt in enumerate(doubts, 1)]
    with Sources(warehouse) as sources:
        for item in sorted(items, key=lambda item: item.doubt.file):
            places = item.doubt.places
            item.earlier = [describe_decision(history[place][-1]) if place in history else "" for place in places]
            try:
                item.texts = [sources.text(place) for place in places]
                item.excerpt = sources.excerpt(places[0])
            except FileError as error:
                item.texts, item.note = [item.doubt.text or ""] * len(places), sentence("", str(error))
                continue
            if image := sources.image(places[0]):
                item.crop = f"{CROPS_NAME}/{item.number:04}.png"
                (folder / CROPS_NAME).mkdir(exist_ok=True)
                (folder / item.crop).write_bytes(image)
    return items


def _rows(item: Item) -> Iterable[dict[str, object]]:
    doubt = item.doubt
    for row, text, earlier in zip(doubt.rows, item.texts, item.earlier, strict=True):
        yield vars(doubt) | {
            "item": item.number,
            "pollutant": ", ".join(doubt.pollutants),
            "source_row": row,
            "text": text,
            "suggestion": doubt.suggested_cell(text),
            "earlier_decision": earlier,
            "crop": item.crop,
        }


def import_review(
    warehouse: Location, file: Location, author: str = "", reason: str = "", on_wait: Callable[[], None] | None = None
) -> ReviewOutcome:
    """Apply a filled-in review file, whole or not at all. `author` and `reason` fill in where a row has none."""
    warehouse, path = Path(warehouse), Path(file)
    path = path / WORKBOOK_NAME if path.is_dir() else path
    if not path.is_file():
        raise UsageError(f"{path} does not exist. Give the review file that you filled in.")
    sources = Sources(warehouse)
    rows = [entry for entry in read_workbook(path) if entry[1]["action"] or entry[1]["corrected_to"] or entry[2]]
    if not rows:
        raise UsageError(f"{path} has no decisions. Fill in `action` (correct, accept or reject), and save it.")
    decisions, problems = [], []
    files, tables = _spellings(sources.files), dict[str, dict[str, str]]()
    for number, row, fault in rows:
        label = f"row {number}"
        try:
            if fault:
                raise FileError(fault)
            name = files.get(row["file"], row["file"])
            if name not in tables:
                tables[name] = _spellings(sources.grids(name))
            table = tables[name].get(row["source_table"], row["source_table"])
            place = Place(name, table, _whole_number(row, "source_row"), _whole_number(row, "source_column"))
        except FileError as error:
            problems.append(sentence(label, str(error)))
            continue
        who, why = row.get("author") or author, row.get("reason") or reason
        decisions.append(Decision(place, row["text"], row["action"].lower(), who, why, row["corrected_to"], label))
    try:
        if problems:
            raise BadDecisions(problems + check_decisions(warehouse, decisions)[1])
        return apply_decisions(warehouse, decisions, on_wait)
    except BadDecisions as error:
        raise BadDecisions([f"{path}: {problem}" for problem in error.problems]) from None


def _spellings(names: Iterable[str]) -> dict[str, str]:
    """Each name under the spellings that it may have after a trip through a spreadsheet."""
    names = list(names)
    altered = {form.strip(): name for name in names for form in (printable(name), spreadsheet_text(name))}
    return altered | {name: name for name in names}


def _whole_number(row: dict[str, str], name: str) -> int:
    if not (row[name].isdecimal() and len(row[name]) < 12):
        raise FileError(f'`{name}` is "{row[name]}", and must be a whole number. Restore it.')
    return int(row[name])
