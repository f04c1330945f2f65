"""Keeps raised text apart from the number beside it."""

import re
from collections.abc import Iterable
from itertools import groupby

from warehouse.grid import CellDetail

Run = tuple[str, bool]  # text, and whether it is raised
Content = tuple[str, CellDetail | None]

RAISED = str.maketrans("0123456789+-−–", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻⁻")
# Each is matched against the text before, a NUL, and the raised text.
POWER = re.compile(
    r"(?:(?<![\d.,])10\0[-−–+]?\d+"
    r"|(?<![A-Za-z])(?:[NnSs]|ds|[cdkm])?(?:m|ft|in|yd|R)\0[23]"
    r"|[A-Za-z]\0(?:[-−–][123]|\+\d|\d\+)"
    r"|[A-Za-z]\d?\0\d?[-−–+])$"
)
PLAIN = re.compile(r"(?:\d\0(?:st|nd|rd|th)|\0[®™°º⁰¹²³⁴-⁹⁻]+|\0TM)$")


def join_runs(runs: Iterable[Run]) -> Content:
    """Powers and charges become Unicode superscripts, and other raised marks the cell's footnote."""
    pieces = [("".join(text for text, _ in group), raised) for raised, group in groupby(runs, lambda run: run[1])]
    if not any(text.strip() for text, raised in pieces if not raised):
        return "".join(text for text, _ in pieces), None
    text, marks = "", []
    for index, (piece, raised) in enumerate(pieces):
        mark = piece.strip()
        after = pieces[index + 1][0] if index + 1 < len(pieces) else ""
        gap = " " if piece.endswith(" ") and after else ""
        if not raised or not mark or PLAIN.search(f"{text[-8:]}\0{mark}"):
            text += piece
        elif mark in ("o", "O", "0") and re.match(r" ?[CFRK]\b", after):
            text += "°"
        elif POWER.search(f"{text.rstrip()[-8:]}\0{mark}"):
            text = text.rstrip() + mark.translate(RAISED) + gap
        else:
            marks.append(mark)
            text += " " if text[-1:].isdigit() and after[:1].isdigit() else gap
    return (text.strip(), CellDetail(footnote=",".join(marks))) if marks else (text, None)
