"""When the printed figure is the value, and when ours is."""

import random

import numpy as np
import pytest

from tests.transforms.factors.reports import AT_68, BY_FD, CO, DSCFM, FLOW, OXYGEN, PPM, RATE, report, row
from transforms.records.digits import true_rounding

HP = np.array([2011, 1987, 2042])
POWER = row("Power", "hp", HP)
CATCH_LAYOUT = """
name = "catch"
[[tables]]
headers = ["Catch", "Vm"]
[tables.columns]
Catch = { pollutant = "PM", unit = "mg" }
Vm = { field = "sample_volume_dscf", unit = "dscf" }
"""


@pytest.mark.parametrize(("gap", "codes"), [(1.03, []), (1.25, ["reported_disagrees"])])
def test_a_default_f_factor_does_not_replace_the_printed_factor(load, gap, codes):
    loaded = load(report(CO, OXYGEN, row("CO", "lb/MMBtu", BY_FD * gap)))
    assert loaded.value("CO", "lb/MMBtu") == pytest.approx(BY_FD.mean() * gap, rel=1e-3)
    assert loaded.codes == codes


def test_other_units_follow_from_the_printed_rate(load):
    loaded = load(report(CO, DSCFM, POWER, row("CO", "lb/hr", RATE * 1.04)))
    assert loaded.value("CO", "lb/hp-hr") == pytest.approx((RATE / HP).mean() * 1.04, rel=1e-3)
    assert loaded.value("CO", "ppmvd") == pytest.approx(PPM.mean())


def test_rated_power_times_load_replaces_neither_the_factor_nor_the_rate(load):
    rows = [row("CO", "lb/hr", RATE), row("Load", "%", ["95"] * 3), row("CO", "g/hp-hr", RATE * 453.59 / 1840)]
    loaded = load(report(*rows, facts="Rating: 2000 hp"))
    assert loaded.value("CO", "lb/hp-hr") == pytest.approx(RATE.mean() / 1840, rel=1e-3)
    assert loaded.value("CO", "lb/hr") == pytest.approx(RATE.mean(), rel=1e-3)
    assert loaded.codes == []


def test_one_flow_for_the_whole_test_does_not_replace_each_runs_rate(load):
    printed = RATE / FLOW * [4612, 5012, 5412]
    loaded = load(report(CO, row("CO", "lb/hr", printed), facts=f"{AT_68}\nStack flow: 5012 dscfm"))
    assert list(loaded.runs("CO", "lb/hr").values()) == pytest.approx(printed, rel=1e-3)
    assert loaded.codes == []


def test_a_flow_from_another_table_does_not_replace_the_printed_rate(load):
    sheets = {"Gases": report(CO, row("CO", "lb/hr", RATE * 1.03), facts=AT_68), "Flows": report(DSCFM, facts=AT_68)}
    loaded = load(sheets)
    assert loaded.value("CO", "lb/hr") == pytest.approx(RATE.mean() * 1.03, rel=1e-3)
    assert loaded.codes == []


def test_a_warning_says_that_the_printed_figure_is_used_when_it_is(load):
    loaded = load(report(row("CO", "lb/hr", RATE), DSCFM, OXYGEN, row("CO", "lb/MMBtu", BY_FD * 1.25)))
    (finding,) = loaded.rows("findings", severity="warning")
    assert "lb/hr, which is used" in finding["message"]


def test_a_printed_average_is_kept_over_runs_that_rest_on_a_default(load):
    loaded = load(report(CO, OXYGEN, row("CO", "lb/MMBtu", [""] * 3, BY_FD.mean() * 1.03)))
    assert loaded.value("CO", "lb/MMBtu") == pytest.approx(BY_FD.mean() * 1.03, rel=1e-3)
    assert loaded.codes == []


@pytest.mark.parametrize("slip", [[1000, 1000, 1000], [1, 1, 1.3]])
def test_no_default_explains_a_slipped_decimal_or_one_stray_run(load, slip):
    loaded = load(report(CO, DSCFM, row("CO", "lb/hr", RATE * slip)))
    assert loaded.value("CO", "lb/hr") == pytest.approx(RATE.mean(), rel=1e-3)
    assert loaded.codes == ["reported_disagrees"]


