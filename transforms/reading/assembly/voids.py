"""Runs that the document withdraws: by a word, a footnote, a comment, or an average that leaves them out."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations, zip_longest

import numpy as np

from transforms.reading.assembly.parts import Part
from transforms.reading.assembly.row_labels import marks_of
from transforms.reading.cues import word
from transforms.reading.labels.cells import is_figure
from transforms.reading.labels.runs import listed_runs, run_number
from transforms.reading.model import UNUSED, VALUE, Line, Table
from transforms.reading.proof.means import is_mean_of
from transforms.reading.source import Source, cell_place
from transforms.vocabulary.runs import AVERAGE

VOIDED = "a voided run"
_MOST_LEFT_OUT = 3
_FOOTNOTE = re.compile(r"(?:Notes?:? )?(?:\(?([a-h\d])\)|([*†‡§]+)|\^?([a-h\d])\.? (?=[A-Z]))")
_SAYS_NO = re.compile(r"(?i)n|no|not used|false")
_ASKS_IF_USED = re.compile(r"(?i)valid|\buse|includ|accept")


def voided_runs(part: Part, prose: Sequence[str], source: Source) -> dict[str, str]:
    """Each withdrawn run with the words that withdraw it. `prose` holds the document's sentences on voided runs."""
    runs = part.runs
    if len(runs) < 2:
        return {}
    said = _marked(part, source)
    notes = _sentences(part.figures.table.notes)
    if source.marks.withdrawn:
        grid = cell_place(int(part.figures.table.cells(0, 0)))[0]
        notes += [words for cell, words in source.marks.withdrawn.items() if cell_place(cell)[0] == grid]
    told = {run: text for text in notes for run in _runs_voided_by(text, runs)}
    elsewhere = {run: text for text in prose for run in _runs_voided_by(text, runs)}
    if _closes(part, set()):
        # The printed average counts them all, so words about a run concern another table, unless they are in this one.
        return {run: words for run, words in said.items() if not words.startswith("Average")}
    for found in (said, said | told, said | told | elsewhere):
        if found and _closes(part, set(found)):
            return found
    if said or told:
        return said | told
    if _closes(part, set()) is False and len(runs) <= 14:
        for count in range(1, min(_MOST_LEFT_OUT, len(runs) - 2 - (len(runs) > 3)) + 1):
            fitting = [left for left in combinations(runs, count) if _closes(part, set(left), least=2)]
            if len(fitting) == 1:
                return dict.fromkeys(fitting[0], "the printed averages leave it out")
    return elsewhere if len(runs) - len(elsewhere) >= 3 else {}


def _closes(part: Part, left_out: set[str], least: int = 1) -> bool | None:
    """Whether the printed averages are those of the other runs; None if there are none to tell."""
    verdicts = []
    for series in (*part.results, *part.conditions):
        texts = series.texts
        if AVERAGE in texts:
            verdicts.append(
                is_mean_of(
                    texts[AVERAGE], [text for run, text in texts.items() if run != AVERAGE and run not in left_out]
                )
            )
    if not verdicts.count(True) + verdicts.count(False):
        return None
    return verdicts.count(True) >= least and verdicts.count(False) <= verdicts.count(True) // 8


