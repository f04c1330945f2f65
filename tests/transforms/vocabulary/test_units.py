import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from transforms.vocabulary.datafiles import read_toml
from transforms.vocabulary.units import convert, parse_unit, split_label, strip_basis

# Sizes from NIST Special Publication 811, to its seven digits.
LB_G, FT3_M3, BTU_J, HP_KW, GAL_L = 453.5924, 0.02831685, 1055.056, 0.7456999, 3.785412

SPELLINGS = [
    ("fraction", 1, ["ppm", "ppmv", "ppmvd @ 15% O2", "ppm@15%O2", "ppmC", "parts per million"]),
    ("fraction", 1e4, ["%", "%vd", "%vol, dry", "percent", "% (v/v)", "vol %"]),
    ("fraction", 1e-3, ["ppb", "ppbvd"]),
    ("mass_concentration", 1e-6 / LB_G * FT3_M3, ["µg/dscm", "μg/dscm", "ug/m^3", "µg/m³"]),
    ("mass_concentration", 1e-3 / LB_G * FT3_M3, ["mg/dscm", "(CORR 5% O2) MG/NM3", "mg m-3"]),
    ("mass_concentration", 1 / 7000, ["gr/dscf", "grains per dscf"]),
    ("mass_concentration", 1 / 700_000, ["gr/100 scf"]),
    ("mass_rate", 1, ["lb/hr", "lbs./hr.", "pounds per hour", "lb_hr", "#/hr"]),
    ("mass_rate", 2000, ["tons/hr"]),
    ("mass_rate", 1000 / LB_G / 24, ["kg/day"]),
    ("per_heat", 1, ["lb/MMBtu", "lb/10^6 Btu", "lb/10⁶ Btu", "lb_MMBtu", "lb/MM Btu", "lb per million Btu"]),
    ("per_heat", 1e-6, ["lb/TBtu", "lb/10¹² Btu", "10^-6 lb/MMBtu", "E-06 lb/MMBtu"]),
    ("per_heat", BTU_J / LB_G, ["kg/GJ"]),
    ("per_heat", BTU_J / LB_G / 1000, ["ng/J", "g/GJ", "mg/MJ"]),
    ("per_work", 1 / LB_G, ["g/hp-hr", "g/bhp-hr", "g/hphr", "g/hp·h", "gram/Horsepower-Hour", "g/hp/hr", "g_hp_hr"]),
    ("per_work", HP_KW / LB_G, ["g/kWh", "g/(kW·h)"]),
    ("per_work", HP_KW / 1000, ["lb/MWh", "lb/MW-hr"]),
    ("per_process", 1, ["lb/ton", "lb/ton of coal", "lbs/10 ³ gal", "lbs/1000 gals", "lb/E3GAL", "lb/MMscf"]),
    ("per_process", 2, ["kg/Mg", "kg/tonne"]),
    ("per_process", GAL_L / LB_G, ["mg/L"]),
    ("gas_flow", 1, ["dscfm", "acfm", "ft3/min"]),
    ("gas_flow", 1000 / 1440, ["1000 scfd", "Mscfd"]),
    ("liquid_flow", 60, ["gpm"]),
    ("volume", 1 / FT3_M3, ["m ³", "cubic meters"]),
    ("heat_rate", 1000 / BTU_J, ["GJ/hr"]),
    ("power", 1, ["bhp", "Horsepower-Hour/hr"]),
    ("power", 1 / HP_KW, ["kW", "ekW"]),
    ("volume_per_heat", 1, ["dscf/MMBtu"]),
    ("heat_per_gas", 1, ["Btu/scf"]),
    ("heat_per_liquid", 1, ["Btu/gal"]),
    ("heat_per_mass", 1 / 2.326, ["kJ/kg"]),
    ("heat_per_work", 1, ["Btu/bhp-hr"]),
    ("pressure", 1 / 25.4, ["mm Hg"]),
    ("other", 1, ["RPM", "ft/s", "minutes", "in. H2O", "lb/lbmol", "tons/yr"]),
]


@pytest.mark.parametrize(("kind", "scale", "texts"), SPELLINGS)
def test_spellings_in_any_case(kind, scale, texts):
    for text in texts:
        for variant in (text, text.upper(), text.lower(), text.title()):
            unit = parse_unit(variant)
            assert unit, variant
            assert (unit.kind, unit.scale) == (kind, pytest.approx(scale, rel=1e-6)), variant


def test_every_listed_spelling_is_a_unit_and_is_listed_once():
    spellings = [spelling for entry in read_toml("units.toml")["units"] for spelling in entry["spelled"]]
    assert len(spellings) == len(set(spellings))
    assert {spelling for spelling in spellings if not parse_unit(spelling)} <= {
        "rev", "mol", "mole", "gmol", "gmole", "kmol", "lbmol", "lbmole",
    }  # fmt: skip


@pytest.mark.parametrize(
    "text",
    ["", "widgets", "lb/MBtu", "ppmw", "MG/HR", "Mg/Hr", "lb/MW", "lb/", "ppmvd, wet", "ppm @ 25% O2", "100 hp",
     "103 hp", "1000 ppm", "ppm as stuff", "lb/°F", "lb hr", "ppm wet dry"],
)  # fmt: skip
def test_unknown_or_ambiguous_units_are_none(text):
    assert parse_unit(text) is None


