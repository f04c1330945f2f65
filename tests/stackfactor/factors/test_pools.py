"""What may go together into a factor, and how that is shown. The tests are made up."""

import json
from statistics import fmean

import pytest
from pytest import approx

import stackfactor
from stackfactor.cli import main
from stackfactor.factors import Selection, derive_factors
from warehouse import reader
from warehouse.errors import UsageError

HEADER = "Test ID,Facility,Source ID,Source type,Fuel,Control device,Model,Rated hp,Pollutant,Average,Unit"
SOURCES = """\
same1,Mill,E1,Engine,Diesel,None,G-35,500,NOx,1,lb/MMBtu
same2,MILL,e1,Engine,Diesel,None,G35,503,NOx,2,lb/MMBtu
same3,Mill,E1,Engine,Diesel,None,,,NOx,6,lb/MMBtu
elsewhere,Dock,E1,Engine,Diesel,None,G35,500,NOx,7,lb/MMBtu
small1,Yard,Stack,Engine,Diesel,None,G35,500,NOx,8,lb/MMBtu
small2,Yard,Stack,Engine,Diesel,None,G35,500,NOx,10,lb/MMBtu
large,Yard,Stack,Engine,Diesel,None,G35,900,NOx,11,lb/MMBtu
blank1,Pier,Various,Engine,Diesel,None,,,NOx,12,lb/MMBtu
blank2,Pier,Various,Engine,Diesel,None,,,NOx,13,lb/MMBtu
secret1,Confidential,1,Engine,Diesel,None,,,NOx,14,lb/MMBtu
secret2,Confidential,1,Engine,Diesel,None,,,NOx,15,lb/MMBtu
"""
NO_FACILITY = """\
tag1,,B7,Boiler,Diesel,None,,,CO,1,lb/MMBtu
tag2,,B7,Boiler,Diesel,None,,,CO,3,lb/MMBtu
file1,,Archive,Boiler,Diesel,None,X1,,CO,4,lb/MMBtu
file2,,Archive,Boiler,Diesel,None,X1,,CO,5,lb/MMBtu
file3,,Archive,Boiler,Diesel,None,X2,,CO,6,lb/MMBtu
"""
UNSTATED = """\
bare,Alder,,,,None,,,Benzene,1,lb/MMBtu
untyped,Birch,,,Diesel,None,,,Benzene,2,lb/MMBtu
unfuelled,Cedar,,Boiler,,None,,,Benzene,3,lb/MMBtu
complete,Elm,,Boiler,Diesel,None,,,Benzene,4,lb/MMBtu
rack,Fir,,Loading rack,,None,,,Benzene,5,lb/MMBtu
"""
UNITS = """\
heat,Ash,,Engine,Natural gas,None,,,Methane,1,lb/MMBtu
work1,Bay,,Engine,Natural gas,None,,,Methane,0.01,lb/hp-hr
work2,Cove,,Engine,Natural gas,None,,,Methane,0.02,lb/hp-hr
work3,Dale,,Engine,Natural gas,None,,,Methane,0.03,lb/hp-hr
heat1,Ash,,Boiler,Natural gas,None,,,Ethane,1,lb/MMBtu
heat2,Bay,,Boiler,Natural gas,None,,,Ethane,2,lb/MMBtu
gas,Cove,,Boiler,Natural gas,None,,,Ethane,3060,lb/MMscf
rate,Cove,,Boiler,Natural gas,None,,,Propane,3,lb/hr
rate2,Dale,,Boiler,Natural gas,None,,,Propane,4,lb/hr
"""
RUNS = {"a1": ("A", "<2 <6 5"), "a2": ("A", "4 5 6"), "b": ("B", "7 8 9")} | {
    name: (name.upper(), f"{low} {low + 1} {low + 2}") for name, low in zip("cdef", (10, 20, 30, 40), strict=True)
}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pools")
    runs = [
        f"{test},Works,{source},Boiler,Diesel,None,{run},Toluene,{value},lb/MMBtu\n"
        for test, (source, values) in RUNS.items()
        for run, value in enumerate(values.split(), 1)
    ]
    texts = {"sources": SOURCES, "unnamed": NO_FACILITY, "unstated": UNSTATED, "units": UNITS}
    texts["no_runs"] = "m1,Works,M,Boiler,Diesel,None,,,Toluene,9,lb/MMBtu\n"
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(f"{HEADER}\n{text}")
    header = "Test ID,Facility,Source ID,Source type,Fuel,Control device,Run,Pollutant,Result,Unit\n"
    (folder / "runs.csv").write_text(header + "".join(runs))
    assert stackfactor.ingest(sorted(folder.glob("*.csv")), folder / "warehouse").ok
    return folder / "warehouse"


