"""The acceptance criteria on made-up sheets, as built in and as a user's criteria.toml changes them."""

import pytest
from pytest import approx

from tests.builders.field_sheets import (
    ANALYZER_SHEET,
    WHOLE_SHEET,
    analyzer_runs,
    audit_findings,
    failures,
    head,
    method_5,
    method_7e,
    table,
    train_runs,
)
from transforms.field_data.definitions import load_criteria
from warehouse.errors import UsageError

FAST = train_runs(vm=(44.812, 53.1, 44.391))
LEAKY = method_5(train_runs(leak=(0.004, 0.035, 0.006)))
SMALL = train_runs(nozzle=0.2, vm=(28.7, 29.6, 28.4), water=(66.0, 72.0, 63.0))
SLOW = train_runs(minutes=120, nozzle=0.177, leak=(0.004, 0.018, 0.006))
BLANK_ROWS = {"volume": ("Acetone rinse volume", "mL", ".0f"), "blank": ("Acetone blank correction", "mg", ".1f")}
BLANKED = train_runs(volume=100, blank=(0.5, 2.5, 0.5), catch=lambda r: r.filter + r.rinse - r.blank)
# The criterion, the sheet, the runs that fail, the first one's value, its limit in words, and whether that has a †.
CASES = [
    ("isokinetic_rate", method_5(FAST), ["2"], FAST[1].isokinetic_rate, "90 to 110%", True),
    ("leak_rate", LEAKY, ["2"], 0.035, "at most 0.02 cfm", False),
    ("leak_rate", method_5(SLOW), ["2"], 0.018, f"at most {0.04 * 46.275 / 120:.3f}", False),
    ("post_meter_factor", method_5(train_runs(post_y=1.04)), [None], 100 * (1.04 / 0.972 - 1), "-5 to 5%", True),
    ("sampling_time", method_5(train_runs(minutes=(60, 57, 60))), ["2"], 57, "at least 60 min", False),
    ("sample_volume", method_5(SMALL), ["1", "2", "3"], SMALL[0].sample_volume, "at least 30 dscf", False),
    ("acetone_blank", method_5(BLANKED, WHOLE_SHEET | BLANK_ROWS), ["2"], 2.5, "at most 0.79 mg", True),
    ("calibration_error", method_7e(analyzer_runs(direct_mid=47.5)), [None], 47.5 - 50.2, "-2 to 2% of span", True),
    (
        "system_bias",
        method_7e(analyzer_runs(upscale_before=(48.4, 47.0, 45.5), upscale_after=(47.0, 45.5, 44.2))),
        ["3"],
        50 - 44.2,
        "at most 5% of span",
        True,
    ),
    (
        "drift",
        method_7e(analyzer_runs(upscale_after=(48.1, 47.9, 51.6))),
        ["3"],
        51.6 - 47.9,
        "at most 3% of span",
        True,
    ),
]


@pytest.fixture(scope="module")
def audited(load_each):
    responses = {"zero_before": 0.1, "zero_after": 0.1, "upscale_before": 2.4, "upscale_after": 2.1}
    others = {
        "at the limit": method_5(train_runs(leak=0.02)),
        "two runs": method_5(train_runs(2)),
        "201A": head("1-4 and 201A") + table(FAST, WHOLE_SHEET),
        "low span": method_7e(analyzer_runs(span=5, cylinder=2.2, direct_mid=2.5, raw=(3.1, 3.3, 2.9), **responses)),
        "coal's Fd": method_7e(analyzer_runs(fd=9780)),
        "odd CO2": method_7e(analyzer_runs(co2=(9.6, 13.0, 9.7)), ANALYZER_SHEET | {"co2": ("CO2", "%", ".2f")}),
        "no leak check": method_5(train_runs(), leak=None),
    }
    return load_each({number: text for number, (_, text, *_) in enumerate(CASES)} | others)


