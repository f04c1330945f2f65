"""Units, non-detects, outliers and weights."""

import pytest
from pytest import approx

from stackfactor.factors import Selection
from stackfactor.factors.conversion import find_conversion_routes
from warehouse.errors import UsageError

KG, GJ_PER_MMBTU, KW_PER_HP = 0.45359237, 1.055056, 0.7456999
STORED = [
    "lb/MMBtu",
    "lb/hp-hr",
    "lb/MWh",
    "lb/MMscf",
    "lb/ton",
    "mg/L",
    "mg/dscm",
    "ppmvd as propane",
    "ppmvd @ 15% O2",
]


def scales(unit, fuel="Natural gas", source_type="Reciprocating engine", **options):
    routes = find_conversion_routes(Selection(unit=unit, **options), STORED, [(fuel, source_type)])
    return {route.stored_unit: route.scale for route in routes}


@pytest.mark.parametrize(
    ("unit", "stored", "scale"),
    [
        ("kg/GJ", "lb/MMBtu", KG / GJ_PER_MMBTU),
        ("ng/J", "lb/MMBtu", 1000 * KG / GJ_PER_MMBTU),
        ("g/kWh", "lb/hp-hr", 1000 * KG / KW_PER_HP),
        ("g/hp-hr", "lb/MMBtu", 1000 * KG * 0.007),
        ("lb/MMscf", "lb/MMBtu", 1020),
        ("lb/MMBtu", "lb/MMscf", 1 / 1020),
        ("lb/MMscf", "lb/hp-hr", 1020 / 0.007),
        ("lb/1000 gal", "mg/L", 3.785412e-3 / KG),
        ("kg/MWh", "lb/MWh", KG),
        ("mg/Nm3", "mg/dscm", 528 / 492),
        ("ppmvd @ 3% O2", "ppmvd @ 15% O2", 17.9 / 5.9),
    ],
)
def test_scales(unit, stored, scale):
    assert scales(unit)[stored] == approx(scale, rel=1e-6)


def test_unlike_things_are_not_converted():
    assert "lb/MWh" not in scales("g/kWh") and list(scales("kg/MWh")) == ["lb/MWh"]
    assert not scales("ppmvd")
    assert "lb/MMBtu" not in scales("lb/MMscf", "Diesel", heating_value=1000)
    assert "lb/MMBtu" not in scales("lb/MMscf", None)
    assert "lb/MMBtu" not in scales("g/hp-hr", source_type="Boiler")
    assert "lb/ton" not in scales("lb/MMBtu", "Bituminous coal")
    assert scales("lb/ton", "Bituminous coal", heating_value=13000)["lb/MMBtu"] == approx(26)


@pytest.mark.parametrize("unit", ["widgets", "inHg", "lb/MMBtu LHV", ""])
def test_a_unit_that_is_no_emission_is_refused(unit):
    with pytest.raises(UsageError, match="--unit"):
        scales(unit)


def test_a_conversion_states_its_constant(derive, lean_burn):
    gas = lean_burn(unit="lb/MMscf").factors.iloc[0]
    assert gas["mean"] == approx(5100) and "1,020 Btu/scf" in gas["conversion"]
    diesel = derive(fuel="diesel", unit="lb/hp-hr")
    assert diesel.factors["mean"].item() == approx(0.031, abs=5e-4)  # AP-42, Table 3.3-1
    assert any("7,000 Btu/hp-hr" in note for note in diesel.notes)
    assert derive(fuel="diesel", unit="lb/1000 gal").factors["mean"].item() == approx(4.41 * 137)


def test_a_fuel_with_no_default_needs_a_heating_value(derive):
    assert "--heating-value" in derive(fuel="LFG", unit="lb/MMscf").excluded["reason"].item()
    assert derive(fuel="LFG", unit="lb/MMscf", heating_value=500).factors["mean"].item() == approx(250)


def test_only_a_given_fuel_consumption_is_mixed_with_measured_values(lean_burn):
    assert lean_burn(unit="lb/hp-hr").tests["test_id"].tolist() == ["S4"]
    assert lean_burn(unit="lb/hp-hr", fuel_consumption=10_000).factors["mean"].item() == approx(0.22 / 4)


def test_nondetects_are_substituted_and_censored_side_by_side(derive):
    factor = derive(pollutant="Benzene", unit="lb/MMBtu").factors.iloc[0]
    assert (factor["qualifier"], factor["n_censored"], factor["mean"]) == ("<", 1, 2.5)
    # The only detected value under the limit of 2 is 1, which takes the non-detect's share.
    assert factor["km_mean"] == approx(2.5)
    assert 2.25 < factor["ros_mean"] < 2.75


def test_an_outlier_is_dropped_only_on_request(derive):
    kept, dropped = derive(pollutant="Toluene"), derive(pollutant="Toluene", drop_outliers=True)
    assert kept.tests.loc[kept.tests["is_outlier"], "value"].tolist() == [9]
    assert kept.factors["mean"].item() == approx(13.6 / 5)
    assert dropped.factors[["n", "n_tests", "n_outliers", "mean"]].iloc[0].tolist() == approx([4, 4, 1, 1.15])
    assert dropped.excluded[["left_out", "value"]].values.tolist() == [["outlier", 9]]


@pytest.fixture
def weigh(lean_burn, tmp_path):
    def run(text):
        (tmp_path / "shares.csv").write_text(text)
        return lean_burn(weights=tmp_path / "shares.csv").factors.iloc[0]

    return run


def test_a_share_is_split_among_its_values(weigh):
    factor = weigh("Manufacturer,weight\nacme,60%\nBolt,20%\nUntested,20%\n")
    assert factor[["mean", "weighted_mean", "weight_covered_percent"]].tolist() == approx([5, 0.75 * 3 + 0.25 * 9, 80])
    assert weigh("min_hp,max_hp,weight\n,600,1\n600,,1\n")["weighted_mean"] == approx(6)


def test_a_missing_weight_is_not_zero(weigh):
    assert "1 fit no row" in weigh("manufacturer,weight\nAcme,1\n")["not_computed"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "header"),
        ("colour,weight\nred,1", "header"),
        ("model,weight\nA,-1", "line 2"),
        ("model,weight\n\nA", "line 3"),
    ],
)
def test_bad_weights_name_the_place(weigh, text, message):
    with pytest.raises(UsageError, match=f"shares.csv.*{message}"):
        weigh(text)
