"""Zeros that only hold the place: 4,300 among 4,100 and 4,400 is good to 50, not to a half."""

from __future__ import annotations

from typing import Any

import numpy as np

from transforms.columns import Array, group

# 1,000 may be 960, but hardly 1,400.
_FEWEST_DIGITS = 2
_MOST_ZEROS = 9


def true_rounding(number: Array, rounding: Array, *row_keys: Any) -> Array:
    """The rounding of each figure, given that those with the same keys have as many significant digits as any shows."""
    whole = np.flatnonzero(rounding == 0.5)
    padded = whole[(np.abs(number[whole]) >= 10**_FEWEST_DIGITS) & (number[whole] % 10 == 0)]
    if not len(padded):
        return rounding
    size, last_place = np.abs(number), np.round(np.log10(2 * rounding))
    last_place[padded] = sum(size[padded] % 10**zeros == 0 for zeros in range(1, _MOST_ZEROS + 1))
    first_place = np.floor(np.log10(size))
    ids, firsts = group(*row_keys)
    digits = np.full(len(firsts), float(_FEWEST_DIGITS))
    np.fmax.at(digits, ids, np.where(rounding > 0, first_place - last_place + 1, np.nan))
    widened = rounding.copy()
    widened[padded] = np.maximum(0.5 * 10 ** (first_place[padded] + 1 - digits[ids[padded]]), 0.5)
    return widened