@pytest.fixture
def pooled(warehouse):
    return lambda pollutant, **options: derive_factors(warehouse, Selection(pollutant=pollutant, **options))


def merges(found):
    return found.tests.set_index("test_id")["merged_with"].dropna().to_dict()


def note(found, start):
    (text,) = [text for text in found.notes if text.startswith(start)]
    return text


def test_tests_merge_only_where_their_names_and_facts_agree(pooled, warehouse):
    found = pooled("NOx")
    assert merges(found) == {
        "same1": "same2, same3", "same2": "same1, same3", "same3": "same1, same2", "small1": "small2",
        "small2": "small1",
    }  # fmt: skip
    expected = [8, approx(fmean([3, 7, 9, 11, 12, 13, 14, 15]))]
    assert found.factors[["n", "mean"]].values.tolist() == [expected]
    assert reader.query_frame(warehouse, "SELECT n, mean FROM factors WHERE pollutant = 'NOx'").values.tolist() == [
        expected
    ]
    assert "same1, same2, same3 (Mill, E1)" in note(found, "Merged as one source")
    assert "7 tests" in note(found, "Not merged")


def test_with_no_facility_a_name_that_covers_unlike_sources_merges_none(pooled):
    assert merges(pooled("CO")) == {"tag1": "tag2", "tag2": "tag1"}


def test_merges_and_best_performers_are_anonymized(pooled):
    found = pooled("NOx", anonymize=True, best_performers=True, by="facility")
    text = " ".join([*found.notes, found.tests.to_csv(), found.best_performers.to_csv()])
    assert len(merges(found)) == 5 and not any(name in text for name in ("same1", "small2", "Mill", "E1", "Stack"))
    assert found.best_performers.merge(found.factors, on=["group", "facility"]).shape[0] == 8


def test_a_group_that_does_not_say_what_was_tested_is_marked_and_not_rated(pooled):
    found = pooled("Benzene")
    factors = found.factors.set_index("mean").sort_index()
    assert factors["unstated"].fillna("").tolist() == ["source type and fuel", "source type", "fuel", "", ""]
    assert factors["rating"].isna().tolist() == [True, True, True, False, False]
    for text in (factors.loc[3, "rating_reasons"], note(found, "Not rated")):
        assert "stackfactor amend" in text and "--set fuel=" in text and "Complete tests" in text


def test_one_such_test_marks_a_wider_group(pooled):
    (factor,) = pooled("Benzene", by="pollutant").factors.to_dict("records")
    assert "of 5 tests, no source type is stated for 2 and no fuel is stated for 2" in factor["rating_reasons"]


def test_controls_pool_on_request_and_say_so(lean_burn):
    found = lean_burn(control_device=(), pool="control")
    (factor,) = found.factors.to_dict("records")
    assert (factor["control_device"], factor["mean"]) == ("Pooled controls", approx(fmean([2, 4, 9, 0.2, 0.4, 7])))
    assert all(part in factor["pooled"] for part in ("Uncontrolled (4)", "SCR (1)", "not stated (1)"))
    assert "--pool control" in note(found, "Pooled on request")


def test_an_inlet_is_not_averaged_with_its_outlet_nor_ranked(derive):
    options = {"pollutant": "SO2", "unit": "ppmvd", "pool": "control"}
    assert derive(**options).factors[["n", "minimum", "maximum"]].values.tolist() == [approx([2, 11, 110])]
    best = derive(**options, best_performers=True)
    assert best.factors["mean"].item() == approx(11) and "inlet" in best.excluded["reason"].item()