@pytest.mark.parametrize(
    ("text", "fields"),
    [
        ("ppmvd @ 15% O₂", {"basis": "dry", "reference_o2": 15}),
        ("ppm", {"basis": None, "reference_o2": None, "is_percent": False}),
        ("gr/dscf corrected to 12% CO2", {"reference_co2": 12, "reference_o2": None}),
        ("(CORR 5% O2) MG/NM3", {"gas_state": "normal", "reference_o2": 5, "basis": None}),
        ("ppmvw as propane", {"basis": "wet", "as_species": "Propane"}),
        ("ppmC", {"as_species": "Carbon"}),
        ("dscfm at 60 °F", {"standard_temp_f": 60, "gas_state": "standard"}),
        ("Nm3/h at 0 °C", {"standard_temp_f": 32}),
        ("acfm", {"gas_state": "actual"}),
        ("MMBtu/hr (LHV)", {"heating_basis": "lower"}),
        ("MWe", {"electrical": True}),
        ("mg/L", {"per": "1000 gal"}),
        ("kg/10^6 m3", {"per": "MMscf"}),
    ],
)
def test_basis_is_kept_apart(text, fields):
    assert {field: getattr(parse_unit(text), field) for field in fields} == fields


def test_strip_basis():
    assert strip_basis("TOTAL NOX (AS NO2) (CORR 5% O2)") == ("TOTAL NOX", {"as_species": "NO2", "reference_o2": 5})
    assert strip_basis("CO (15% O2), dry") == ("CO", {"reference_o2": 15, "basis": "dry"})
    for label in ("Run 1 % O2", "Dry bulb", "As", "Flow at 350 °F", "Fuel flow (60 °F, 14.5 psia)"):
        assert strip_basis(label) == (label, {})


@pytest.mark.parametrize(
    ("label", "name", "unit"),
    [
        ("PM2.5 (µg/dscm)", "PM2.5", "µg/dscm"), ("O2 (%vol, dry)", "O2", "%vol, dry"), ("%O2", "O2", "%"),
        ("NOx, ppmvd @ 15% O2", "NOx", "ppmvd @ 15% O2"), ("CO lb/hr", "CO", "lb/hr"), ("nox_ppmvd", "nox", "ppmvd"),
        ("Flow [dscfm]", "Flow", "dscfm"), ("lb/hr", "", "lb/hr"), ("Hg_min_lb_MMBtu", "Hg_min", "lb_MMBtu"),
        ("Fuel HHV Btu/scf", "Fuel HHV", "Btu/scf"), ("Stack temp (F)", "Stack temp", "F"),
        ("Power (MW)", "Power", "MW"), ("PM 10 mg/dscm", "PM 10", "mg/dscm"), ("Mg mg/dscm", "Mg", "mg/dscm"),
        ("CO 10^-3 lb/hr", "CO", "10^-3 lb/hr"), ("Inlet Hexane (mg)", "Inlet Hexane", "mg"),
        ("Inlet mg MTBE", "Inlet MTBE", "mg"),
    ],
)  # fmt: skip
def test_split_label(label, name, unit):
    assert split_label(label) == (name, unit)


@pytest.mark.parametrize(
    "label",
    ["", "PM2.5 (TMF)", "Benzo(a)pyrene", "Mg", "K", "F", "MW", "Potassium (K)", "Magnesium (Mg)", "NOx @ 15% O2",
     "CO (lb/MBtu)", "co_lb_MBtu", "CO (lb/hr) x 1000", "CO 10^-4 lb/hr", "Steam M lb/hr"],
)  # fmt: skip
def test_labels_with_no_sure_unit(label):
    assert split_label(label) == (label, None)


def test_convert():
    assert convert(100, "°C", "deg F") == pytest.approx(212)
    assert convert(528, "°R", "K") == pytest.approx(528 / 1.8)
    assert convert(1, "tpy", "lb/yr") == pytest.approx(2000)
    assert convert(1, "Mg/hr", "kg/hr") == pytest.approx(1000)


@pytest.mark.parametrize(
    "pair",
    [("g/kWh", "lb/MMBtu"), ("ppmvd", "ppmvw"), ("ppm", "ppm @ 15% O2"), ("mg/Nm3", "mg/dscm"), ("rpm", "ft/s"),
     ("lb/ton", "lb/MMscf"), ("widgets", "lb"), ("ton/yr", "lb/hr")],
)  # fmt: skip
def test_convert_refuses(pair):
    with pytest.raises(ValueError, match=r"cannot be converted|not a known unit"):
        convert(1, *pair)


def test_conversions_round_trip():
    rng = random.Random(2)
    for units in (["lb/hr", "g/s", "kg/day"], ["°F", "°C", "K", "R"], ["ng/J", "lb/TBtu"], ["gal", "m3", "L"]):
        for _ in range(20):
            (one, other), value = rng.sample(units, 2), rng.uniform(1, 1e4)
            assert convert(convert(value, one, other), other, one) == pytest.approx(value)


PIECES = "lb mg hr / ( ) [ ] _ , % ppm dry @ 15 O2 °F K 10^6 Btu gal as per hp NOx - ³".split()  # noqa: SIM905


@settings(derandomize=True, max_examples=400, deadline=None, database=None)
@given(st.lists(st.sampled_from([*PIECES, " ", " "]), max_size=7).map("".join))
def test_a_unit_split_from_any_label_parses(label):
    name, unit = split_label(label)
    assert parse_unit(unit).scale > 0 if unit else name == " ".join(label.split())
