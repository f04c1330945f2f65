"""Whether a printed figure is the mean of others."""

from __future__ import annotations

import math
from collections.abc import Sequence

from transforms.reading.labels.cells import reading_of

# Reports average unrounded figures, so this share is allowed beyond the printed digits.
_SLACK = 0.002


def is_mean_of(mean: str, runs: Sequence[str]) -> bool | None:
    """None where the cells cannot tell."""
    printed, readings = reading_of(mean), [reading_of(run) for run in runs]
    numbers = [each for each in readings if not math.isnan(each.value)]
    if math.isnan(printed.value) or len(numbers) < 2 or any(each.kind in ("below", "nondetect") for each in readings):
        return None
    ours = sum(each.value for each in numbers) / len(numbers)
    slack = printed.rounding + sum(each.rounding for each in numbers) / len(numbers) + _SLACK * abs(ours)
    return abs(printed.value - ours) <= slack
