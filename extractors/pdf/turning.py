"""From PDF coordinates, where y grows upward, to those of a reader who has turned the page."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from extractors.structure import Box


class Turn(NamedTuple):
    direction: int  # in which the text runs, in quarter turns anticlockwise from left-to-right
    width: float
    height: float

    @property
    def size(self) -> tuple[float, float]:
        return (self.height, self.width) if self.direction % 2 else (self.width, self.height)

    def point(self, x: Any, y: Any) -> tuple[Any, Any]:
        """Of numbers, or of arrays of them."""
        if self.direction % 2:
            return (y, x) if self.direction == 1 else (self.height - y, self.width - x)
        return (self.width - x, y) if self.direction else (x, self.height - y)

    def box(self, x0: float, y0: float, x1: float, y1: float) -> Box:
        (left, top), (right, bottom) = self.point(x0, y0), self.point(x1, y1)
        return Box(min(left, right), min(top, bottom), max(left, right), max(top, bottom))

    def boxes(self, boxes: ArrayLike) -> NDArray[np.float64]:
        """Many boxes at once, a row for each."""
        x0, y0, x1, y1 = np.asarray(boxes, float).reshape(-1, 4).T
        first, second = self.point(x0, y0), self.point(x1, y1)
        return np.concatenate([np.minimum(first, second), np.maximum(first, second)]).T

    def undo(self, box: Box) -> Box:
        """The box in PDF coordinates. Each turn is a mirroring, so it is its own inverse on the turned page."""
        return Turn(self.direction, *self.size).box(*box)
