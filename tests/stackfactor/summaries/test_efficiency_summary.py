"""API 347's test efficiencies give its means."""

import pandas as pd
import pytest

from stackfactor.efficiencies.summary import controlled, counted_device, loading_factor, summarise

# The 15 carbon adsorbers, then T-1, T-3, T-6, T-7 and T-8.
DEVICES = ["Carbon adsorber"] * 15 + ["Thermal oxidizer", "Thermal oxidizer", "Flare"] + ["Thermal oxidizer"] * 2
TESTS = {
    "Benzene": "99.95 100 99.99 100 99.98 99.86 99.99 99.97 100 99.96 99.96 99.89 100 99.99 99.99 "
    "100 99.16 100 100 100",
    "Toluene": "99.62 99.99 99.98 100 99.97 99.91 99.96 99.85 99.99 99.88 99.97 99.86 99.99 99.99 99.98 "
    "100 99.08 96.42 98.82 100",
    "Hexane": "99.97 100 99.99 100 99.98 99 99.97 99.99 100 99.95 99.98 99.9 99.93 99.85 99.75 "
    "100 99.56 100 99.57 98.29",
    "VOC": "99.9 99.94 99.77 98.63 99.77 98.44 95.68 97.57 98.48 95.47 99.83 99.9 96.25 92.52 87.44 "
    "99.77 99.5 99.45 99.66 99",
}
MEANS = {"Benzene": (99.97, 99.83), "Toluene": (99.93, 98.86), "Hexane": (99.88, 99.48), "VOC": (97.30, 99.47)}


def summary(percents, devices, points=None):
    tests = pd.DataFrame({"percent": percents, "device": devices, "point": points or range(len(percents))})
    return summarise(tests.assign(qualifier=""), ["device"])


@pytest.mark.parametrize("pollutant", MEANS)
def test_mean_efficiencies(pollutant):
    devices = [counted_device("Loading rack", device) for device in DEVICES]
    found = summary(list(map(float, TESTS[pollutant].split())), devices)
    assert list(found["n"]) == [15, 5]
    assert list(found["mean"]) == pytest.approx(MEANS[pollutant], abs=0.01)


def test_the_mtbe_mean_carries_the_misprinted_total_of_c14():
    others = [99.99, 100, 100, 100, 99.78, 99.99, 100, 99.88, 99.99, 99.58, 99.61, 99.17, 98.49]
    printed, summed = (100 * (1 - 610776.55 / inlet) for inlet in (45404578, 1176066 + 12743281 + 33523709))
    assert summary([*others, printed], "CA")["mean"][0] == pytest.approx(99.652, abs=0.001)
    assert summary([*others, summed], "CA")["mean"][0] == pytest.approx(99.656, abs=0.001)


def test_the_controlled_mtbe_factor():
    assert controlled(loading_factor("MTBE", "oxygenated")[0], 99.652) == pytest.approx(0.245, rel=0.01)


def test_loading_factors():
    assert loading_factor("Benzene", "normal", vapor_balance=True)[0] == pytest.approx(8.82)
    assert loading_factor("MTBE", "normal")[0] == 0
    assert loading_factor("NOx", "normal") is None


def test_only_a_loading_racks_flare_counts_as_an_oxidizer():
    assert counted_device("Kiln", "Flare") == "Flare"


def test_repeat_tests_of_one_source_count_once():
    (row,) = summary([90, 92, 99], "SCR", points=[1, 1, 2]).to_dict("records")
    assert (row["n"], row["n_tests"], row["mean"]) == (2, 3, 95)


@pytest.mark.parametrize(("gasoline", "mtbe"), [("reformulated", 8.7), ("reformulated-oxygenated", 11.9)])
def test_the_vapor_of_reformulated_gasolines(gasoline, mtbe):
    shares = {"MTBE": mtbe, "Benzene": 0.4, "Toluene": 1.1, "Ethylbenzene": 0.1, "Xylenes": 0.4}
    for pollutant, percent in (shares | {"Hexane": 1.4, "Isooctane": 0.7}).items():
        assert loading_factor(pollutant, gasoline)[0] == pytest.approx(5.9 * percent)
