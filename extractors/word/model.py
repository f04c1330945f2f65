"""What a word-processor document holds. Lengths are in twips, of which an inch has 1,440."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import NamedTuple

from extractors.sheets.superscripts import Content, join_runs
from extractors.word.symbols import UNKNOWN
from warehouse.grid import CellDetail

STRUCK = "it is struck through in the document"
UNKNOWN_SIGN = "it has a sign from a symbol font that is not known"


class Run(NamedTuple):
    """Text in one format. It may hold tabs and line breaks."""

    text: str
    is_raised: bool = False
    is_reference: bool = False  # the number of a footnote, which is never a power
    is_struck: bool = False
    is_monospaced: bool = False
    font: str = ""
    size: float = 200
    comment: str = ""  # of a run with no text, which stands where the comment is anchored


class TabStop(NamedTuple):
    position: float
    alignment: str  # left, center, right or decimal


@dataclass
class Paragraph:
    runs: list[Run]
    stops: list[TabStop] = field(default_factory=list)
    indent: float = 0
    default_stop: float = 720

    def lines(self) -> Iterator[Paragraph]:
        """Parted at its line breaks."""
        runs: list[Run] = []
        for run in self.runs:
            *ended, rest = run.text.split("\n")
            for text in ended:
                yield replace(self, runs=[*runs, run._replace(text=text)])
                runs = []
            runs.append(run._replace(text=rest))
        yield replace(self, runs=runs)

    @property
    def text(self) -> str:
        return "".join(run.text for run in self.runs)


@dataclass
class Cell:
    left: float
    right: float
    blocks: list[Block]
    continues_above: bool = False


@dataclass
class Table:
    rows: list[list[Cell]]


Block = Paragraph | Table


@dataclass
class Document:
    body: list[Block]
    footnotes: list[Paragraph]
    page_heads: list[Paragraph]
    notes: list[str]  # for the user, on what was not read


def content_of(runs: Iterable[Run]) -> Content:
    """The text with single spaces and its powers raised, and its other raised marks as the footnote."""
    runs = list(runs)
    text, detail = join_runs(_lowered_lead([(run.text, run.is_raised) for run in runs if not run.is_reference]))
    marks = [mark for mark in (detail and detail.footnote, *(run.text for run in runs if run.is_reference)) if mark]
    text, footnote, problem = " ".join(text.split()), ",".join(marks), None
    if any(run.is_struck and run.text.strip() for run in runs):
        problem = STRUCK
    elif UNKNOWN in text:
        problem = UNKNOWN_SIGN
    elif exponent := re.fullmatch(r"[-−–+]\d+", footnote):
        problem = f"a raised {exponent[0]} looks like an exponent, but no power of ten stands before it"
    comment = "\n".join(run.comment for run in runs if run.comment)
    detail = CellDetail(footnote=footnote or None, problem=problem, comment=comment or None)
    return text, detail if footnote or problem or comment else None


def _lowered_lead(runs: list[tuple[str, bool]]) -> list[tuple[str, bool]]:
    """The raised mark that opens a note stays in its text, as in "a Corrected to 7% O2"."""
    lead = list(takewhile(lambda run: run[1] or not run[0].strip(), runs))
    mark, rest = "".join(text for text, _ in lead).strip(), [run for run in runs[len(lead) :] if run[0]]
    if mark and len("".join(text for text, _ in rest).split()) > 1 and not re.match(r"[CFRK]\b", rest[0][0]):
        return [(f"{mark} ", False), *rest]
    return [run for run in runs if run[0]]