def test_a_printed_rate_that_is_finer_than_its_inputs_is_kept(load):
    printed = RATE / PPM * [2.4, 2.3, 2.4]
    loaded = load(report(row("CO", "ppmvd", "222"), DSCFM, POWER, row("CO", "lb/hr", printed), facts=AT_68))
    assert loaded.value("CO", "lb/hr") == pytest.approx(printed.mean(), rel=1e-3)
    assert loaded.value("CO", "lb/hp-hr") == pytest.approx((printed / HP).mean(), rel=1e-3)
    assert loaded.codes == []


def test_an_average_that_is_finer_than_its_runs_is_kept(load):
    assert load(report(row("CO", "lb/hr", ["0.01", "0.01", "0.02"], "0.0151"))).value("CO", "lb/hr") == 0.0151


def test_stated_inputs_that_two_printed_figures_contradict_are_held(load):
    printed = [row("CO", "lb/hr", RATE * 1.3), row("CO", "g/hp-hr", RATE * 1.3 * 453.59 / HP)]
    loaded = load(report(CO, DSCFM, POWER, *printed, facts=AT_68))
    assert {row["code"] for row in loaded.rows("quarantine")} == {"inputs_disagree"}
    assert [row for row in loaded.rows("test_factors") if row["value"] is not None] == []
    assert loaded.codes == ["test_held"]


@pytest.mark.parametrize(("ppm", "rate"), [("<0.50", "0.011"), ("0.50", "<0.011"), ("ND", "0.011")])
def test_a_non_detect_in_one_unit_is_so_in_all(load, ppm, rate):
    factor = load(report(row("CO", "ppmvd", [ppm] * 3), row("CO", "lb/hr", [rate] * 3))).factor("CO", "lb/hr")
    assert (factor["value"], factor["qualifier"]) == (pytest.approx(0.0055), "<<")


def test_a_rate_too_small_to_print_leaves_its_concentration_detected(load):
    factor = load(report(row("CO", "ppmvd", ["0.21"] * 3), DSCFM, row("CO", "lb/hr", ["<0.01"] * 3))).factor(
        "CO", "ppmvd"
    )
    assert (factor["value"], factor["qualifier"]) == (pytest.approx(0.21), "")


@pytest.mark.parametrize(
    "rows",
    [
        [row("CO", "lb/hr", ["1234", "1261", "1243"], "1200")],
        [row("CO", "lb/hr", ["1100", "1100", "1200"], "1100")],
        [
            CO,
            row("Flow", "dscfm", ["1000", "1100", "1000"]),
            row("CO", "lb/hr", RATE / FLOW * [1049, 1149, 1049] * 1.04),
        ],
        [row("CO", "lb/hr", RATE), POWER, row("CO", "lb/MWh", RATE / HP / 0.0007457 / 0.92)],
    ],
)
def test_placeholder_zeros_and_electrical_output_raise_nothing(load, rows):
    assert load(report(*rows, facts=AT_68)).codes == []


def test_the_true_value_lies_within_the_rounding_of_figures_printed_to_significant_digits():
    rng = random.Random(12)
    for _ in range(300):
        digits, exact = rng.randint(2, 3), np.array([10 ** rng.uniform(3, 6) for _ in range(3)])
        printed = np.array([float(f"{value:.{digits}g}") for value in exact])
        assert (np.abs(printed - exact) <= true_rounding(printed, np.full(3, 0.5), np.zeros(3, int))).all()


def test_a_zero_among_fuller_figures_is_significant():
    assert true_rounding(np.array([4300.0, 4312.0]), np.full(2, 0.5), np.zeros(2, int)).tolist() == [0.5, 0.5]


def test_a_catch_and_its_sample_volume_give_a_concentration_and_no_mass(load, tmp_path):
    catch, volume = np.array([12.31, 14.02, 11.87]), np.array([61.12, 60.45, 62.03])
    (tmp_path / "catch.toml").write_text(CATCH_LAYOUT)
    runs = [f"T,{run},{mg},{dscf}" for run, mg, dscf in zip("123", catch, volume, strict=True)]
    loaded = load("\n".join(["Test ID,Run,Catch,Vm", *runs, f"T,Average,{catch.mean():.2f},"]), layouts=tmp_path)
    assert loaded.value("PM", "mg/dscm") == pytest.approx((catch / volume).mean() / 0.3048**3)
    assert loaded.rows("test_factors", unit="mg") == loaded.codes == []
