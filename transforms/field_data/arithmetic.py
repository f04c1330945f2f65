"""Working out one formula, with the uncertainty that the rounding of its inputs leaves."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from transforms.field_data.model import Value
from transforms.formulas import evaluate

# Reports differ in their constants, such as 17.64 or 17.647, and in where they round. A smaller share is no gap.
SLACK = 0.006
# With more inputs than this, as in the mean of a log, their errors cancel, and only the first are tried.
_MOST_VARIED = 60
_SECANT_STEPS = 12


def work_out(formula: str, inputs: Mapping[str, Value]) -> Value | None:
    """None where the inputs give no number, as after a division by zero."""
    varied = [name for name, value in inputs.items() if value.error][:_MOST_VARIED]

    def column(name: str) -> np.ndarray:
        numbers = np.full(len(varied) + 1, inputs[name].number)
        if name in varied:
            numbers[varied.index(name) + 1] += inputs[name].error
        return numbers

    number, *moved = evaluate(formula, column, len(varied) + 1).tolist()
    return None if math.isnan(number) else Value(number, float(np.nansum(np.abs(np.array(moved) - number))))


def agree(first: Value | None, second: Value | None, slack: float = SLACK) -> bool:
    if first is None or second is None:
        return False
    allowed = first.error + second.error + slack * max(abs(first.number), abs(second.number))
    return abs(first.number - second.number) <= allowed


def solve(formula: str, inputs: Mapping[str, Value], name: str, result: float) -> float | None:
    """The value of one input for which the formula gives this result."""

    def gap(number: float) -> float:
        found = work_out(
            formula, {key: Value(number if key == name else value.number) for key, value in inputs.items()}
        )
        return found.number - result if found else math.nan

    last, now = inputs[name].number, inputs[name].number * 1.01
    for _ in range(_SECANT_STEPS):
        before, after = gap(last), gap(now)
        if abs(after) <= 1e-7 * abs(result):
            return now
        if math.isnan(after) or after == before:
            return None
        last, now = now, now - after * (now - last) / (after - before)
    return None


def digits(number: float, significant: int = 4) -> str:
    """A figure as a reviewer would write it."""
    if number and not 1e-3 <= abs(number) < 1e9:
        return f"{number:.{significant - 1}E}"
    return f"{number:,.0f}" if abs(number) >= 10 ** (significant - 1) else f"{number:.{significant}g}"
