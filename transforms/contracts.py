"""Declares what a step reads from its frame and what it writes. Tests hold each step to that; a run checks nothing."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

_Function = TypeVar("_Function", bound=Callable)


class Contract(NamedTuple):
    takes: frozenset[str]  # the step needs no other column of its first argument
    adds: frozenset[str]  # new columns
    changes: frozenset[str]  # columns that are there already; the rest pass through as they are
    gives: frozenset[str]  # for a step that makes other rows: all the columns of its result
    in_place: str | None  # the one argument that the step alters; it leaves the others as they are


CONTRACTS: dict[Callable, Contract] = {}


def step(
    takes: Iterable[str] = (),
    adds: Iterable[str] = (),
    changes: Iterable[str] = (),
    gives: Iterable[str] = (),
    in_place: str | None = None,
) -> Callable[[_Function], _Function]:
    """Records a function's contract, and returns the function itself.

    `adds`, `changes` and `gives` describe the frame that it returns: the first, if it returns a tuple, and each one,
    if it returns a frame per unit.
    """

    def declare(function: _Function) -> _Function:
        CONTRACTS[function] = Contract(
            frozenset([*takes, *changes]), frozenset(adds), frozenset(changes), frozenset(gives), in_place
        )
        return function

    return declare
