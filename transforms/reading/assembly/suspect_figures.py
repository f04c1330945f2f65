"""Single figures that are held: those that a footnote withdraws, and rows of nines that stand for no value."""

from __future__ import annotations

import re

from transforms.reading.assembly.parts import Part
from transforms.reading.assembly.row_labels import marks_of
from transforms.reading.assembly.voids import marked_notes
from transforms.reading.cues import word
from transforms.reading.source import Doubt, Source
from transforms.vocabulary.runs import AVERAGE

_NINES = re.compile(r"(?:9{3,}|9{1,3}(?:,999)+)(?:\.(?:9+|0+))?")
_NUMBER = re.compile(r"\d[\d,]*(?:\.\d+)?")
# 999 may be measured, but hardly when it is this many times each other run.
_FAR_ABOVE = 5


def doubt_suspect_figures(part: Part, source: Source) -> None:
    """Add them to the source's doubts, unless review has confirmed them."""
    figures, table = part.figures, part.figures.table
    notes = marked_notes(table.notes, word("withdrawn"))
    for series in (*part.results, *part.conditions):
        runs = [text for run, text in series.texts.items() if run != AVERAGE]
        code = _code_among(runs)
        if not notes and not code:
            continue
        for row, column in zip(figures["row"][series.at].tolist(), figures["column"][series.at].tolist(), strict=True):
            text, cell = source.pool.texts[table.codes[row, column]], int(table.cells(row, column))
            problems = [
                f"its footnote withdraws it: {notes[mark][0]!r}"
                for mark in marks_of(text, cell, source)
                if mark in notes
            ]
            if code and text == code:
                problems.append("it is far above the other runs, and looks like a code for no value")
            if problems and cell not in source.marks.confirmed:
                source.marks.doubts.setdefault(cell, Doubt(problems[0], text, ""))


def _code_among(runs: list[str]) -> str | None:
    nines = next(filter(_NINES.fullmatch, runs), None)
    if nines is None:
        return None
    others = [float(text.replace(",", "")) for text in runs if text != nines and _NUMBER.fullmatch(text)]
    return nines if others and float(nines.replace(",", "")) > _FAR_ABOVE * max(others) else None
