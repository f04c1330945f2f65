"""The frames that the gate's suites look at: one column for each thing that a rule judges or its message names."""

from __future__ import annotations

import numpy as np
import pandas as pd

from transforms.batch import Batch, Factors, quietly
from transforms.columns import Array, Distinct, best_in_group, choose, scatter
from transforms.factors.bounds import impossible_values
from transforms.factors.crosscheck import compare_averages, compare_with_runs, run_spread
from transforms.factors.routes import STANDARD_UNITS
from transforms.factors.stack import AIR_O2
from transforms.factors.vote import slipped_decades
from transforms.knowledge import Knowledge
from transforms.reading.facts.phrases import fact_word
from transforms.reading.source import cell_place, in_row_of
from transforms.vocabulary.runs import AVERAGE
from warehouse.fields import fields


def run_names(runs: pd.Series) -> pd.Categorical:
    """Run labels as a message words them: "run 2" or "whole test"."""
    return Distinct(lambda run: "whole test" if run in (AVERAGE, "") else f"run {run}", runs).text()


@quietly
def of_conditions(batch: Batch, knowledge: Knowledge) -> pd.DataFrame:
    """The frame for the `conditions` suite: one row per set and condition, with its value under its own name."""
    rows, stack = batch.conditions, batch.stack
    sets, has_unit = rows["condition_set"].to_numpy(), rows["unit"].ne("").to_numpy()
    is_o2 = rows["field"].eq("o2_percent").to_numpy()
    # It is the dry O2 that cannot pass air's.
    value = np.where(is_o2 & stack.o2.exists[sets], stack.o2.value[sets], rows["value"])
    families = Distinct(knowledge.categories.engine_family, batch.tests["engine_family"])
    test = rows["test"].to_numpy()
    low, high = (
        families.array(lambda family, name=name: family and getattr(family, name))[test]
        for name in ("o2_min", "o2_max")
    )
    is_possible_o2 = is_o2 & (value >= 0) & (value <= AIR_O2)
    fo = stack.o2_used / stack.co2
    expected_fo = stack.fd / stack.fc * 0.209
    adds_co2 = Distinct(lambda kind: bool(fact_word("adds_co2").search(kind)), batch.tests["source_type"]).mask(bool)
    has_fo = is_possible_o2 & (fo.exists & expected_fo.exists)[sets] & ~adds_co2[test]
    fo_excess = 100 * np.maximum(np.abs(fo.value - expected_fo.value) - fo.error, 0) / expected_fo.value
    return rows.assign(
        **{field: np.where(rows["field"] == field, value, np.nan) for field in rows["field"].unique()},
        **batch.places.doubts(rows["doubtful_cell"].to_numpy()),
        what=Distinct(
            lambda label, field: label or fields()[field].meaning.rstrip("."), rows["label"], rows["field"]
        ).text(),
        when=run_names(rows["run"]),
        first_reading=batch.places.first_readings(rows["cell"].to_numpy()),
        has_unit=has_unit,
        is_unit_known=rows["is_unit_known"] | ~has_unit,
        is_number=rows["is_number"] | ~has_unit,
        family=batch.tests["engine_family"].array[test],
        o2_low=low,
        o2_high=high,
        o2_outside_family=np.where(is_possible_o2, np.maximum(np.maximum(low - value, value - high), 0), np.nan),
        fo=fo.value[sets],
        expected_fo=expected_fo.value[sets],
        fo_excess_percent=np.where(has_fo, fo_excess[sets], np.nan),
    )


def of_records(batch: Batch) -> pd.DataFrame:
    """The frame for the `records` suite: those that are not skipped, under their row numbers in the batch."""
    records, tests = batch.records, batch.tests
    test, other = records["test"].to_numpy(), records["contradicted_by"].to_numpy()
    witness = records["outvoted_by"].to_numpy()
    needs_amount = records["detection"].ne("no_limit")
    frame = records.assign(
        **batch.places.doubts(records["doubtful_cell"].to_numpy()),
        when=run_names(records["run"]),
        test_id=tests["test_id"].array[test],
        test_cell=_test_cells(batch),
        is_test_listed=~tests["is_unlisted"].to_numpy()[test],
        is_number=~needs_amount | records["amount"].notna(),
        is_unit_known=records["unit_kind"].ne("") | records["unit"].eq(""),
        ppmv=(records["amount"] * records["scale"]).where(records["unit_kind"] == "fraction"),
        other_text=choose(other >= 0, records["text"].array[other], ""),
        other_unit=records["unit"].array[other],
        witness_text=choose(witness >= 0, records["text"].array[witness], ""),
        witness_unit=records["unit"].array[witness],
    )
    is_live = records["skip"].eq("")
    return frame if is_live.all() else frame[is_live]


