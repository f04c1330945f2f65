import numpy as np
import pytest
from pytest import approx
from scipy import stats

from stackfactor.factors.statistics.censored import kaplan_meier, robust_ros
from stackfactor.factors.statistics.normality import lilliefors
from stackfactor.factors.statistics.outliers import dixon_ratio, find_outliers
from stackfactor.factors.statistics.summary import summarise

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def samples(count, smallest=3):
    random = np.random.default_rng(0)
    for _ in range(count):
        values = random.lognormal(0, 1, random.integers(smallest, 40)).round(1) + 0.1
        limits = random.choice([0.5, 1.0, 2.0], len(values))
        yield np.maximum(values, limits), values < limits


def test_lilliefors_agrees_with_statsmodels():
    from statsmodels.stats.diagnostic import lilliefors as reference

    for values, _ in samples(10, smallest=8):
        assert lilliefors(values) == approx(reference(values)[0])


def test_kaplan_meier_agrees_with_scipy_on_flipped_data():
    for values, is_censored in samples(30, smallest=15):
        survival = stats.ecdf(stats.CensoredData.right_censored(100 - values, is_censored)).sf
        area = np.sum(np.diff(survival.quantiles, prepend=0) * np.r_[1, survival.probabilities[:-1]])
        assert kaplan_meier(values, is_censored).restricted_mean == approx(100 - area)


def test_without_nondetects_the_censored_methods_are_the_plain_ones():
    values, none = np.array([1.0, 2, 2, 5, 9]), np.zeros(5, bool)
    assert kaplan_meier(values, none) == approx((3.8, stats.sem(values), 3.8))
    assert robust_ros(values, none).tolist() == values.tolist()


def test_ros_recovers_a_lognormal_mean_with_a_limit_above_every_value():
    values = np.random.default_rng(1).lognormal(0, 0.5, 5000)
    limits = np.resize([0.7, 1.0, 50.0], len(values))
    assert robust_ros(np.maximum(values, limits), values < limits).mean() == approx(np.exp(0.125), rel=0.03)


def test_a_change_of_unit_scales_amounts_and_nothing_else():
    amounts = ("mean", "median", "geometric_mean", "minimum", "maximum", "sd", "upper_bound", "upl", "upl_lognormal")
    for limits, is_censored in samples(15):
        values = np.where(is_censored, limits / 2, limits)
        one, tiny = (summarise(values * k, limits * k, is_censored, bias=0.05).figures for k in (1, 2.0**-70))
        for key, figure in one.items():
            scale = 2.0**70 if key in amounts or key.startswith(("km_", "ros_")) else 1
            assert tiny[key] is None if figure is None else tiny[key] * scale == approx(figure, abs=1e-9), key


@pytest.mark.parametrize(
    ("values", "censored", "key", "reason"),
    [
        ([1], [0], "sd", "needs 2 or more values"),
        ([1, 2], [0, 0], "shapiro_w", "needs 3 or more values"),
        ([0.3, 0.1 + 0.2, 0.3], [0, 0, 0], "lilliefors_log", "needs values that differ"),
        ([-1, 2, 3], [0, 0, 0], "geometric_mean", "needs values above zero"),
        ([-4, 1, 3], [0, 0, 0], "rsd_percent", "needs a mean above zero"),
        ([1, 2, 3], [1, 1, 1], "upl", "needs a detected value"),
        ([1, 2, 3], [1, 1, 0], "km_mean", "needs 2 or more different detected values"),
        (range(1, 21), [1] * 17 + [0] * 3, "ros_mean", "needs no more than 80% non-detects"),
    ],
)
def test_an_unsupported_statistic_is_null_with_its_reason(values, censored, key, reason):
    values = np.array(values, float)
    summary = summarise(values, values, np.array(censored, bool))
    assert summary.figures[key] is None
    assert key in summary.unsupported[reason]


@pytest.mark.parametrize("limit", [np.nan, 0])
def test_a_substitute_with_no_limit_is_not_taken_for_one(limit):
    summary = summarise(np.array([0.0, 1, 2, 3]), np.array([limit, 1, 2, 3]), np.array([1, 0, 0, 0], bool))
    assert summary.figures["km_mean"] is None and summary.figures["mean"] == 1.5


@pytest.mark.parametrize(("size", "ratio"), [(7, 94 / 99), (8, 93 / 98), (11, 91 / 98), (14, 88 / 97)])
def test_dixons_ratio_changes_with_the_count(size, ratio):
    assert dixon_ratio(np.r_[1.0:size, 100]) == approx(ratio)


def test_dixon_tests_both_ends_against_its_critical_value():
    assert find_outliers(np.array([0, 0.058, 1])).tolist() == [False, False, True]
    assert find_outliers(np.array([0, 0.942, 1])).tolist() == [True, False, False]
    assert not find_outliers(np.array([0, 0.06, 1])).any()


@pytest.mark.parametrize("size", [3, 7, 8, 10, 11, 13, 14, 24])
def test_dixons_table_flags_one_normal_sample_in_twenty_at_an_end(size):
    rows = np.sort(np.random.default_rng(size).normal(size=(1500, size)))
    assert np.mean([find_outliers(row)[-1] for row in rows]) == approx(0.05, abs=0.02)


def test_rosner_sees_through_masking_and_stops_at_equal_values():
    assert find_outliers(np.r_[np.linspace(-1, 1, 27), 6, 6, 6]).sum() == 3
    assert find_outliers(np.r_[np.ones(39), 6]).sum() == 1
