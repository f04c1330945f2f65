"""What is on an upright page, and the tables found there. Any one unit of length will do; y grows downward."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

# Boxes on different lines that share this part of one's height are side by side, as centred and wrapped cells are.
SIDE_BY_SIDE = 0.25


class Box(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def around(cls, boxes: Iterable[Box]) -> Box:
        boxes = list(boxes)
        if len(boxes) == 1:
            return boxes[0]
        lefts, tops, rights, bottoms = zip(*boxes, strict=True)
        return cls(min(lefts), min(tops), max(rights), max(bottoms))

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def x(self) -> float:
        return (self.left + self.right) / 2

    @property
    def y(self) -> float:
        return (self.top + self.bottom) / 2

    def holds(self, other: Box) -> bool:
        """Whether the other's centre is inside."""
        return self.left <= other.x <= self.right and self.top <= other.y <= self.bottom

    def shared_width(self, other: Box) -> float:
        """Negative by the size of the gap where the two do not overlap."""
        return min(self.right, other.right) - max(self.left, other.left)

    def shared_height(self, other: Box) -> float:
        return min(self.bottom, other.bottom) - max(self.top, other.top)


@dataclass(frozen=True, eq=False)
class Word:
    """A word or a short phrase. Its box should be about as high as the type size, whatever letters it holds."""

    text: str
    box: Box
    confidence: float | None = None
    alternatives: tuple[str, ...] = ()
    footnote: str | None = None
    problem: str | None = None
    bold: bool = False
    turned: bool = False  # it runs up or down the page, as in a narrow column's header
    chances: tuple[float, ...] = ()  # of the alternatives


class Rule(NamedTuple):
    """A ruling line: its y and its ends' x if horizontal, and the other way round if not."""

    horizontal: bool
    position: float
    start: float
    end: float

    @property
    def box(self) -> Box:
        if self.horizontal:
            return Box(self.start, self.position, self.end, self.position)
        return Box(self.position, self.start, self.position, self.end)


@dataclass
class Page:
    number: int
    width: float
    height: float
    words: list[Word]
    rules: list[Rule] = field(default_factory=list)
    # Curves and slanting lines, which tell a chart's frame from a table's.
    drawings: list[Box] = field(default_factory=list)


@dataclass(eq=False)
class Cell:
    """Words with their first and last row and column."""

    top: int
    left: int
    bottom: int
    right: int
    words: list[Word]


@dataclass(eq=False)
class Table:
    cells: list[Cell]
    edges: list[float]  # the x of each column's left side, then of the last one's right side
    box: Box

    @property
    def words(self) -> list[Word]:
        return [word for cell in self.cells for word in cell.words]

    @property
    def height(self) -> int:
        return max((cell.bottom for cell in self.cells), default=-1) + 1

    @property
    def width(self) -> int:
        return len(self.edges) - 1


def type_size(words: Iterable[Word]) -> float:
    """The usual height of the words: the em by which every distance is judged."""
    return median([word.box.height for word in words] or [1.0]) or 1.0
