"""How well a mean is known, after CEPEI 2016. `bias` and `confidence` are fractions."""

import math

from scipy.special import stdtrit

from stackfactor.factors.statistics.support import Values, constants, need, need_count


def standard_deviation(values: Values) -> float:
    need_count(values, 2)
    return float(values.std(ddof=1))


def rsd_percent(values: Values) -> float:
    return _percent_of_mean(standard_deviation(values), values)


def uncertainty_percent(values: Values, bias: float = 0.0) -> float:
    two_sided = constants()["intervals"]["uncertainty_confidence"]
    return _percent_of_mean(_margin(values, (1 + two_sided) / 2, bias), values)


def upper_bound(values: Values, confidence: float = 0.95, bias: float = 0.0) -> float:
    return float(values.mean()) + _margin(values, confidence, bias)


def upper_prediction_limit(values: Values, future_values: int = 1) -> float:
    """For the mean of `future_values` more values from the same normal population."""
    spread = standard_deviation(values) * math.sqrt(1 / len(values) + 1 / future_values)
    return float(values.mean() + stdtrit(len(values) - 1, constants()["intervals"]["prediction_confidence"]) * spread)


def _margin(values: Values, confidence: float, bias: float) -> float:
    standard_error = standard_deviation(values) / math.sqrt(len(values))
    return math.hypot(stdtrit(len(values) - 1, confidence) * standard_error, bias * values.mean())


def _percent_of_mean(amount: float, values: Values) -> float:
    need(values.mean() > 0, "needs a mean above zero")
    return float(100 * amount / values.mean())
