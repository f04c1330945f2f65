"""Which tests count, and how they are grouped."""

import argparse
import subprocess
import sys

import pandas as pd
import pytest
from pytest import approx

from stackfactor.factors import Selection, add_selection_options, derive_factors, selection_from_args
from warehouse import reader
from warehouse.errors import UsageError


def ids(rows):
    return sorted(rows["test_id"])


def means(found, key):
    return dict(zip(found.factors[key].fillna("?"), found.factors["mean"], strict=True))


def test_repeat_tests_of_a_source_at_one_load_are_one_value(lean_burn):
    (factor,) = lean_burn().factors.to_dict("records")
    assert (factor["n"], factor["n_tests"], factor["n_facilities"], factor["mean"]) == (3, 4, 2, 5)
    assert lean_burn(one_value_per="test").factors["mean"].item() == 17 / 4
    assert lean_burn(one_value_per="facility").factors["mean"].item() == approx((8 / 3 + 9) / 2)


def test_what_is_left_out_is_listed_with_its_reason(derive):
    found = derive(pollutant=["NOx", "Methane"])
    left_out = dict(zip(found.excluded["test_id"], found.excluded["left_out"], strict=True))
    assert left_out == {"N1": "duplicate", "S2x": "suspect", "S3": "d-rated", "S4": "other unit", "R3": "no value"}
    reasons = " ".join(found.excluded["reason"])
    assert all(part in reasons for part in ("test N1 in averages.csv", "only in lb/hp-hr", "quarantine"))
    assert sum(note.startswith("Left out") for note in found.notes) == 5


def test_a_result_that_is_out_twice_needs_both_inclusions(lean_burn):
    assert "S2x" not in ids(lean_burn(include="suspect").tests)
    assert {"S2x", "S3"} <= set(ids(lean_burn(include=["suspect", "d-rated"]).tests))


def test_an_unrated_test_counts_whatever_is_suggested(derive):
    found = derive(pollutant="Methane")
    assert found.tests[["test_id", "rating", "rating_source"]].values.tolist() == [["R2", "D", "suggested"]]


def test_a_reported_rating_outranks_the_suggestion(lean_burn):
    tests = lean_burn().tests.set_index("test_id")
    assert tests["rating"].to_dict() == {"N1": "A", "N2": "B", "N3": "A", "S1": "B"}
    assert tests["itr"].tolist() == [80, 60, 85, 60]


def test_an_inlet_is_uncontrolled_and_has_its_own_method_checks(derive):
    found = derive(pollutant="SO2", unit="ppmvd")
    assert means(found, "control_device") == approx({"None": 110, "SCR": 11})
    assert found.tests.set_index("location")["rating"].to_dict() == {"inlet": "C", "outlet": "A"}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"pollutant": "oxides of nitrogen", "fuel": "ULSD"}, "D1"),
        ({"control_device": ["selective catalytic reduction", "not stated"]}, "S5 S7"),
        ({"scc": "2-02-001"}, "D1"),
        ({"method": "7"}, "S1"),
        ({"method": "Method 7E", "load": (None, 98)}, "N2 N3"),
        ({"size": (601, None), "source_type": "engine"}, "L1"),
        ({"rating": "a"}, "N1 N3"),
        ({"rating": "D"}, "S3"),
        ({"manufacturer": "acme", "facility": "EAST"}, "D1"),
        ({"facility": "x' OR '1'='1 {pollutants}"}, ""),
    ],
)
def test_filters(derive, options, expected):
    assert ids(derive(**{"pollutant": "NOx"} | options).tests) == expected.split()


def test_carbon_monoxide_is_not_cobalt(derive):
    found = derive(pollutant="CO")
    assert found.factors.empty and "No test has the pollutant 'CO'" in found.notes[0]
    assert ids(derive(pollutant="Co").tests) == ["Cobalt0"]


def test_no_grouping_pools_controlled_with_uncontrolled(derive):
    found = derive(pollutant="NOx", by="pollutant")
    assert means(found, "control_device") == approx({"Any control": 0.3, "None": (15 + 4.41 + 0.5) / 5, "?": 7})
    assert any("pool different fuels" in note for note in found.notes)


def test_no_grouping_pools_dilution_with_filters(derive):
    found = derive(pollutant="PM2.5", by="fuel")
    assert means(found, "method_group") == approx({"Dilution sampling": 0.001, "Filter or impinger": 0.02, "?": 0.02})


def test_bands_sort_by_size_and_hold_their_lower_edge(lean_burn):
    found = lean_burn(by=["default", "size"])
    assert list(means(found, "size_band").items()) == [("300 to under 600 hp", 3), ("600 to under 1500 hp", 9)]
    assert means(lean_burn(by="load", load_bands=[75]), "load_band") == {"under 75%": 4, "75% and over": 5.5}


@pytest.mark.parametrize("fixture", ["factor_warehouse", "demo_warehouse"])
def test_the_warehouses_table_agrees_with_the_command(request, fixture):
    warehouse = request.getfixturevalue(fixture)
    table = reader.query_frame(warehouse, "FROM factors").drop(columns="n_results")
    assert table["unit"].nunique() > 1
    for unit, stored in table.groupby("unit"):
        factors = derive_factors(warehouse, Selection(unit=unit)).factors
        unconverted = factors.loc[factors["conversion"].isna(), table.columns]
        texts = list(table.columns[:8])
        pd.testing.assert_frame_equal(
            *(
                rows.astype(dict.fromkeys(texts, "str")).sort_values(texts, ignore_index=True)
                for rows in (unconverted, stored)
            ),
            check_dtype=False,
            rtol=1e-9,
            atol=1e-18,
        )


def parse(*arguments):
    add_selection_options(parser := argparse.ArgumentParser())
    return selection_from_args(parser.parse_args(arguments))


def test_options_become_a_selection():
    assert parse() == Selection()
    found = parse(
        "--family", "2SLB", "--family", "4SLB", "--size", "500:", "--load", "90-110", "--by", "family,control"
    )
    assert found == Selection(
        engine_family=("2SLB", "4SLB"), size=(500, None), load=(90, 110), by=("engine_family", "control_device")
    )


@pytest.mark.parametrize(
    "wrong",
    ["--bound-confidence 0.95", "--measurement-bias nan", "--by colour", "--size 9:1", "--size-bands 5 5",
     "--rating E", "--include everything", "--future-values 0", "--fuel-consumption 7", "--heating-value 0"],
)  # fmt: skip
def test_a_wrong_option_is_named(wrong):
    with pytest.raises(UsageError, match=wrong.split()[0]):
        parse(*wrong.split())


def test_importing_loads_no_heavy_library():
    code = "import sys, stackfactor.factors, stackfactor.report; print(*sys.modules)"
    modules = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"pandas", "numpy", "duckdb", "matplotlib"} & set(modules)
