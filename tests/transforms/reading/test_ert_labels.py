"""Made-up ERT exports whose unit labels are not the true ones."""

import pytest
from pytest import approx

from extractors import extract
from tests.transforms.reading.test_ert import GRAMS, PLAN, analyser, process, typed, write_accdb, write_xml
from transforms.reading.layouts.privacy import withhold
from transforms.reading.layouts.spec import BUILTIN, read_layout
from transforms.reading.layouts.stated_units import stated_unit
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.pollutants import Pollutants


def grids(tmp_path, **tables):
    return extract(write_xml(tmp_path / "export.xml", {"tblTestPlan": [PLAN]} | tables))


@pytest.mark.parametrize(
    ("entered", "dry"),
    [
        ({"CavgUnits": "ppmvw", "Cgasw": 80}, 100),
        ({"CavgUnits": "ppmvd", "Cgasw": 80}, 80),
        ({"CavgUnits": "ppmvw", "Cgasw": 64}, 80),
        ({"CavgUnits": "ppmvw", "MoisturePerc": 20}, 80),
    ],
)
def test_only_a_wet_reading_that_was_never_dried_is_dried(load, tmp_path, entered, dry):
    rows = [analyser(1, 80, **entered), analyser(1, 5, "Method 7E", MoisturePerc=20)]
    assert load(grids(tmp_path, tblRunDataITM=rows)).value("CO", "ppmvd") == approx(dry)


def test_a_comment_gives_its_unit_and_nothing_else(load, tmp_path):
    rows = [typed(1, 1.5, "gram/hr", Comments="Units are g/bhp-hr. Ask Pat Doe, 555-0100"), typed(2, 1, Comments="Pat")]
    layout = read_layout(BUILTIN / "ert.toml", Headers.load(Pollutants.load(()), ()))
    kept = withhold(grids(tmp_path, tblOtherMethodRunData=rows), [layout])
    assert not any("Pat" in text or "555" in text for grid in kept for text in grid.texts)
    assert load(kept).runs("CO", "lb/hp-hr") == approx({"1": 1.5 / GRAMS})


def test_a_layout_joins_on_a_lookups_stored_numbers_and_keeps_no_looked_up_name(load, tmp_path):
    tables = {
        "tblTestPlan": [PLAN],
        "ProcRunIDs": [{"ID": 1, "Name": "Pat's shift"}],
        "tblOtherMethodRunData": [typed(1, 6.0)],
        **process(("Tons/hr", [3])),
    }
    found = extract(write_accdb(tmp_path / "a.accdb", tables))
    kept = withhold(found, [read_layout(BUILTIN / "ert.toml", Headers.load(Pollutants.load(()), ()))])
    assert [sum("Pat's shift" in grid.texts for grid in each) for each in (found, kept)] == [2, 0]
    assert load(kept).value("CO", "lb/ton") == approx(2)


@pytest.mark.parametrize(
    ("comment", "unit"),
    [
        ("g/bhp-hr", "g/bhp-hr"),
        ("Actual units: lb/MMBtu, not lb/hr", "lb/MMBtu"),
        ("limit is 2 g/bhp-hr", ""),
        ("Permit limit (g/bhp-hr)", ""),
        ("used to calculate lb/hr", ""),
        ("lb/hr, g/bhp-hr", ""),
        ("lb/Doe", ""),
    ],
)
def test_a_unit_must_be_stated_and_not_just_mentioned(comment, unit):
    assert stated_unit(comment) == unit