@pytest.mark.parametrize("number", range(len(CASES)), ids=[case[0] for case in CASES])
def test_a_failed_criterion_names_its_run_and_limit_and_drops_no_run(audited, number):
    loaded, (criterion, _, runs, value, limit, is_marked) = audited[number], CASES[number]
    assert failures(loaded) == {(criterion, run) for run in runs}
    check = loaded.rows("method_checks", verdict="failed")[0]
    assert (check["value"], check["is_limit_confirmed"]) == (approx(value, rel=0.002), not is_marked)
    (finding,) = audit_findings(loaded)
    assert (finding["code"], finding["severity"]) == ("criterion_failed", "warning")
    assert limit in finding["message"]
    assert runs == [None] or f"run {runs[0]}" in finding["message"].lower()
    assert ("†" in finding["message"]) == is_marked
    assert [row["n_averaged"] for row in loaded.rows("test_factors", unit="lb/hr")] == [3]


def test_a_value_at_its_limit_passes(audited):
    loaded = audited["at the limit"]
    assert [row["verdict"] for row in loaded.rows("method_checks", criterion="leak_rate")] == ["passed"] * 3


def test_two_runs_are_too_few(audited):
    assert failures(audited["two runs"]) == {("runs", None)}


def test_method_201a_has_wider_isokinetic_limits(audited):
    loaded = audited["201A"]
    (check,) = loaded.rows("method_checks", step_name="isokinetic rate", run="2")
    assert check["value"] > 110
    assert (check["least"], check["most"], check["verdict"]) == (80, 120, "passed")


def test_half_a_ppm_passes_on_a_low_span(audited):
    loaded = audited["low span"]
    for criterion, percent in (("calibration_error", 6), ("system_bias", 8), ("drift", 6)):
        check = loaded.rows("method_checks", criterion=criterion)[0]
        assert (check["value"], check["verdict"]) == (approx(percent), "passed")


def test_another_fuels_f_factor_fails(audited):
    loaded = audited["coal's Fd"]
    assert failures(loaded) == {("f_factor", None)}
    assert "bituminous coal" in audit_findings(loaded)[0]["message"]


def test_o2_and_co2_that_the_fuel_cannot_give_fail(audited):
    loaded = audited["odd CO2"]
    assert failures(loaded) == {("fuel_factor", "2")}
    assert loaded.rows("method_checks", verdict="failed")[0]["value"] == approx((20.9 - 4.35) / 13)


def test_a_criterion_without_its_reading_is_not_checkable_and_no_warning(audited):
    loaded = audited["no leak check"]
    checks = loaded.rows("method_checks", criterion="leak_rate")
    assert {(row["verdict"], row["message"]) for row in checks} == {("not checkable", "Missing: post-test leak rate.")}
    assert audit_findings(loaded) == []


def test_a_user_changes_adds_and_switches_off_criteria(read, tmp_path):
    (tmp_path / "criteria.toml").write_text(
        """
        [sample_volume]
        least = 42
        [leak_rate]
        is_on = false
        [hot_stack]
        name = "stack temperature"
        applies_to = "train"
        value = "{stack_temp}"
        unit = "°F"
        most = 315
        """,
        encoding="utf-8",
    )
    loaded = read(LEAKY, layouts=tmp_path)
    assert [run.sample_volume < 42 for run in train_runs()] == [False, False, True]
    assert failures(loaded) == {("sample_volume", "3"), ("hot_stack", "2")}
    assert loaded.rows("method_checks", criterion="leak_rate") == []
    (added,) = loaded.rows("method_checks", criterion="hot_stack", verdict="failed")
    assert added["message"] == "Run 2: the stack temperature is 318.9 °F; the limit is at most 315 °F."


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[leak_rate]\nmaximum = 0.03", r"\[leak_rate\].*`maximum` is no key.*most"),
        ("[leak_rates]\nmost = 0.03", r"\[leak_rates\].*needs a `name`"),
        ('[leak_rate]\nvalue = "{leek_rate}"', r"\{leek_rate\} is no quantity"),
        ('[leak_rate]\nmost = "0.02 +"', r"\[leak_rate\]"),
        ('[leak_rate]\nmethods = "("', r"\[leak_rate\]"),
        ('[runs]\nleast = "three"', "must be numbers"),
        ("[leak_rate\nmost = 1", "not valid TOML"),
    ],
)
def test_a_bad_criteria_file_is_refused_with_its_name_and_the_fault(tmp_path, text, words):
    (tmp_path / "criteria.toml").write_text(text, encoding="utf-8")
    with pytest.raises(UsageError, match=rf"criteria\.toml.*{words}"):
        load_criteria([tmp_path])
