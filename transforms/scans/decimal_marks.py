"""A scan loses a comma's tail or a whole point. The figures beside it in its row or column show which it was."""

from __future__ import annotations

import re
from collections import Counter

from transforms.scans.cells import Proposals
from warehouse.grid import Grid

# The chance given to a point in the gap of "93 61" where no neighbour shows it. Only the arithmetic can then take it.
LOST_POINT = 0.03
# The runs of one quantity lie within this factor of each other.
ALIKE = 3
LEAST_IN_LINE = 3
MARKED = re.compile(r"[<-]?(\d{1,5})([., ])(\d{1,5})(E[-+]\d\d?)?")
# The digits after a thousands comma.
THOUSANDS_GROUP = 3


def with_marks_of_neighbours(grid: Grid, row: int, column: int, proposals: Proposals) -> Proposals:
    """The proposals for a figure, with the mark that the like figures in line with it have put first."""
    first = next(iter(proposals))
    if first.startswith("<") and first[1:] in proposals:
        # The recogniser may miss a sign, but does not make one up.
        proposals = {text: chance for text, chance in proposals.items() if text != first[1:]} | {
            first: proposals[first] + proposals[first[1:]]
        }
    own = MARKED.fullmatch(first)
    if not own:
        return proposals
    lines = (grid.row(row), [grid.text(other, column) for other in range(grid.height)]) if grid.is_table else ()
    marks = Counter(mark for line in lines for mark in _marks_of_alike(own, line))
    if len(own[3]) == THOUSANDS_GROUP and not own[4] and not own[1].startswith("0"):
        # A tail that was seen outweighs one that was not, but one comma alone does not settle itself.
        if own[2] == "," and marks.keys() != {","}:
            return proposals
        mark = "," if "," in marks else "." if "." in marks else own[2]
    else:
        mark = "." if marks["."] > marks[","] else own[2]
    if mark != own[2] or (mark == "," and marks.keys() == {","}):
        mended, twins = first.replace(own[2], mark), {first.replace(own[2], each) for each in "., "}
        others = {text: chance for text, chance in proposals.items() if text not in twins}
        return {mended: sum(proposals.get(text, 0) for text in twins)} | others
    return proposals if mark != " " else {**proposals, first.replace(" ", "."): LOST_POINT}


def _marks_of_alike(own: re.Match[str], line: list[str | None]) -> list[str]:
    """The marks of a line's figures, if they all have as many digits after it and are of one size."""
    figures = [text for text in line[1:] if text and re.fullmatch(r"[<-]?[\d., ]+(?:E[-+]\d+)?", text)]
    marked = [found for text in figures if (found := MARKED.fullmatch(text)) and len(found[3]) == len(own[3])]
    digits = int(own[1] + own[3])
    alike = [found for found in marked if own[4] or digits / ALIKE <= int(found[1] + found[3]) <= digits * ALIKE]
    return [found[2] for found in alike] if len(alike) == len(figures) >= LEAST_IN_LINE else []
