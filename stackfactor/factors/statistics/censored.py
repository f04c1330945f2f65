"""Means of data with non-detects, without substitution. A censored value is given as its detection limit."""

from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from stackfactor.factors.statistics.support import Mask, Values, constants, logs, need


class KaplanMeier(NamedTuple):
    mean: float
    standard_error: float
    # The mean with the lowest limit counted as detected, which matters if no detected value lies under it.
    restricted_mean: float


def kaplan_meier(values: Values, is_censored: Mask) -> KaplanMeier:
    levels, counts = np.unique(values[~is_censored], return_counts=True)
    least = constants()["censored"]["least_detected_for_kaplan_meier"]
    need(len(levels) >= least, f"needs {least} or more different detected values")
    at_or_below = np.searchsorted(np.sort(values), levels, side="right")
    # The share of the population under each level, from the top level down.
    under = np.cumprod((1 - counts / at_or_below)[::-1])[::-1]
    areas = np.cumsum(under[1:] * np.diff(levels))
    mean = levels[-1] - areas[-1]
    variance = np.sum(areas**2 * counts[1:] / at_or_below[1:] / (at_or_below - counts)[1:])
    standard_error = np.sqrt(variance * counts.sum() / (counts.sum() - 1))
    return KaplanMeier(float(mean), float(standard_error), float(mean - under[0] * (levels[0] - values.min())))


def robust_ros(values: Values, is_censored: Mask) -> Values:
    """The detected values, and a lognormal fit's values in place of the others (Helsel and Cohn 1988)."""
    rules, detected, censored = constants()["censored"], np.sort(values[~is_censored]), np.sort(values[is_censored])
    least, most = rules["least_detected_for_ros"], rules["most_censored_for_ros"]
    need(len(np.unique(detected)) >= least, f"needs {least} or more different detected values")
    need(is_censored.mean() <= most, f"needs no more than {most:.0%} non-detects")
    limits = np.unique(censored)
    # Band j holds the detected values from limit j - 1 up to limit j. `edges` is the share under each band's ends.
    detected_under = np.searchsorted(detected, np.append(limits, np.inf))
    censored_under = np.searchsorted(censored, limits, side="right")
    kept = (detected_under[:-1] + censored_under) / (detected_under[1:] + censored_under)
    edges = np.concatenate([[0.0], np.cumprod(kept[::-1])[::-1], [1.0]])
    band = np.searchsorted(limits, detected, side="right")
    positions = edges[band] + np.diff(edges)[band] * _rank_shares(band)
    slope, intercept = np.polyfit(ndtri(positions), logs(detected), 1)
    limit = np.searchsorted(limits, censored)
    return np.concatenate([np.exp(intercept + slope * ndtri(edges[limit + 1] * _rank_shares(limit))), detected])


def _rank_shares(groups: np.ndarray) -> Values:
    """Rank / (size + 1) within each run of equal, sorted group numbers."""
    first, end = np.searchsorted(groups, groups), np.searchsorted(groups, groups, side="right")
    return (np.arange(len(groups)) - first + 1) / (end - first + 1)
