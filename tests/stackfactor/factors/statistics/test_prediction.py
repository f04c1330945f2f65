import numpy as np
import pytest
from pytest import approx
from scipy import integrate, optimize, stats

from stackfactor.factors.statistics import prediction
from stackfactor.factors.statistics.summary import summarise

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def summary_of(values, **options):
    values = np.array(values, float)
    return summarise(values, values, np.zeros(len(values), bool), **options)


def samples(count):
    random = np.random.default_rng(16)
    return [
        random.lognormal(random.normal(0, 8), random.uniform(0.01, 3), random.integers(4, 60)) for _ in range(count)
    ]


def quantiles(distribution, size=100):
    return distribution.ppf((np.arange(size) + 0.5) / size)


def test_skewness_and_kurtosis_agree_with_scipy():
    for values in samples(20):
        assert prediction.skewness(values) == approx(stats.skew(values, bias=False))
        assert prediction.kurtosis(values) == approx(stats.kurtosis(values, bias=False))


def test_the_standard_errors_for_ten_values():
    assert prediction.skewness_se(np.ones(10)) ** 2 == approx(540 / 1144)
    assert prediction.kurtosis_se(np.ones(10)) ** 2 == approx(23760 / 10920)


@pytest.mark.parametrize("k", [1, 3])
def test_the_lognormal_limit_agrees_with_adaptive_quadrature(k):
    for values in samples(3):
        n, mean, v = len(values), np.log(values).mean(), np.log(values).var(ddof=1)
        w = np.exp(v)
        b1 = (w + 2) * np.sqrt((w - 1) / k)
        b2 = (w**4 + 2 * w**3 + 3 * w**2 - 3) / (k * (w - 1) ** 2) + 3 * (1 - 1 / k)
        series = np.polynomial.HermiteE([1, 0, 0, b1 / 6, (b2 - 3) / 24])

        def area(end, series=series):
            kinks = [root.real for root in series.roots() if -5 < root.real < end]
            return integrate.quad(lambda x: abs(series(x)) * np.exp(-x * x / 2), -5, end, points=kinks)[0]

        z = optimize.brentq(lambda z, area, whole: area(z) / whole - 0.99, 2, 5, (area, area(5)), xtol=1e-6)
        limit = np.exp(mean + v / 2) * (1 + z * np.sqrt((w - 1) / k + v / n + v**2 / (2 * (n - 1))))
        assert prediction.lognormal_prediction_limit(values, k) == approx(limit, rel=1e-4, abs=0)


def test_the_lognormal_limit_is_above_the_centre_and_falls_with_more_future_values():
    for values in samples(30):
        one, three = (prediction.lognormal_prediction_limit(values, k) for k in (1, 3))
        assert stats.gmean(values) < three < one


@pytest.mark.parametrize(
    ("values", "distribution", "reason", "limit"),
    [
        (quantiles(stats.norm(10, 3)), "normal", "Only the values have", "upl"),
        (quantiles(stats.lognorm(1)), "lognormal", "Only the logs have", "upl_lognormal"),
        (quantiles(stats.norm(100, 1)), "normal", "Both the values and their logs", "upl"),
        (quantiles(stats.lognorm(0.01)), "lognormal", "the logs are less skewed", "upl_lognormal"),
        ([1, 2, 3] * 10 + [1e6], "neither", "Neither the values nor their logs", None),
        ([1, 2] * 50, "neither", "Neither the values nor their logs", None),  # symmetric, but too flat
        ([1, 10, 100], "lognormal", "Three values are too few", "upl_lognormal"),
        ([1, 2, 3], "normal", "Three values are too few", "upl"),
        ([1, 1, 7], "normal", "the logs are no less skewed", "upl"),
        ([0, 1, 100], "normal", "zero or negative", "upl"),
        ([0, *quantiles(stats.lognorm(1))], "neither", "zero or negative", None),
    ],
)
def test_the_distribution_and_the_limit_that_applies(values, distribution, reason, limit):
    for scale in (1, 1e-9, 430):
        found = summary_of(np.array(values) * scale).figures
        assert (found["distribution"], prediction.applicable_limit(found)) == (distribution, limit)
        assert reason in found["distribution_reasons"]


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ([0, 1, 2, 3], "needs values above zero"),
        ([-1, 1, 2, 3], "needs values above zero"),
        ([2], "needs 2 or more values"),
        ([2, 2, 2], "needs values that differ"),
        ([1e-30, 1, 1e30], "needs values that span fewer orders of magnitude"),
    ],
)
def test_no_lognormal_limit_comes_with_its_reason(values, reason):
    summary = summary_of(values)
    assert summary.figures["upl_lognormal"] is None
    assert "upl_lognormal" in summary.unsupported[reason]
    assert prediction.applicable_limit(summary.figures) != "upl_lognormal"
