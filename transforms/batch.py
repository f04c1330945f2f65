"""The transform stage for a batch of files: `prepare` before the gate, and `derive` from what it lets through."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms.columns import Array, Distinct, scatter
from transforms.factors.closure import Arithmetic, close_arithmetic
from transforms.factors.efficiency import control_efficiencies
from transforms.factors.loading import gas_volumes, total_up
from transforms.factors.means import average_runs, missing_factors
from transforms.factors.printed import keep_printed
from transforms.factors.routes import Routes
from transforms.factors.runs import Series, choose_runs, count_runs
from transforms.factors.stack import Stack
from transforms.factors.support import add_grounds
from transforms.factors.traced import steps_of
from transforms.factors.vote import vote
from transforms.field_data.frames import Audits, combine_audits
from transforms.knowledge import Knowledge
from transforms.reading.entries import FileReading
from transforms.records.combine import Places, combine
from transforms.records.conditions import apply_conditions, normalize_conditions, per_test, prefer_usable_flows
from transforms.records.detection import share_nondetects
from transforms.records.results import normalize_results
from transforms.records.tests import describe_tests

# Missing and impossible inputs pass through the arithmetic as NaN or infinity, and are dealt with after it.
quietly = np.errstate(all="ignore")


@dataclass
class Batch:
    files: Sequence[str]
    tests: pd.DataFrame
    records: pd.DataFrame
    sets: pd.DataFrame
    stated: pd.DataFrame  # every condition in the files
    conditions: pd.DataFrame  # those that apply to each set
    stack: Stack
    routes: Routes
    places: Places
    facts: pd.DataFrame
    audits: Audits
    # Each record's position in its file; and for each file, the results that its earlier pieces hold.
    positions: Array
    results_before: Array


@dataclass
class Factors:
    series: Series
    runs: dict[str, pd.DataFrame]
    means: dict[str, pd.DataFrame]
    missing: dict[str, pd.DataFrame]
    efficiencies: pd.DataFrame


@quietly
def prepare(
    files: Sequence[str],
    readings: Sequence[FileReading],
    knowledge: Knowledge,
    reference_o2: float | None = None,
    tolerance_percent: float = np.inf,
) -> Batch:
    combined = combine(readings)
    tests, facts = describe_tests(combined, files, [reading.day_first for reading in readings], knowledge, reference_o2)
    records, units = normalize_results(combined, tests, knowledge)
    stated = normalize_conditions(combined, knowledge)
    is_corrected = np.array([bool(unit and unit.reference_o2 is not None) for unit in units])[records["unit_id"]]
    corrected_tests = scatter(len(tests), records["test"].to_numpy()[is_corrected], True, False)
    stated["preference"] = prefer_usable_flows(stated, corrected_tests)
    for field in ("rated_hp", "load_percent"):
        tests[field] = per_test(stated, field, len(tests))
    records["condition_set"], sets, conditions = apply_conditions(records, stated)
    stack = Stack(sets, conditions, tests, knowledge)
    records["scale"] = np.array([unit.scale if unit else np.nan for unit in units])[records["unit_id"]]
    records["is_rack"] = _states(stated, len(tests), "liquid_loaded_ft3", "gas_volume_ft3")[records["test"]]
    is_sampled = _states(stated, len(tests), "sample_volume_dscf")[records["test"]]
    records["is_catch"] = is_sampled & records["unit_kind"].eq("mass").to_numpy()
    records = share_nondetects(records)
    routes = close_arithmetic(records, Arithmetic(units, stack, gas_volumes(records, sets, stack)))
    audits, cells = combine_audits(readings), records["cell"].to_numpy()
    is_borne_out = audits.bear_out(cells)
    verdicts = vote(records, routes, combined.places.is_confirmed(cells) | is_borne_out)
    records["is_overruled"], records["contradicted_by"] = verdicts.is_overruled, verdicts.contradicted_by
    settled = keep_printed(records, routes, tolerance_percent)
    records["is_kept"], records["outvoted_by"] = settled.is_kept, np.where(is_borne_out, -1, settled.outvoted_by)
    records["our_figure"], records["kept_excess_percent"] = settled.ours, settled.excess
    bits = {field: 1 << number for number, field in enumerate(knowledge.headers.conditions)}
    conditions["input_bit"] = Distinct(bits.get, conditions["field"]).array(int, np.int64)
    # A wrong O2 spoils its whole run, whichever equations happen to use it.
    records["input_bits"] = _inputs_used(len(records), routes, bits) | bits["o2_percent"]
    positions = np.concatenate(
        [np.arange(each.size) if each.positions is None else each.positions for each in readings]
    )
    before = np.array([each.results_before for each in readings])
    return Batch(
        files,
        tests,
        records,
        sets,
        stated,
        conditions,
        stack,
        routes,
        combined.places,
        facts,
        audits,
        positions,
        before,
    )


@quietly
def derive(batch: Batch, is_held: Array, policies: pd.Categorical) -> Factors:
    """`policies` has the non-detect rule of each record."""
    records = batch.records
    records["is_held"], records["is_scanned"] = is_held, batch.places.is_scanned(records["cell"].to_numpy())
    series = count_runs(records)
    runs = choose_runs(records, batch.routes, series, policies)
    means = average_runs(records, runs, series)
    total_up(records, batch.stated, means, series)
    add_grounds(records, batch.routes, runs, means)
    missing = missing_factors(records, batch.routes, means, ~records["is_rack"].to_numpy())
    return Factors(series, runs, means, missing, control_efficiencies(records, runs, means, series))


def _states(stated: pd.DataFrame, size: int, *fields: str) -> Array:
    """Per test, whether it has any of these conditions."""
    return scatter(size, stated.loc[stated["field"].isin(fields), "test"].to_numpy(), True, False)


def _inputs_used(size: int, routes: Routes, bits: dict[str, int]) -> Array:
    """Per record, one bit for each condition that any of its factors depends on."""
    used = np.zeros(size, np.int64)
    for rows in routes.found.values():
        of_trail = Distinct(lambda trail: sum(bits[field] for field in steps_of(trail, "input")), rows["trail"])
        used[rows["record"].to_numpy()] |= of_trail.array(int, np.int64)
    return used
