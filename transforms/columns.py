"""Whole-column tools: group rows, and do the work for each distinct value once."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

T = TypeVar("T")
Array = NDArray[Any]
# Up to here, plain Python beats the fixed cost of NumPy calls. Most files are that small.
FEW_ROWS = 100
# Beyond this many rows, a copy of a column is worth avoiding.
MANY_ROWS = 100_000


def codes_of(column: Any) -> Array:
    """Integers that are equal where the column's values are."""
    values = column.array if isinstance(column, pd.Series) else column
    if isinstance(values, pd.Categorical):
        return values.codes
    values = np.asarray(values)
    return values if values.dtype.kind in "biu" else pd.factorize(values, use_na_sentinel=False)[0]


def group(*columns: Any) -> tuple[Array, Array]:
    """Number the distinct rows in order of appearance. Returns each row's number and each group's first row."""
    if len(columns[0]) <= FEW_ROWS:
        return _group_few(columns)
    key, size = np.zeros(len(columns[0]), np.int64), 1
    for column in columns:
        codes = codes_of(column)
        low, high = int(codes.min()), int(codes.max())
        if low == high:
            continue
        if size * (high - low + 1) >= 2**62:
            key, codes = pd.factorize(key)[0], pd.factorize(codes)[0]
            size, low, high = int(key.max()) + 1, 0, int(codes.max())
        key *= high - low + 1
        key += codes
        key -= low
        size *= high - low + 1
    if size == 1:
        return key, np.zeros(1, np.int64)
    if size <= 2 * len(key):
        # Dense keys need no hashing. Written backwards, the first row of each key is the one that stays.
        first = np.full(size, len(key))
        first[key[::-1]] = np.arange(len(key))[::-1]
        firsts = np.sort(first[first < len(key)])
        first[key[firsts]] = np.arange(len(firsts))
        return first[key], firsts
    ids = pd.factorize(key)[0]
    return ids, np.flatnonzero(np.diff(np.maximum.accumulate(ids), prepend=-1))


def _group_few(columns: Sequence[Any]) -> tuple[Array, Array]:
    numbers: dict[tuple[int, ...], int] = {}
    ids = [
        numbers.setdefault(row, len(numbers))
        for row in zip(*(codes_of(each).tolist() for each in columns), strict=True)
    ]
    return np.array(ids, np.int64), np.array([ids.index(number) for number in range(len(numbers))], np.int64)


def is_among(column: Array, few: Iterable[int]) -> Array:
    """np.isin for a few codes, without its cost per call."""
    found = np.zeros(len(column), bool)
    for code in few:
        found |= column == code
    return found


def best_in_group(ids: Array, *preferences: Array) -> Array:
    """The row that sorts first in each group, by the preferences in turn, then by position."""
    if not len(ids) or np.bincount(ids).max() == 1:
        return np.arange(len(ids))
    order = np.lexsort((*reversed(preferences), ids))
    return order[np.diff(ids[order], prepend=-1) > 0]


def total(ids: Array, values: Array, size: int) -> Array:
    """Sum the values of each group."""
    return np.bincount(ids, weights=values, minlength=size)


def scatter(size: int, positions: Array, values: Any, fill: Any) -> Array:
    """An array of `fill` with the values at their positions."""
    result = np.full(size, fill)
    result[positions] = values
    return result


def take(column: Array, rising: Array) -> Array:
    """The column at these distinct, rising positions. A long unbroken run of them shares the column's memory."""
    is_long_run = len(rising) > MANY_ROWS and rising[-1] - rising[0] == len(rising) - 1
    return column[rising[0] : rising[-1] + 1] if is_long_run else column[rising]


def in_slices(function: Callable[..., Array], *columns: Array) -> Array:
    """A function that works row by row, on a slice of the columns at a time, so that what it makes stays small."""
    size, first = len(columns[0]), function(*(column[:MANY_ROWS] for column in columns))
    if size <= MANY_ROWS:
        return first
    result = np.empty(size, first.dtype)
    result[:MANY_ROWS] = first
    for start in range(MANY_ROWS, size, MANY_ROWS):
        result[start : start + MANY_ROWS] = function(*(column[start : start + MANY_ROWS] for column in columns))
    return result


def last_marked(marks: Array) -> Array:
    """For each row, the nearest marked row at or above it, or -1."""
    return np.maximum.accumulate(np.where(marks, np.arange(len(marks)), -1))


def categorical(texts: Sequence[str], codes: Array) -> pd.Categorical:
    """`texts[codes]`, without making a string per row. The texts may repeat."""
    lookup, distinct = pd.factorize(pd.array(texts, dtype="str"))
    narrowest = np.int8 if len(distinct) < 127 else np.int16 if len(distinct) < 32767 else np.int32
    return pd.Categorical.from_codes(lookup.astype(narrowest)[codes], pd.Index(distinct), validate=False)


def constant(text: str, size: int) -> pd.Categorical:
    return categorical([text], np.zeros(size, np.int8))


def choose(mask: Array, chosen: Any, otherwise: Any) -> pd.Categorical:
    """np.where for categorical text; either side may be one string."""
    if not mask.any() or mask.all():
        side = chosen if mask.any() else otherwise
        return constant(side, len(mask)) if isinstance(side, str) else pd.Categorical(side)
    left, right = (
        constant(side, len(mask)) if isinstance(side, str) else pd.Categorical(side) for side in (chosen, otherwise)
    )
    codes = np.where(mask, left.codes, right.codes.astype(np.int32) + len(left.categories))
    return categorical([*left.categories.tolist(), *right.categories.tolist()], codes)


def stack(frames: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate frames of the same columns, keeping categorical text categorical."""
    given = list(frames)
    parts = [frame for frame in given if len(frame)] or given[:1]
    if len(parts) == 1:
        return parts[0].reset_index(drop=True)

    def joined(name: str) -> Any:
        columns = [part[name] for part in parts]
        if all(isinstance(column.dtype, pd.CategoricalDtype) for column in columns):
            return pd.api.types.union_categoricals(columns)
        return pd.concat(columns, ignore_index=True)

    return pd.DataFrame({name: joined(name) for name in parts[0].columns}, copy=False)


class Distinct(Generic[T]):
    """A function's result for each distinct row of some columns, to be spread back over all rows."""

    def __init__(self, function: Callable[..., T], *columns: Any) -> None:
        self.ids, firsts = group(*columns)
        arguments = [(column.array if isinstance(column, pd.Series) else column)[firsts].tolist() for column in columns]
        self.results: list[T] = list(map(function, *arguments))

    def array(self, get: Callable[..., Any], dtype: Any = float) -> Array:
        return self._spread(np.array([get(result) for result in self.results], dtype))

    def _spread(self, values: Array) -> Array:
        return np.full(len(self.ids), values[0]) if len(values) == 1 else values[self.ids]

    def mask(self, get: Callable[[T], Any]) -> Array:
        return self.array(lambda result: bool(get(result)), bool)

    def text(self, get: Callable[..., Any] = str) -> pd.Categorical:
        return categorical([get(result) or "" for result in self.results], self.ids)