def test_methods_pool_on_request_and_controls_stay_apart(derive):
    (factor,) = derive(pollutant="PM2.5", pool="method").factors.to_dict("records")
    assert (factor["method_group"], factor["control_device"]) == ("Pooled methods", "None")
    assert factor["mean"] == approx(0.061 / 4) and "Dilution sampling (1)" in factor["pooled"]


def test_only_controls_and_methods_pool():
    with pytest.raises(UsageError, match="--pool does not take 'pollutant'"):
        Selection(pool="control,pollutant")


@pytest.mark.parametrize(
    ("pollutant", "loss", "unit", "kept"),
    [
        ("Methane", "3 of 4 results fall out for want of lb/MMBtu", "lb/hp-hr", 3),
        ("Ethane", "1 of 3 results fall out for want of lb/MMBtu", "lb/MMBtu", 3),
        ("Propane", "no factor", "lb/hr", 2),
    ],
)
def test_a_unit_that_loses_many_results_is_named_with_a_better_one(pooled, pollutant, loss, unit, kept):
    text = note(pooled(pollutant), pollutant)
    assert loss in text and f"`--unit {unit}` would keep {kept}" in text
    advised = pooled(pollutant, unit=unit)
    assert len(advised.tests) == kept and not any(text.startswith(pollutant) for text in advised.notes)


def test_one_value_per_run(pooled):
    found = pooled("Toluene", one_value_per="run", unit="lb/MMBtu")
    values = [1, 3, 5, 4, 5, 6, 7, 8, 9, 9, *(low + step for low in (10, 20, 30, 40) for step in range(3))]
    assert sorted(found.tests["value"]) == approx(sorted(values))
    (factor,) = found.factors.to_dict("records")
    assert (factor["n"], factor["n_tests"], factor["n_censored"], factor["n_nondetect"]) == (22, 8, 2, 2)
    first = found.tests[found.tests["test_id"] == "a1"]
    assert first["run"].tolist() == ["1", "2", "3"] and first["value_at_limit"].tolist() == approx([2, 6, 5])
    assert "1 result" in note(found, "No runs are known") and "--future-values 3" in note(found, "The prediction")


def test_runs_are_converted_like_their_tests(pooled):
    found = pooled("Toluene", one_value_per="run", unit="kg/GJ")
    assert found.factors["maximum"].item() == approx(42 * 0.45359237 / 1.055056, rel=1e-5)


def test_best_performers_are_sources_and_bring_all_their_runs(pooled):
    found = pooled("Toluene", one_value_per="run", best_performers=True)
    chosen = found.best_performers[["rank", "source_id", "n_tests", "mean"]].values.tolist()
    assert chosen == [[1, "A", 2, 4], [2, "B", 1, 8], [3, "M", 1, 9], [4, "C", 1, 11], [5, "D", 1, 21]]
    assert found.factors[["n", "n_sources", "n_sources_ranked"]].values.tolist() == [[16, 5, 7]]
    assert found.excluded["reason"].tolist() == [f"its source ranks {rank} of 7 in its group" for rank in (6, 7)]


def test_an_empty_selection_takes_every_option(pooled):
    found = pooled("Lead", one_value_per="run", best_performers=True, pool="control,method", anonymize=True)
    assert found.factors.empty and found.best_performers.empty


def test_the_command_lists_the_chosen_sources(warehouse, capsys):
    command = ["factors", "--warehouse", str(warehouse), "--pollutant", "Toluene"]
    assert main([*command, "--best-performers", "--pool", "control"]) == 0
    shown = capsys.readouterr().out
    assert "Pooled controls" in shown and " source " in shown and "Best performers: 5 of 7 sources" in shown
    assert main([*command, "--best-performers", "--show", "best-performers", "--format", "json"]) == 0
    assert [row["source_id"] for row in json.loads(capsys.readouterr().out)] == list("ABMCD")
    assert main([*command, "--show", "best-performers"]) == 2
