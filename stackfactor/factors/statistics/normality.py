"""How far values are from a normal distribution: the statistics, not p-values."""

import warnings

import numpy as np
from scipy.special import ndtr, ndtri

from stackfactor.factors.statistics.support import Values, need, need_count, varies


def shapiro_w(values: Values) -> float:
    from scipy.stats import shapiro

    scores = standardised(values)  # SciPy takes a range under 1e-19 for none at all
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message=".*p-value may not be accurate")
        return float(shapiro(scores).statistic)


def lilliefors(values: Values) -> float:
    """Worked out here because statsmodels refuses three values, having no p-value for them."""
    normal = ndtr(np.sort(standardised(values)))
    steps = np.linspace(0, 1, len(values) + 1)
    return float(max((steps[1:] - normal).max(), (normal - steps[:-1]).max()))


def normal_scores(size: int) -> Values:
    """Where sorted values stand on a Q-Q plot, by Blom's positions."""
    return ndtri((np.arange(1, size + 1) - 0.375) / (size + 0.25))


def standardised(values: Values) -> Values:
    need_count(values, 3)
    need(varies(values), "needs values that differ")
    return (values - values.mean()) / values.std(ddof=1)
