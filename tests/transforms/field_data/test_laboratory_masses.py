"""Made-up laboratory tables, joined to the runs of a sampling train in the same document."""

import pytest
from pytest import approx

from tests.builders.field_sheets import (
    TRAIN_READINGS,
    as_csv,
    audit_findings,
    by_run,
    failures,
    head,
    table,
    train_runs,
)

RUNS = train_runs()
TEQ = "PCDD/PCDF TEQ"
MG_PER_LB = 453_592.37
# Each congener's mass in pg, and its factors under I-TEF 1989 and WHO 2005.
CONGENERS = {
    "2,3,7,8-TCDD": (12, 1, 1),
    "1,2,3,7,8-PeCDD": (85, 0.5, 1),
    "1,2,3,4,7,8-HxCDD": (31, 0.1, 0.1),
    "1,2,3,6,7,8-HxCDD": (44, 0.1, 0.1),
    "1,2,3,7,8,9-HxCDD": (38, 0.1, 0.1),
    "1,2,3,4,6,7,8-HpCDD": (210, 0.01, 0.01),
    "OCDD": (640, 0.001, 0.0003),
    "2,3,7,8-TCDF": (95, 0.1, 0.1),
    "1,2,3,7,8-PeCDF": (71, 0.05, 0.03),
    "2,3,4,7,8-PeCDF": (56, 0.5, 0.3),
    "1,2,3,4,7,8-HxCDF": (82, 0.1, 0.1),
    "1,2,3,6,7,8-HxCDF": (77, 0.1, 0.1),
    "1,2,3,7,8,9-HxCDF": (19, 0.1, 0.1),
    "2,3,4,6,7,8-HxCDF": (64, 0.1, 0.1),
    "1,2,3,4,6,7,8-HpCDF": (180, 0.01, 0.01),
    "1,2,3,4,7,8,9-HpCDF": (29, 0.01, 0.01),
    "OCDF": (150, 0.001, 0.0003),
}


def report(method, rows, more=""):
    laboratory = as_csv([["Laboratory results"], ["Parameter", "Units", "Run 1", "Run 2", "Run 3"], *rows])
    return head(f"1-4 and {method}", more=more) + table(RUNS, TRAIN_READINGS) + laboratory


def rates(*milligrams):
    expected = by_run(RUNS, lambda r: milligrams[r.index] / MG_PER_LB / r.sample_volume * r.dry_flow * 60)
    return approx(expected, rel=0.002, abs=0)


CPM = [["Organic CPM", "mg", 3.1, 4.2, 2.7], ["Inorganic CPM", "mg", 8.4, 9.9, 7.5]]
PM_AND_CPM = [["Filterable PM catch", "mg", 43.7, 57.8, 36.7], *CPM]
WEIGHINGS = [
    ["Filter final weight", "g", "0.3826", "0.3935", "0.3790"],
    ["Filter tare weight", "g", "0.3512", "0.3508", "0.3521"],
    ["Acetone rinse net weight", "mg", 12.3, 15.1, 9.8],
    ["Acetone rinse volume", "mL", 100, 150, 200],
    ["Acetone blank residue", "mg", 3.0, 3.0, 3.0],
    ["Acetone blank volume", "mL", 200, 200, 200],
]
METALS = [
    ["Lead front half", "µg", 120.0, 260.0, 400.0],
    ["Lead back half", "µg", 8.0, 30.0, 60.0],
    ["Lead front half blank", "µg", 15.0, 15.0, 15.0],
    ["Lead back half blank", "µg", 2.0, 2.0, 2.0],
    ["Cadmium front half", "µg", 4.2, 5.1, "<0.5"],
    ["Cadmium back half", "µg", 1.3, "<0.2", "<0.2"],
    *(
        [f"Mercury fraction {name}", "µg", mass, 2 * mass, 1.5 * mass]
        for name, mass in {"1B": 0.4, "2B": 3.1, "3A": 0.2, "3B": 5.6, "3C": 0.9}.items()
    ),
]
# Run 2 has twice the masses of run 1, and run 3 the same but for an undetected TCDD.
DIOXINS = [
    [name, "ng", pg / 1000, pg / 500, "<0.012" if name == "2,3,7,8-TCDD" else pg / 1000]
    for name, (pg, *_) in CONGENERS.items()
]
REPORTS = {
    "weighings": report("5", WEIGHINGS),
    "small blank": report("5 and 202", [*PM_AND_CPM, ["Field train blank", "mg", 1.2, 1.2, 1.2]]),
    "large blank": report("5 and 202", [*PM_AND_CPM, ["Field train blank", "mg", 3.4, 3.4, 3.4]]),
    "large correction": report("202", [*CPM, ["Field train blank correction", "mg", 3.4, 3.4, 3.4]]),
    "ions": report("26A", [["Chloride", "mg", 17.7, 20.7, 21.8], ["Fluoride", "µg", 410, 385, 502]]),
    "solution": report("26A", [["Chloride", "mg/L", 52.0, 61.0, 48.0], ["Sample volume", "mL", 340, 355, 410]]),
    "metals": report("29", METALS),
    "I-TEF 1989": report("23", DIOXINS, "Toxic equivalency factors,I-TEF 1989"),
    "WHO 2005": report("23", DIOXINS, "Toxic equivalency factors,WHO 2005"),
    "no scheme": report("23", DIOXINS),
}


