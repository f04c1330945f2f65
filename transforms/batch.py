"""The transform stage for a batch of files: `prepare` before the gate, and `derive` from what it lets through.

Each step declares, with `step`, the columns that it takes and adds. transforms/frames.py says what they mean.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms.columns import Array
from transforms.factors.closure import Arithmetic, close_arithmetic
from transforms.factors.efficiency import control_efficiencies
from transforms.factors.loading import gas_volumes, total_up
from transforms.factors.means import average_runs, missing_factors
from transforms.factors.routes import Routes
from transforms.factors.runs import Series, choose_runs, count_runs
from transforms.factors.stack import Stack
from transforms.factors.support import with_grounds
from transforms.field_data.frames import Audits, combine_audits
from transforms.knowledge import Knowledge
from transforms.reading.entries import FileReading
from transforms.record_steps import (
    with_held_and_scanned,
    with_inputs_used,
    with_kept_figures,
    with_sampling_kinds,
    with_scales,
    with_verdicts,
)
from transforms.records.combine import Places, combine
from transforms.records.conditions import (
    apply_conditions,
    normalize_conditions,
    prefer_usable_flows,
    with_input_bit,
    with_power_and_load,
)
from transforms.records.detection import share_nondetects
from transforms.records.results import normalize_results
from transforms.records.tests import describe_tests

# Missing and impossible inputs pass through the arithmetic as NaN or infinity, and are dealt with after it.
quietly = np.errstate(all="ignore")


@dataclass
class Batch:
    """What `prepare` gives. Each frame's columns are under its name in transforms/frames.py."""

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
    """What `derive` gives. `runs`, `means` and `missing` have one frame per unit."""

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
    """Turn the readings of these files into tests, records and conditions, and each record's routes to its factors.

    Nothing is held back or averaged yet. `reference_o2` replaces each source type's usual one. `tolerance_percent` is
    how far a printed figure may lie from ours and still agree.
    """
    combined = combine(readings)
    tests, facts = describe_tests(combined, files, [reading.day_first for reading in readings], knowledge, reference_o2)
    records, units = normalize_results(combined, tests, knowledge)

    stated = prefer_usable_flows(normalize_conditions(combined, knowledge), records, units, len(tests))
    tests = with_power_and_load(tests, stated)
    records, sets, conditions = apply_conditions(records, stated)
    stack = Stack(sets, conditions, tests, knowledge)

    records = with_scales(records, units)
    records = with_sampling_kinds(records, stated, len(tests))
    records = share_nondetects(records)
    routes = close_arithmetic(records, Arithmetic(units, stack, gas_volumes(records, sets, stack)))

    audits, cells = combine_audits(readings), records["cell"].to_numpy()
    is_borne_out = audits.bear_out(cells)
    records = with_verdicts(records, routes, combined.places.is_confirmed(cells) | is_borne_out)
    records = with_kept_figures(records, routes, is_borne_out, tolerance_percent)

    bits = {field: 1 << number for number, field in enumerate(knowledge.headers.conditions)}
    conditions = with_input_bit(conditions, bits)
    records = with_inputs_used(records, routes, bits)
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
    """Work out each run's and each test's factors, and the control efficiencies, from a prepared batch.

    `is_held` marks the records in quarantine, and `policies` has each record's non-detect rule. Replaces
    `batch.records`, whose columns grow from `frames.PREPARED_RECORDS` to `frames.RECORDS`.
    """
    records = with_held_and_scanned(batch.records, is_held, batch.places)
    series = count_runs(records)
    runs = choose_runs(records, batch.routes, series, policies)
    means = average_runs(records, runs, series)
    total_up(records, batch.stated, means, series)
    batch.records = records = with_grounds(records, batch.routes, runs, means)
    missing = missing_factors(records, batch.routes, means)
    return Factors(series, runs, means, missing, control_efficiencies(records, runs, means, series))
