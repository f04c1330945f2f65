"""Outliers at the 5% level: Dixon's test for 3 to 24 values, Rosner's for more."""

import numpy as np
from scipy.special import stdtrit

from stackfactor.factors.statistics.support import Mask, Values, constants, need_count, varies


def outlier_test(size: int) -> str:
    return "Dixon" if size <= constants()["dixon"]["ratios"][-1]["up_to"] else "Rosner"


def find_outliers(values: Values) -> Mask:
    need_count(values, 3)
    if not varies(values):
        return np.zeros(len(values), bool)
    if outlier_test(len(values)) == "Dixon":
        return _is_dixon_high(values) | _is_dixon_high(-values)
    found = np.zeros(len(values), bool)
    steps = rosner_steps(values, min(len(values) // 10, constants()["rosner"]["most_suspects"]))
    # Outliers mask each other, so the last step that exceeds its limit condemns all before it.
    count = max((number for number, (_, r, limit) in enumerate(steps, 1) if r > limit), default=0)
    found[[index for index, _, _ in steps[:count]]] = True
    return found


def dixon_ratio(values: Values) -> float:
    """Of the highest value."""
    ordered = np.sort(values)
    rule = next(rule for rule in constants()["dixon"]["ratios"] if len(values) <= rule["up_to"])
    if not varies(ordered[rule["trim"] :]):
        return 0.0
    return float((ordered[-1] - ordered[-1 - rule["gap"]]) / (ordered[-1] - ordered[rule["trim"]]))


def rosner_steps(values: Values, suspects: int) -> list[tuple[int, float, float]]:
    """For each suspect in turn: its index, its R and R's critical value."""
    left = np.arange(len(values))
    steps: list[tuple[int, float, float]] = []
    while len(steps) < suspects and varies(rest := values[left]):
        size, distances = len(rest), np.abs(rest - rest.mean())
        t = stdtrit(size - 2, 1 - constants()["rosner"]["alpha"] / (2 * size))
        limit = (size - 1) * t / np.sqrt((size - 2 + t**2) * size)
        steps.append((int(left[distances.argmax()]), float(distances.max() / rest.std(ddof=1)), float(limit)))
        left = np.delete(left, distances.argmax())
    return steps


def _is_dixon_high(values: Values) -> Mask:
    return (values == values.max()) & (dixon_ratio(values) > constants()["dixon"]["critical"][len(values) - 3])