@pytest.fixture(scope="module")
def reports(load_each):
    return load_each(REPORTS)


def test_method_5_takes_tares_and_a_capped_acetone_blank_from_the_weighings(reports):
    loaded = reports["weighings"]
    assert loaded.runs("Filterable PM", "lb/hr") == rates(43.7 - 0.79, 57.8 - 1.185, 36.7 - 1.58)
    assert audit_findings(loaded) == []


@pytest.mark.parametrize(("name", "subtracted"), [("small blank", 1.2), ("large blank", 2.0)])
def test_method_202_subtracts_at_most_2_mg_and_adds_to_the_filterable(reports, name, subtracted):
    loaded = reports[name]
    assert loaded.runs("Condensable PM", "lb/hr") == rates(*(mg - subtracted for mg in (11.5, 14.1, 10.2)))
    assert loaded.runs("Total PM", "lb/hr") == rates(*(mg - subtracted for mg in (55.2, 71.9, 46.9)))
    assert audit_findings(loaded) == []


def test_a_method_202_blank_correction_over_2_mg_fails(reports):
    assert failures(reports["large correction"]) == {("train_blank", run) for run in "123"}


def test_method_26a_turns_the_ions_into_their_acids(reports):
    loaded = reports["ions"]
    assert loaded.runs("HCl", "lb/hr") == rates(*(mg * 36.461 / 35.453 for mg in (17.7, 20.7, 21.8)))
    assert loaded.runs("HF", "lb/hr") == rates(*(mg * 20.006 / 18.998 for mg in (0.410, 0.385, 0.502)))
    assert {row["pollutant"] for row in loaded.rows("test_factors")} == {"HCl", "HF"}


def test_method_26a_takes_a_solutions_strength_times_its_volume(reports):
    chloride = (52 * 0.34, 61 * 0.355, 48 * 0.41)
    assert reports["solution"].runs("HCl", "lb/hr") == rates(*(mg * 36.461 / 35.453 for mg in chloride))


def test_method_29_subtracts_each_halfs_blank_up_to_its_cap(reports):
    # A blank counts up to 11.62 µg in front and 1 µg behind, or up to 5% of the sample where that is more.
    expected = (120 - 11.62 + 8 - 1, 260 - 13 + 30 - 1.5, 400 - 15 + 60 - 2)
    assert reports["metals"].runs("Lead", "lb/hr") == rates(*(mass / 1000 for mass in expected))


def test_method_29_counts_an_undetected_fraction_at_its_limit(reports):
    catches = reports["metals"].rows("field_steps", quantity="catch", pollutant="Cadmium")
    assert [row["recomputed"] for row in catches] == approx([0.0055, 0.0053, 0.0007])
    assert [row["is_nondetect"] for row in catches] == [False, False, True]
    assert ["at its limit" in (row["assumed"] or "") for row in catches] == [False, True, True]


def test_method_29_sums_mercurys_five_fractions(reports):
    assert reports["metals"].runs("Mercury", "lb/hr") == rates(0.0102, 0.0204, 0.0153)


@pytest.mark.parametrize(("scheme", "column"), [("I-TEF 1989", 1), ("WHO 2005", 2)])
def test_method_23_gives_the_teq_of_the_named_scheme(reports, scheme, column):
    teq = sum(each[0] * each[column] for each in CONGENERS.values())
    steps = reports[scheme].rows("field_steps", quantity="catch", pollutant=TEQ)
    assert [row["recomputed"] * 1e9 for row in steps] == approx([teq, 2 * teq, teq - 12])
    assert all(scheme in row["assumed"] for row in steps)
    assert reports[scheme].runs(TEQ, "lb/hr") == rates(teq / 1e9, 2 * teq / 1e9, (teq - 12) / 1e9)


def test_method_23_gives_congeners_but_no_teq_where_no_scheme_is_named(reports):
    assert reports["no scheme"].runs("OCDD", "lb/hr") == rates(640e-9, 1280e-9, 640e-9)
    assert reports["no scheme"].rows("test_factors", pollutant=TEQ) == []


@pytest.mark.parametrize("words", ["less", "minus"])
def test_a_catch_less_its_blank_is_no_blank(read, words):
    loaded = read(report("5", [[f"Net particulate {words} blank", "mg", "16.6", "17.7", "18.4"]]))
    assert loaded.runs("Filterable PM", "lb/hr") == rates(16.6, 17.7, 18.4)
    assert audit_findings(loaded) == []


@pytest.mark.parametrize("batch", ["Batch", "Heat"])
def test_runs_named_for_the_batches_that_they_sampled(read, batch):
    loaded = read(report("5", [["Particulate catch", "mg", "16.6", "17.7", "18.4"]]).replace("Run ", f"{batch} "))
    assert loaded.runs("Filterable PM", "lb/hr") == rates(16.6, 17.7, 18.4)
