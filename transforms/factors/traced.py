"""Columns of numbers that remember how they were worked out.

Arithmetic on a `Traced` carries three things along with the values: whether the inputs exist, the uncertainty that
the rounding of printed digits allows, and a trail of the inputs, equations and defaults used.
"""

from __future__ import annotations

import threading
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, Literal

import numpy as np

from transforms.columns import Array, Distinct

# "unproved" is a choice of ours that the equation already shows. "borrowed" says whence an assumed condition came.
Step = tuple[Literal["input", "equation", "assumed", "unproved", "borrowed", "missing"], str]

# A trail is stored as its position here, so that a million rows share a few tuples.
_trails: list[tuple[Step, ...]] = [()]
_adding = threading.Lock()


@cache
def trail_of(*steps: Step) -> int:
    if not steps:
        return 0
    with _adding:
        _trails.append(steps)
        return len(_trails) - 1


def steps_of(trail: int, kind: str) -> list[str]:
    return [text for step, text in _trails[trail] if step == kind]


@cache
def doubts_of(trail: int) -> frozenset[str]:
    """What the trail rests on that the document does not state."""
    return frozenset((*steps_of(trail, "assumed"), *steps_of(trail, "unproved")))


@cache
def _joined(first: int, second: int) -> int:
    return trail_of(*dict.fromkeys((*_trails[first], *_trails[second])))


def join_trails(first: Array, second: Array | int) -> Array:
    if isinstance(second, int):
        second = np.full(len(first), second, np.int32)
    return Distinct(_joined, first, second).array(int, np.int32)


@dataclass(frozen=True)
class Traced:
    value: Array
    error: Array
    trail: Array
    # An input can exist and still have no usable value, as when it is unreadable or a non-detect with no limit.
    exists: Array

    @classmethod
    def of(cls, value: Array, error: Array | float = 0.0, trail: Array | int = 0, needs: str = "") -> Traced:
        """Values as given. With `needs`, a null means that this input is missing."""
        size = len(value)
        traced = cls(
            value, np.broadcast_to(error, size), np.broadcast_to(np.asarray(trail, np.int32), size), np.ones(size, bool)
        )
        return traced.only(~np.isnan(value), needs) if needs else traced

    def take(self, rows: Array) -> Traced:
        return Traced(self.value[rows], self.error[rows], self.trail[rows], self.exists[rows])

    def noting(self, kind: Any, text: str, where: Array | None = None) -> Traced:
        step = trail_of((kind, text))
        return replace(self, trail=join_trails(self.trail, step if where is None else np.where(where, step, 0)))

    def by(self, equation: str) -> Traced:
        return self.noting("equation", equation)

    def only(self, mask: Array, needs: str) -> Traced:
        """Missing wherever the mask is false."""
        if mask.all():
            return self
        trail = np.where(self.exists & ~mask, trail_of(("missing", needs)), self.trail)
        return replace(self, trail=trail, exists=self.exists & mask)

    def unless(self, mask: Array, other: Traced) -> Traced:
        """The other's rows where the mask is true."""
        if not mask.any():
            return self
        return Traced(
            *(
                np.where(mask, theirs, mine)
                for theirs, mine in zip(vars(other).values(), vars(self).values(), strict=True)
            )
        )

    def otherwise(self, other: Traced) -> Traced:
        """The other's rows where this is missing. Where both are, the reason is this one's."""
        return self.unless(~self.exists & other.exists, other)

    def _with(self, other: Traced, value: Array, error: Array) -> Traced:
        return Traced(value, error, join_trails(self.trail, other.trail), self.exists & other.exists)

    def __add__(self, other: Traced | float) -> Traced:
        if not isinstance(other, Traced):
            return replace(self, value=self.value + other)
        return self._with(other, self.value + other.value, self.error + other.error)

    def __rsub__(self, other: float) -> Traced:
        return replace(self, value=other - self.value)

    def __mul__(self, other: Traced | float) -> Traced:
        if not isinstance(other, Traced):
            return replace(self, value=self.value * other, error=self.error * abs(other))
        return self._with(
            other, self.value * other.value, self.error * np.abs(other.value) + other.error * np.abs(self.value)
        )

    def __rtruediv__(self, other: float) -> Traced:
        return replace(self, value=other / self.value, error=self.error * abs(other) / self.value**2)

    def __truediv__(self, other: Traced | float) -> Traced:
        return self * (1 / other)
