"""Declares what a step of `derive` reads from its frame, and what it writes to it."""

from collections.abc import Callable, Iterable
from typing import NamedTuple, TypeVar

_Function = TypeVar("_Function", bound=Callable)
# What tells one result from another.
SERIES = ("test_key", "pollutant", "location", "method")
# Stands for the columns that tell groups apart, which depend on the selection.
KEYS = "<keys>"


class Contract(NamedTuple):
    takes: frozenset[str]  # the step needs no other column
    adds: frozenset[str]  # new columns
    changes: frozenset[str]  # columns that are there already; the rest pass through as they are


CONTRACTS: dict[Callable, Contract] = {}


def step(takes: Iterable[str], adds: Iterable[str], changes: Iterable[str] = ()) -> Callable[[_Function], _Function]:
    """Records the contract of a function whose first argument and result are frames. The tests hold it to that."""

    def declare(function: _Function) -> _Function:
        CONTRACTS[function] = Contract(frozenset([*takes, *changes]), frozenset(adds), frozenset(changes))
        return function

    return declare
