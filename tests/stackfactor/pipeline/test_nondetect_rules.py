"""A non-detect rule for one pollutant or class. The test is made up."""

import pytest
from pytest import approx

import stackfactor
from stackfactor.cli import main
from stackfactor.factors import derive_factors
from stackfactor.settings import load_settings
from warehouse.errors import UsageError

NAMES = ("Benzene", "Mercury", "Nickel", "Zinc", "Naphthalene", "CO")
TABLE = "Test,Source type,Fuel,Run,Pollutant,Result,Unit\n" + "".join(
    f"T,Boiler,Coal,{run},{name},{result},lb/MMBtu\n" for name in NAMES for run, result in enumerate(["<4", "6"], 1)
)
MEANS = {"zero": 3, "half": 4, "api347": 4, "limit": 5}


@pytest.fixture
def table(tmp_path):
    (tmp_path / "t.csv").write_text(TABLE)
    return tmp_path / "t.csv"


def rules_in(warehouse):
    """Each pollutant's stored rule, once its value is seen to follow it."""
    rows = stackfactor.sql("FROM test_factors WHERE unit = 'lb/MMBtu'", warehouse)
    assert rows["value"].tolist() == approx([MEANS[rule] for rule in rows["nondetect_policy"]])
    return [dict(zip(rows["pollutant"], rows["nondetect_policy"], strict=True))[name] for name in NAMES]


def test_rules_are_applied_shown_remembered_and_dropped(table, tmp_path, capsys):
    warehouse = tmp_path / "w"
    options = ["--nondetects-for", "metals=zero", "--nondetects-for", "Hg=limit", "--nondetects-for", "hap=api347"]
    assert main(["ingest", str(table), "--warehouse", str(warehouse), *options]) == 0
    assert "`limit` for Mercury, `zero` for metal" in capsys.readouterr().out
    assert rules_in(warehouse) == ["api347", "limit", "zero", "zero", "api347", "half"]

    found = derive_factors(warehouse)
    assert "Non-detect runs of Nickel, Zinc count as zero." in found.notes
    assert found.tests.set_index("pollutant").loc["Mercury", "nondetect_policy"] == "limit"

    again = stackfactor.ingest(table, warehouse)
    assert not again.files and again.nondetects_for == {"HAP": "api347", "Mercury": "limit", "metal": "zero"}
    stackfactor.ingest([], warehouse, nondetects_for={"HAP": "limit"})
    assert rules_in(warehouse) == ["limit", "limit", "limit", "half", "limit", "half"]
    stackfactor.ingest([], warehouse, nondetects_for="none")
    assert rules_in(warehouse) == ["half"] * 6
    assert stackfactor.ingest(table, warehouse).nondetects_for == {}


@pytest.mark.parametrize(
    ("rules", "says"),
    [
        ({"Benzen": "zero"}, "Did you mean Benzene"),
        ({"Hg": "zero", "mercury": "half"}, "Mercury has two rules"),
        (["CO=zero", "CO=half"], "only one rule"),
        ({"CO": "third"}, "half api347 zero limit"),
        (["zero"], "metals=zero"),
        (3, "metals=zero"),
    ],
)
def test_a_wrong_rule_is_refused(table, tmp_path, rules, says):
    with pytest.raises(UsageError, match=says):
        stackfactor.ingest(table, tmp_path / "w", nondetects_for=rules)


def test_rules_in_a_settings_file(tmp_path):
    (tmp_path / "s.toml").write_text('[nondetects_for]\n"PM2.5" = "limit"\nmetals = "zero"')
    assert load_settings(tmp_path / "s.toml").nondetects_for == {"PM2.5": "limit", "metals": "zero"}
