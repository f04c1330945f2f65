"""What comments on cells say of their figures: that they are withdrawn, or are non-detects."""

from __future__ import annotations

import re

import numpy as np

from transforms.reading.cues import word
from warehouse.grid import Grid

Place = tuple[int, int]

_PLAIN_NUMBER = re.compile(r"\d[\d.,]*(?:[eE][-+]?\d+)?|\.\d+")
# Under or after such a heading, a number labels a run.
_RUN_HEADING = re.compile(r"(?i)(?:test )?(?:run|test) ?(?:no\.?|number|id|#)?:?")
# A form's help, such as "Enter ND if not detected", says nothing of the figure at hand.
_INSTRUCTION = re.compile(r"(?i)\b(?:if|unless|enter|whether)\b")
_DENIED = re.compile(r"(?i)(?:\b(?:not|no|never)|n't)\W+(?:\w+\W+){0,2}$")
# In characters: enough of a comment to show why, in a message of one line.
_LONGEST_QUOTE = 120


def withdrawing_words(comment: str) -> str:
    """The comment's sentence that withdraws what it is on, or nothing."""
    return _saying(comment, "withdrawn")


def is_nondetect(text: str, comment: str) -> bool:
    """Whether a cell is a bare number that its comment calls a non-detect."""
    return bool(_PLAIN_NUMBER.fullmatch(text) and _saying(comment, "nondetect"))


def _saying(comment: str, cue: str) -> str:
    for sentence in re.split(r"\n|(?<=[.!?])\s+(?=[A-Z])", comment):
        found = word(cue).search(sentence)
        if found and not _INSTRUCTION.search(sentence) and not _DENIED.search(sentence[: found.start()]):
            return sentence.strip()[:_LONGEST_QUOTE]
    return ""


def figures_under_comment(grid: Grid, row: int, column: int) -> list[Place]:
    """The figures that a comment on this cell is about: its own, or those of the row or column that it labels."""
    filled = np.any(grid.codes, axis=1).reshape(-1)
    top = next((at + 1 for at in range(row, -1, -1) if not filled[at]), 0)
    end = next((at for at in range(row, grid.height) if not filled[at]), grid.height)
    beside = _figures(grid, [(row, at) for at in range(grid.width) if at != column])
    last = next((span.right for span in grid.spans if (span.top, span.left) == (row, column)), column)
    below = _figures(grid, [(down, across) for down in range(row + 1, end) for across in range(column, last + 1)])
    if not _figures(grid, [(row, column)]):
        return beside or below
    if any(_RUN_HEADING.fullmatch(grid.text(at, column) or "") for at in range(top, row)):
        return beside
    return below if any(_RUN_HEADING.fullmatch(text or "") for text in grid.row(row)[:column]) else [(row, column)]


def _figures(grid: Grid, places: list[Place]) -> list[Place]:
    return [place for place in places if _PLAIN_NUMBER.fullmatch((grid.text(*place) or "").strip("<>≤-()[]%* "))]
