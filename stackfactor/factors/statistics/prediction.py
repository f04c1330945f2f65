"""Which distribution values follow, and the lognormal prediction limit, as EPA sets them for emission limits."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from stackfactor.factors.statistics.normality import standardised
from stackfactor.factors.statistics.support import Values, constants, logs, need, need_count, varies

NORMAL, LOGNORMAL, NEITHER = "normal", "lognormal", "neither"
LIMIT_OF = {NORMAL: "upl", LOGNORMAL: "upl_lognormal"}
_LEAST_FOR_KURTOSIS = 4
# Skewnesses this close are equal but for the rounding of floats, as when the values take only two levels.
_SAME_SKEWNESS = 1e-9


class Distribution(NamedTuple):
    distribution: str
    distribution_reasons: str


def skewness(values: Values) -> float:
    """Of a sample, as Excel's SKEW."""
    scores, n = standardised(values), len(values)
    return float(n / ((n - 1) * (n - 2)) * (scores**3).sum())


def kurtosis(values: Values) -> float:
    """The excess kurtosis of a sample, as Excel's KURT."""
    need_count(values, _LEAST_FOR_KURTOSIS)
    scores, n = standardised(values), len(values)
    return float((n * (n + 1) / (n - 1) * (scores**4).sum() - 3 * (n - 1) ** 2) / ((n - 2) * (n - 3)))


def skewness_se(values: Values) -> float:
    need_count(values, 3)
    n = len(values)
    return math.sqrt(6 * n * (n - 1) / ((n - 2) * (n + 1) * (n + 3)))


def kurtosis_se(values: Values) -> float:
    need_count(values, _LEAST_FOR_KURTOSIS)
    n = len(values)
    return math.sqrt(24 * n * (n**2 - 1) / ((n - 2) * (n + 3) * (n - 3) * (n + 5)))


def choose_distribution(values: Values) -> Distribution:
    """Normal, lognormal or neither, by the skewness and kurtosis of the values and of their logs."""
    standardised(values)  # too few or equal values have no shape
    has_logs = values.min() > 0 and varies(np.log(values))
    scales = {NORMAL: values} | ({LOGNORMAL: np.log(values)} if has_logs else {})
    fitting = [name for name, scale in scales.items() if len(values) < _LEAST_FOR_KURTOSIS or _fits(scale)]
    chosen = fitting[0] if fitting else NEITHER
    if len(fitting) > 1 and abs(skewness(scales[LOGNORMAL])) < abs(skewness(values)) - _SAME_SKEWNESS:
        chosen = LOGNORMAL
    return Distribution(chosen, _explain(chosen, fitting, values))


def lognormal_prediction_limit(values: Values, future_values: int = 1) -> float:
    """For the mean of `future_values` more values from the same lognormal population (Bhaumik and Gibbons 2004)."""
    need_count(values, 2)
    of_logs, n = logs(values), len(values)
    need(varies(values), "needs values that differ")
    variance = float(of_logs.var(ddof=1))
    need(variance <= constants()["lognormal"]["most_log_variance"], "needs values that span fewer orders of magnitude")
    spread = math.sqrt(math.expm1(variance) / future_values + variance / n + variance**2 / (2 * (n - 1)))
    return math.exp(of_logs.mean() + variance / 2) * (1 + _gram_charlier_percentile(variance, future_values) * spread)


def applicable_limit(figures: Mapping[str, Any]) -> str | None:
    """The key of the limit that a factor's `distribution` calls for, if there is one and it has a value."""
    key = LIMIT_OF.get(figures["distribution"])
    return key if key and figures[key] is not None else None


def _fits(values: Values) -> bool:
    allowed = constants()["distribution"]["standard_errors"]
    shape = ((skewness(values), skewness_se(values)), (kurtosis(values), kurtosis_se(values)))
    return all(abs(figure) <= allowed * error for figure, error in shape)


def _explain(chosen: str, fitting: list[str], values: Values) -> str:
    less_skewed = "the logs are less skewed" if chosen == LOGNORMAL else "the logs are no less skewed"
    test = f"skewness and kurtosis within {constants()['distribution']['standard_errors']} standard errors of zero"
    no_logs = "" if values.min() > 0 else " A value is zero or negative, so logs were not tried."
    if len(values) < _LEAST_FOR_KURTOSIS:
        too_few = "Three values are too few to test the fit"
        return f"{too_few}.{no_logs}" if no_logs else f"{too_few}, and {less_skewed}."
    if len(fitting) > 1:
        return f"Both the values and their logs have {test}, and {less_skewed}."
    if no_logs:
        return f"The values {'have' if fitting else 'do not have'} {test}.{no_logs}"
    whose = {NORMAL: "Only the values", LOGNORMAL: "Only the logs", NEITHER: "Neither the values nor their logs"}
    return f"{whose[chosen]} have {test}."


def _gram_charlier_percentile(log_variance: float, future_values: int) -> float:
    """Of the standardised mean of future values, from a series in its skewness and kurtosis."""
    settings = constants()["lognormal"]
    w, excess = math.exp(log_variance), math.expm1(log_variance)
    skew = (w + 2) * math.sqrt(excess / future_values)
    kurt = (w**4 + 2 * w**3 + 3 * w**2 - 3) / (future_values * excess**2) + 3 * (1 - 1 / future_values)
    z = np.linspace(-settings["widest_z"], settings["widest_z"], settings["grid_points"])
    series = 1 - skew * (3 * z - z**3) / 6 + (kurt - 3) * (3 - 6 * z**2 + z**4) / 24
    density = np.abs(series) * np.exp(-(z**2) / 2)
    below = np.r_[0, np.cumsum(density[1:] + density[:-1])]
    return float(np.interp(constants()["intervals"]["prediction_confidence"], below / below[-1], z))