def _test_cells(batch: Batch) -> Array:
    """The cell that names each record's test, or where an empty one stands in the record's own row."""
    cell = batch.records["cell"].to_numpy()
    of_test = batch.tests["cell"].to_numpy()[batch.records["test"]]
    is_blank = batch.tests["test_id"].eq("").to_numpy()[batch.records["test"]] & (
        cell_place(of_test)[0] == cell_place(cell)[0]
    )
    return np.where(is_blank, in_row_of(of_test, cell), of_test)


@quietly
def of_results(batch: Batch, factors: Factors) -> pd.DataFrame:
    """The frame for the `results` suite: the records, each with the recomputed figure and its gap in percent.

    A figure about a whole series, such as the spread of its runs, stands on one of its records and is null on the rest.
    """
    records, size = batch.records, len(batch.records)
    against_runs = compare_with_runs(records, batch.routes, factors.runs)
    averages = compare_averages(records, batch.routes, factors.means)
    is_strict = against_runs["against_rate"] | records["is_overruled"]
    stands = against_runs["stands"] & ~is_strict
    expected = against_runs["expected"].fillna(averages["expected"]).to_numpy()
    decades = slipped_decades(records["amount"].to_numpy() / expected)
    stated_weight = batch.stack.column("molecular_weight", "value")[records["condition_set"]]
    pairs = factors.efficiencies
    return records.assign(
        when=run_names(records["run"]),
        expected=expected,
        first_reading=batch.places.first_readings(records["cell"].to_numpy()),
        hint=Distinct(_slip_hint, np.nan_to_num(decades, posinf=0, neginf=0).astype(int)).text(),
        reported_excess_percent=against_runs["excess"]
        .mask(is_strict | stands)
        .fillna(averages["excess"].mask(averages["has_own_runs"])),
        kept_excess_percent=records["kept_excess_percent"].mask(stands, against_runs["excess"]),
        our_figure=records["our_figure"].mask(stands, against_runs["expected"]),
        rate_excess_percent=against_runs["excess"].where(is_strict),
        average_excess_percent=averages["excess"].where(averages["has_own_runs"]),
        impossibility=impossible_values(records, batch.tests, factors.means),
        stated_weight=stated_weight,
        weight_excess_percent=100
        * np.abs(stated_weight / records["molecular_weight"] - 1).where(records["unit_kind"] == "fraction"),
        run_spread=_on_first_record(run_spread(records, factors.runs, factors.series.size), factors, size),
        runs_without_inputs=_on_first_record(_runs_without_inputs(records, factors), factors, size),
        efficiency_percent=scatter(size, pairs["record"].to_numpy(int), pairs["percent"].to_numpy(float), np.nan),
        has_same_runs=scatter(size, pairs["record"].to_numpy(int), pairs["has_same_runs"].to_numpy(bool), True),
    )


def withheld_series(batch: Batch, factors: Factors) -> Array:
    """For each series that a held record leaves without a value, one such record."""
    records = batch.records
    has_value, is_withheld = np.zeros(factors.series.size, bool), np.zeros(factors.series.size, bool)
    for means in factors.means.values():
        has_value[means["series"]] = True
        is_withheld[means.loc[means["is_held"], "series"]] = True
    series = records["series"].to_numpy()
    held = np.flatnonzero(records["is_held"].to_numpy() & (is_withheld | ~has_value)[series])
    return held[best_in_group(series[held], records["is_average"].to_numpy()[held])]


@quietly
def of_tests(batch: Batch, is_loaded: Array) -> pd.DataFrame:
    """The frame for the `tests` suite: those that have a loaded record, with the spread of their loads."""
    tests = batch.tests

    def spread(level: Array) -> pd.Series:
        by_test = pd.Series(level).where(level > 0).groupby(batch.sets["test"].to_numpy())
        return by_test.max() / by_test.min()

    # Horsepower is compared with horsepower, and percent with percent.
    spreads = spread(batch.stack.power.value), spread(batch.stack.column("load_percent", "value"))
    tests = tests.assign(has_id=tests["has_no_id"] == 0, load_spread=spreads[0].fillna(spreads[1]))
    return tests[scatter(len(tests), batch.records["test"].to_numpy()[is_loaded], True, False)]


def _on_first_record(per_series: Array, factors: Factors, size: int) -> Array:
    first = factors.series.first
    return scatter(size, first[first >= 0], per_series[first >= 0], np.nan)


def _runs_without_inputs(records: pd.DataFrame, factors: Factors) -> Array:
    short = np.zeros(factors.series.size)
    for unit in set(STANDARD_UNITS) & set(factors.runs):
        rows = factors.runs[unit]
        counted = np.bincount(rows.loc[~rows["is_average"], "series"], minlength=len(short))
        short = np.maximum(short, np.where(counted > 0, factors.series.n_runs - counted, 0))
    short[records.loc[records["is_held"], "series"]] = 0
    return short


def _slip_hint(decades: int) -> str:
    if not decades:
        return ""
    way = "high" if decades > 0 else "low"
    return f" It is {10 ** abs(decades):,} times too {way}: look for a slipped decimal mark or unit."
