"""Published examples. Those computed from unrounded inputs hold to 1%."""

import numpy as np
import pytest
from pytest import approx

from stackfactor.factors.statistics.outliers import find_outliers, rosner_steps
from stackfactor.factors.statistics.summary import summarise


def figures(text, **options):
    limits = np.array([float(word.lstrip("<")) for word in text.split()])
    is_censored = np.array([word.startswith("<") for word in text.split()])
    return summarise(np.where(is_censored, limits / 2, limits), limits, is_censored, **options).figures


def test_the_engine_memos_factor_report():
    found = figures("1.05E-02 5.70E-03 1.23E-02")
    assert [found[key] for key in ("mean", "sd", "n", "rsd_percent")] == approx([9.50e-3, 3.41e-3, 3, 35.9], rel=1e-3)


@pytest.mark.parametrize(
    ("values", "published"),
    [
        (
            "1.08e-4 4.51e-5 6.88e-5 1.26e-4 2.15e-5 2.36e-4",
            [6, 1.01e-4, 8.83e-5, 7.74e-5, 7.68e-5, 80, 1.48e-4, 3.80e-4, 0.916, 0.205],
        ),
        ("7.74e-4 2.16e-3 1.56e-3", [3, 1.50e-3, 1.56e-3, 1.38e-3, 6.97e-4, 116, 2.26e-3, 7.10e-3, 0.994, 0.203]),
    ],
    ids=["turbines", "four-stroke engines"],
)
def test_cepei_2016(values, published):
    found = figures(values, bias=0.065, confidence=0.90)
    keys = "n mean median geometric_mean sd uncertainty_percent upper_bound upl shapiro_w lilliefors"
    assert [found[key] for key in keys.split()] == approx(published, rel=0.01)


def test_kaplan_meier_of_beal_2010():
    found = figures(
        "<1 <1 2 2.5 2.8 <3 3.4 3.9 <4 <4 <4 4.5 4.9 5.5 5.5 5.5 <6 6.7 6.9 7.4 <9 9.5 <10 <10 10 15 49 200 9060"
    )
    assert [found["km_mean"], found["km_se"], found["km_mean_restricted"]] == approx(
        [325.34, 315.00, 325.20], abs=0.005
    )


def test_robust_ros_of_epa_2009():
    found = figures(
        "<2 <2 <2 <5 <5 <5 3.3 5.3 6.3 7.7 8.4 9.5 10 11.9 12.1 12.6 16.9 17.9 21.6 22.7 34.5 45.9 53.6 77.2 106.3"
    )
    assert [found["ros_mean"], found["ros_sd"] / found["ros_mean"]] == approx([19.8277, 1.3047], abs=5e-5)


def test_rosner_of_epa_2009():
    text = """3.34 5.39 5.74 6.88 5.85 5.59 5.96 1.47 2.57 5.39 1.91 1.74 23.23 1.82 2.02 6.12 6.05 5.18 4.43 1.00 8.64
        5.34 5.53 4.42 35.45"""
    values = np.array(text.split(), float)
    assert [r for _, r, _ in rosner_steps(values, 2)] == approx([3.931, 4.160], abs=5e-4)
    assert values[find_outliers(values)].tolist() == [23.23, 35.45]


def test_prediction_limit_of_uplforoar():
    text = "1 2 1.5 1.2 3 2.2 0.2 0.4 0.7 0.1 0.2 0.3 1.1 1.2 1.3 0.1 0.1 0.15 0.16 0.19 1.8"
    found = figures(text, future_values=3)
    assert found["upl"] == approx(2.2070, abs=5e-5)
    assert (found["distribution"], found["upl_lognormal"]) == ("lognormal", approx(4.809, rel=0.003))
