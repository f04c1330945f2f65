"""Every statistic of one group, with the reason for each that the data cannot support."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from stackfactor.factors.statistics import censored, intervals, normality, prediction
from stackfactor.factors.statistics.support import Mask, Unsupported, Values, logs, need, varies

# Each is worked out on the values and on their logs.
_OF_SHAPE = {
    "skewness": prediction.skewness,
    "kurtosis": prediction.kurtosis,
    "shapiro_w": normality.shapiro_w,
    "lilliefors": normality.lilliefors,
}


@dataclass
class Summary:
    figures: dict[str, Any] = field(default_factory=dict)
    unsupported: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))

    def add(self, keys: str, compute: Callable[[], Any]) -> None:
        """`compute` gives one figure, or a tuple with one for each of several keys."""
        names = keys.split()
        try:
            found = compute()
            self.figures |= zip(names, found if isinstance(found, tuple) else [found], strict=True)
        except Unsupported as reason:
            self.figures |= dict.fromkeys(names)
            self.unsupported[str(reason)] += names

    def merge(self, other: "Summary") -> None:
        self.figures |= other.figures
        for reason, names in other.unsupported.items():
            self.unsupported[reason] += names

    @property
    def reasons(self) -> str:
        return " ".join(f"{', '.join(names)}: {reason}." for reason, names in self.unsupported.items())


def summarise(
    values: Values,
    limits: Values,
    is_censored: Mask,
    bias: float = 0.0,
    confidence: float = 0.95,
    future_values: int = 1,
) -> Summary:
    """`values` has substitutes for non-detects; `limits` is read only where `is_censored`."""
    summary = Summary({"n": len(values), "mean": float(values.mean()), "median": float(np.median(values))})
    summary.add("geometric_mean", lambda: float(np.exp(logs(values).mean())))
    summary.figures |= {"minimum": float(values.min()), "maximum": float(values.max())}

    def measured() -> Values:
        # The spread of detection limits is the laboratory's, not the source's.
        need(not is_censored.all(), "needs a detected value")
        return values

    def with_limits() -> tuple[Values, Mask]:
        need((limits[is_censored] > 0).all(), "needs the detection limit of every non-detect")
        return np.where(is_censored, limits, values), is_censored

    def ros() -> tuple[float, float]:
        filled = censored.robust_ros(*with_limits())
        return float(filled.mean()), intervals.standard_deviation(filled)

    def measured_logs() -> Values:
        need(len(values) < 3 or varies(measured()), "needs values that differ")
        return logs(measured())

    summary.add("sd", lambda: intervals.standard_deviation(values))
    summary.add("rsd_percent", lambda: intervals.rsd_percent(values))
    summary.add("uncertainty_percent", lambda: intervals.uncertainty_percent(measured(), bias))
    summary.add("upper_bound", lambda: intervals.upper_bound(measured(), confidence, bias))
    summary.add("upl", lambda: intervals.upper_prediction_limit(measured(), future_values))
    summary.add("upl_lognormal", lambda: prediction.lognormal_prediction_limit(measured(), future_values))
    summary.add(" ".join(prediction.Distribution._fields), lambda: prediction.choose_distribution(measured()))
    summary.add("skewness_se", lambda: prediction.skewness_se(measured()))
    summary.add("kurtosis_se", lambda: prediction.kurtosis_se(measured()))
    for name, statistic in _OF_SHAPE.items():
        summary.add(name, lambda: statistic(measured()))  # noqa: B023 (called at once)
        summary.add(f"{name}_log", lambda: statistic(measured_logs()))  # noqa: B023
    summary.figures["n_censored"] = int(is_censored.sum())
    summary.add("km_mean km_se km_mean_restricted", lambda: censored.kaplan_meier(*with_limits()))
    summary.add("ros_mean ros_sd", ros)
    return summary
