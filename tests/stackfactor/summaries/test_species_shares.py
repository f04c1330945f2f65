import pandas as pd
import pytest

from stackfactor.profiles.shares import average_profiles, oxide_ratio, reconstruct, species_names
from transforms.vocabulary.pollutants import builtin_pollutants


def masses(text):
    pairs = (entry.strip().rsplit(" ", 1) for entry in text.split(","))
    return {builtin_pollutants().match(name).name: float(value) for name, value in pairs}


def counted(parts):
    return {part.species: part.counted for part in parts}


# CEPEI 2016, Appendix D: the means of three runs, in µg/dscm.
TWO_STROKE = masses("""OC 8180, EC 67.8, Backup OC 506, Al 0.196, Ba 0.635, Br 0.0646, Ca 14.0, Cl 0.415, Cr 0.0562,
    Cu 0.726, Fe 0.778, K 0.385, Mg 0.330, Mo 1.71, Na 0.333, P 1.18, Rb 0.0106, S 22.1, Si 7.57, Sr 0.0180, U 0.0302,
    Y 0.0415, Zn 4.61, Zr 0.0545, Sulfate 21.7, Nitrate 17.0, Chloride 4.42, Ammonium 6.12, Soluble Na 2.40""")
RICH_BURN = masses("""OC 899, EC 26.7, Backup OC 167, Al 0.608, Ba 0.51, Br 0.00792, Ca 8.07, Cl 0.387, Co 0.263,
    Cr 0.14, Cu 0.543, Fe 35.2, K 0.206, La 0.365, Mg 0.252, Mn 0.168, Mo 1.09, Na 1.41, Ni 0.0597, P 0.734, S 15.4,
    Se 0.014, Si 33.8, Sn 0.135, V 0.0556, Zn 4.72, Sulfate 38.1, Nitrate 5.84, Chloride 4.62, Ammonium 10.6,
    Soluble Na 0.276""")


@pytest.mark.parametrize(("engine", "published"), [(TWO_STROKE, 98), (RICH_BURN, 80)])
def test_organic_carbon_as_in_cepeis_table_5_2(engine, published):
    parts = counted(reconstruct(engine))
    assert 100 * parts["Organic carbon"] / sum(parts.values()) == pytest.approx(published, abs=2)


@pytest.mark.parametrize(
    ("element", "ratio"), [("Aluminum", 1.889), ("Silicon", 2.139), ("Calcium", 1.399), ("Iron", 1.430), ("Bromine", 1)]
)
def test_oxide_ratios(element, ratio):
    assert oxide_ratio(element) == pytest.approx(ratio, abs=0.001)


def test_nothing_is_counted_twice():
    given = masses("OC 10, EC 1, TC 11, Naphthalene 2, Sulfate 9.606, S 4.206, Chloride 2, Cl 1.5, Na 1, Soluble Na 1")
    assert counted(reconstruct(given)) == pytest.approx(
        {
            **masses("OC 10, EC 1, Sulfate 9.606, Chloride 2, Soluble Na 1, Cl 0, Na 0"),
            "Sulfur": 80.06 / 32.06,  # one unit of it is not in the sulfate
        },
        abs=0.001,
    )


def test_adjusting_organic_carbon():
    assert counted(reconstruct(TWO_STROKE, 1.2, True))["Organic carbon"] == pytest.approx((8180 - 506) * 1.2)


@pytest.mark.parametrize(
    ("given", "options", "reason"),
    [
        ("OC 1, Fe 1", (), "elemental carbon not"),
        ("OC 0, EC -1", (), "no species"),
        ("OC 1, EC 1", (1, True), "backup"),
    ],
)
def test_what_makes_no_profile(given, options, reason):
    with pytest.raises(ValueError, match=reason):
        reconstruct(masses(given), *options)


def test_every_species_is_in_the_vocabulary():
    unknown = [name for name in species_names() if not builtin_pollutants().get(name)]
    assert all(name.startswith("Backup") for name in unknown)


def test_a_species_that_one_test_lacks_counts_as_zero():
    rows = [(1, "OC", 80), (1, "Iron", 20), (2, "OC", 100)]
    tests = pd.DataFrame(rows, columns=["test_key", "species", "percent"]).assign(kind="", is_detected=True, fuel=None)
    found = average_profiles(tests, ["fuel"])
    assert found[["species", "percent", "n_tests", "n_measured"]].values.tolist() == [
        ["OC", 90, 2, 2],
        ["Iron", 10, 2, 1],
    ]
