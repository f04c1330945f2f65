import numpy as np
import pandas as pd
import pytest
from pytest import approx

from stackfactor.factors.ratings import rules
from stackfactor.factors.ratings.factor import rate_factor, representativeness
from stackfactor.factors.ratings.suggestion import suggest_ratings
from stackfactor.factors.statistics.support import Unsupported

SOUND = {
    **{f"{check}_{end}": np.nan for check in rules()["checks"] for end in ("low", "high")},
    "source_type": "Boiler",
    "method": "EPA Method 5",
    "n_runs": 3,
    "run_spread": 1.5,
    "has_operating_rate": True,
    "has_comment": False,
    "is_recomputed": True,
    "disagrees": False,
    "is_from_field_data": False,
    **dict.fromkeys(["audited_criteria", "passed_criteria", "failed_criteria", "failed_lesser_criteria"]),
    "disagreeing_steps": None,
    "isokinetic_percent_low": 90.0,
    "isokinetic_percent_high": 110.0,
}
NO_CHECKS = {"isokinetic_percent_low": np.nan, "isokinetic_percent_high": np.nan}
BARE = NO_CHECKS | {"method": None, "n_runs": None, "run_spread": np.nan, "is_recomputed": False}
CASES = [
    ({}, "A", "within their limits"),
    ({"method": "201A/202"}, "A", "a published method"),
    (NO_CHECKS, "B", "no method check"),
    ({"method": "our own wand"}, "B", "Method C"),
    ({"isokinetic_percent_low": 89.0}, "C", "isokinetic"),
    ({"analyzer_bias_percent_low": -5.1, "analyzer_bias_percent_high": 0.0}, "C", "bias"),
    ({"analyzer_drift_percent_low": 0.0, "analyzer_drift_percent_high": 3.1}, "C", "drift"),
    ({"blank_percent_low": 20.0, "blank_percent_high": 20.0}, "C", "blank"),
    ({"run_spread": 10, "has_comment": True}, "A", "Sampling and process data B"),
    ({"run_spread": 1.6}, "B", "Sampling and process data C"),
    ({"run_spread": 11, "has_comment": True}, "B", "Sampling and process data C"),
    ({"run_spread": 11}, "D", "over tenfold"),
    ({"disagrees": True}, "B", "Calculations C"),
    ({"isokinetic_percent_low": 85.0, "method": "EPA Method 201A"}, "A", "within their limits"),
    ({"isokinetic_percent_low": 79.0, "method": "EPA Method 201A"}, "C", "is outside 80 to 120%"),
    (NO_CHECKS | {"passed_criteria": "drift"}, "A", "meet the criteria for drift"),
    ({"failed_criteria": "post-test leak rate"}, "C", "fail the criteria for post-test leak rate"),
    ({"failed_lesser_criteria": "sampling time"}, "B", "usual limits for sampling time"),
    ({"isokinetic_percent_low": 89.0, "audited_criteria": "isokinetic_rate", "passed_criteria": "it"}, "A", "meet"),
    ({"is_recomputed": False, "is_from_field_data": True}, "A", "Calculations A: the result was recomputed from the"),
    ({"is_from_field_data": True, "disagreeing_steps": "velocity"}, "B", "C: the field readings do not give the"),
    (BARE, "C", "only an average"),
]


@pytest.mark.parametrize(("index", "case"), list(enumerate(CASES)))
def test_evidence_sets_the_suggestion(index, case):
    suggested = suggest_ratings(pd.DataFrame([SOUND | change for change, _, _ in CASES])).iloc[index]
    assert suggested["rating"] == case[1]
    assert case[2] in suggested["reasons"]


@pytest.mark.parametrize(
    ("sound_facilities", "n_sound", "letter"), [(20, 40, "A"), (19, 40, "B"), (5, 30, "C"), (20, 29, "D"), (0, 0, "E")]
)
def test_a_factors_letter_follows_its_facilities_and_their_ratings(sound_facilities, n_sound, letter):
    rating, reasons = rate_factor(25, sound_facilities, 40, n_sound)
    assert rating == letter
    assert f"{sound_facilities} of 25" in reasons


@pytest.mark.parametrize(
    ("count", "small", "expected"),
    [(11, False, "Highly"), (10, False, "Moderately"), (3, False, "Moderately"), (3, True, "Highly")],
)
def test_webfires_limits_are_those_of_perfect_tests(count, small, expected):
    found = representativeness(np.ones(count), np.full(count, 100.0), small)
    assert found.representativeness.startswith(expected)
    assert found.fqi == approx(count**-0.5)


def test_a_poor_test_that_would_raise_the_index_is_not_added():
    found = representativeness(np.array([100.0, 1, 2, 3, 50]), np.array([30.0, 80, 80, 80, 0]))
    assert found.representativeness == "Poorly representative"
    assert found[2:] == approx((100 / 80 / 3**0.5, 80, 3, 2))


def test_representativeness_needs_three_tests():
    with pytest.raises(Unsupported, match="3 or more"):
        representativeness(np.ones(2), np.full(2, 80.0))