def _marked(part: Part, source: Source) -> dict[str, str]:
    figures, texts = part.figures, source.pool.texts
    table, shape = figures.table, figures.shape
    void_marks = {mark: words for mark, (words, _) in marked_notes(table.notes, word("void")).items()}
    at = np.concatenate([each.at for each in part.results or part.conditions])
    found: dict[str, str] = {}
    places = list(zip(*(figures[name][at].tolist() for name in ("run", "row", "column")), strict=True))
    # What a run's own column says is the same in each of its rows.
    for run, row, column in dict.fromkeys(
        (run, 0 if shape.columns[column].tags.run else row, column) for run, row, column in places
    ):
        if shape.columns[column].tags.run:
            cells = [(shape.columns[column].header, table.header_cells[column], "")]
            rows = [each for role, each in shape.fact_rows.items() if role in ("verdict", "comments")]
            rows += _status_rows(table, column, source)
            cells += [
                (texts[table.codes[each, column]], -1, texts[table.codes[each, shape.one("parameter", "pollutant")]])
                for each in rows
            ]
            cells += [(_word_below(table, column, source), -1, "")]
        else:
            columns = shape.all("run", "verdict", "comments", "flag", "ignore", UNUSED)
            cells = [
                (texts[table.codes[row, each]], int(table.cells(row, each)), shape.columns[each].header)
                for each in columns
            ]
        for text, cell, label in cells:
            marks = [mark for mark in (*marks_of(text, cell, source), text) if mark in void_marks]
            if texts[run] == AVERAGE:
                if (kept := listed_runs(re.sub(r"\((?=\d ?[-–,&])", "(runs ", text))) and kept < set(part.runs):
                    found |= dict.fromkeys(
                        kept if re.search(r"(?i)exclud|without|except|omit", text) else set(part.runs) - kept, text
                    )
            elif cell in source.marks.withdrawn and not listed_runs(source.marks.withdrawn[cell]) - {texts[run]}:
                found[texts[run]] = source.marks.withdrawn[cell]
            elif (
                marks
                or (word("void").search(text) and not listed_runs(text) - {texts[run]})
                or (_SAYS_NO.fullmatch(text) and _ASKS_IF_USED.search(label))
            ):
                found[texts[run]] = (
                    void_marks[marks[0]] if marks else f"{label}: {text}" if label and len(text) < 4 else text
                )
    return found if len(found) < len(part.runs) and shape.one(VALUE) is not None else {}


def _status_rows(table: Table, column: int, source: Source) -> list[int]:
    """Rows under any label, or none, that have no figures and withdraw this column."""
    texts = source.pool.texts
    return [
        row
        for row, code in enumerate(table.codes[:, column].tolist())
        if texts[code][:1].isalpha()
        and word("withdrawn").search(texts[code])
        and not any(is_figure(texts[each]) for each in table.codes[row].tolist())
    ]


def _word_below(table: Table, column: int, source: Source) -> str:
    """A word such as VOID that stands alone under the column, which the outline takes for no row of the table."""
    grid, row, place = cell_place(int(table.cells(len(table.codes) - 1, column)))
    below = source.codes[grid][row + 1 : row + 2]
    text = source.pool.texts[below[0, place]] if place < below.shape[1] and np.count_nonzero(below) == 1 else ""
    return text if word("withdrawn").match(text) else ""


def marked_notes(notes: Sequence[Line], cue: re.Pattern[str]) -> dict[str, tuple[str, Line]]:
    """Each footnote that has the cue, by its mark: its words and its line."""
    found = {}
    for line, following in zip_longest(notes, notes[1:]):
        if marked := _FOOTNOTE.match(line.text):
            goes_on = following and following.text[:1].islower() and not line.text.endswith(".")
            if cue.search(f"{line.text} {following.text if goes_on else ''}"):
                found[marked[1] or marked[2] or marked[3]] = line.text[marked.end() :].strip(), line
    return found


def _sentences(lines: Sequence[Line]) -> list[str]:
    return re.split(r"(?<=[a-z)\d])\. +(?=[A-Z])", " ".join(line.text for line in lines))


def _runs_voided_by(sentence: str, runs: list[str]) -> list[str]:
    """The runs named before a word such as "voided", back to the start of its clause."""
    found = word("void").search(sentence)
    if not found or re.search(r"(?i)\bno (?:runs?|tests?)\b", sentence):
        return []
    before = sentence[: found.start()]
    first = re.search(
        r"(?i)\b(?:runs?|tests?)\.? ?(?:nos?\.? ?|#)?[\w-]*\d[\w-]*(?:(?:, | and | & )\d\w*)*", before
    ) or re.match(r"(?i) (?:runs?|tests?) [\w-]+", sentence[found.end() :])
    if not first:
        return []
    named = listed_runs(first[0]) | {first[0].split()[-1]}
    return [run for run in runs if run in named] or [run for run in runs if run_number(run) in named]
