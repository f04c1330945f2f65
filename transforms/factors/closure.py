"""For each series, the reading under which the arithmetic closes with the printed figures."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms import frames
from transforms.columns import Array, Distinct, group, scatter, total
from transforms.contracts import step
from transforms.factors.contest import CLOSE_PERCENT, beside_best, comparable, losers
from transforms.factors.readings import CONCENTRATIONS, READINGS, USUAL_REFERENCES_O2, Reading, departures
from transforms.factors.routes import Routes
from transforms.factors.search import find_routes
from transforms.factors.stack import Stack
from transforms.factors.traced import Traced, doubts_of
from transforms.vocabulary.units import Unit

# Readings are tried side by side, on copies of the records. This bounds the memory that takes.
_TRIAL_ROWS = 200_000
_TRIAL_COLUMNS = [
    *("series", "slot", "condition_set", "unit_id", "unit_kind", "skip", "kind", "detection", "is_average"),
    *("amount", "likely", "rounding", "molecular_weight", "as_species", "is_catch"),
]


@dataclass
class Arithmetic:
    """What routes are found from, besides the records."""

    units: list[Unit | None]
    stack: Stack
    gas_volume: Traced

    def under(self, records: pd.DataFrame, readings: Array) -> Routes:
        """The routes, with each record read in its own way."""
        ids, firsts = group(records["condition_set"], readings)
        sets = records["condition_set"].to_numpy()[firsts]
        stack = self.stack.under(sets, readings[firsts])
        return find_routes(records.assign(condition_set=ids), self.units, stack, self.gas_volume.take(sets))


@step(takes=(*_TRIAL_COLUMNS, "test", "is_rack", "rival", "doubtful_cell"), gives=frames.ROUTES)
def close_arithmetic(records: pd.DataFrame, arithmetic: Arithmetic) -> Routes:
    """The records' routes to each unit: under the plain reading, or another that closes a series better."""
    routes = find_routes(records, arithmetic.units, arithmetic.stack, arithmetic.gas_volume)
    is_comparable = comparable(records) & ~records["is_rack"].to_numpy()
    if not is_comparable.any():
        return routes
    series = records["series"].to_numpy()
    closed, failed, _ = _score(records, routes, is_comparable, series.max() + 1)
    rows = np.flatnonzero(is_comparable & (failed > 0)[series])
    if not len(rows):
        return routes
    ids, firsts = group(series[rows])
    is_possible = _possibility(records, rows, ids, arithmetic)
    # A series has its reading's number, and how well that does.
    chosen, most_closed = np.zeros(len(firsts), int), closed[series[rows[firsts]]]
    least_gap, is_open = np.zeros(len(firsts)), np.ones(len(firsts), bool)
    for level in sorted({departures(reading) for reading in READINGS[1:]}):
        # A reading that departs further must close more, not merely as many more closely.
        least_gap[:] = 0
        numbers = [number for number, reading in enumerate(READINGS) if departures(reading) == level]
        trials = [(number, np.flatnonzero((is_open & is_possible(READINGS[number]))[ids])) for number in numbers]
        for chunk in _chunks([trial for trial in trials if len(trial[1])]):
            at = np.concatenate([part for _, part in chunk])
            place = np.repeat(np.arange(len(chunk)), [len(part) for _, part in chunk])
            readings = np.array([number for number, _ in chunk])[place]
            copies = records.iloc[rows[at]][_TRIAL_COLUMNS].reset_index(drop=True)
            copies = copies.assign(series=place * len(firsts) + ids[at], slot=group(place, copies["slot"])[0])
            found = arithmetic.under(copies, readings)
            scores = _score(copies, found, np.ones(len(at), bool), len(chunk) * len(firsts))
            for (number, _), n_closed, n_failed, gap in zip(
                chunk, *(score.reshape(len(chunk), -1) for score in scores), strict=True
            ):
                is_better = (n_closed > most_closed) | ((n_closed == most_closed) & (gap < least_gap * (1 - 1e-6)))
                chosen[is_better], most_closed[is_better] = number, n_closed[is_better]
                least_gap[is_better], is_open[is_better] = gap[is_better], n_failed[is_better] > 0
    if not chosen.any():
        return routes
    of_series = scatter(len(closed), series[rows[firsts]], chosen, 0)
    test = scatter(len(closed), series, records["test"].to_numpy(), 0)
    closes = (closed > 0) | (of_series > 0)
    return arithmetic.under(
        records, np.where(closes | (failed > 0), of_series, _of_test(of_series, closes, test))[series]
    )


def _of_test(readings: Array, closes: Array, test: Array) -> Array:
    """Per series, what most of its test's series that close show of the conditions that all of them share."""
    shown = Distinct(lambda number: READINGS.index(READINGS[number].of_conditions()), readings).array(int, int)
    ids = group(test, shown)[0]
    is_most = 2 * total(ids, closes, 0)[ids] > total(test, closes, 0)[test]
    return scatter(test.max() + 1, test[is_most], shown[is_most], 0)[test]


def _score(records: pd.DataFrame, routes: Routes, is_comparable: Array, size: int) -> tuple[Array, Array, Array]:
    """Per series: its lines of printed figures that close, those that do not, and the gaps left in the former."""
    rows = beside_best(records, routes, is_comparable)
    if rows.empty:
        return np.zeros(size), np.zeros(size), np.zeros(size)
    rows = losers(rows)
    rows = rows[~(rows["is_mean"] & rows["has_own_runs"])]
    lines, firsts = group(rows["line"])
    series = rows["series"].to_numpy()[firsts]
    count = np.bincount(lines)
    # One mistyped run does not undo a reading that the others bear out.
    closes = 2 * total(lines, rows["excess"].to_numpy() <= CLOSE_PERCENT, 0) > count
    gap = total(lines, np.abs(np.log(rows["value"] / rows["best_value"]).to_numpy()), 0) / count
    return total(series, closes, size), total(series, ~closes, size), total(series, gap * closes, size)


def _chunks(trials: list[tuple[int, Array]]) -> list[list[tuple[int, Array]]]:
    step = max(1, _TRIAL_ROWS // max((len(rows) for _, rows in trials), default=1))
    return [trials[start : start + step] for start in range(0, len(trials), step)]


def _possibility(records: pd.DataFrame, rows: Array, ids: Array, arithmetic: Arithmetic) -> Callable[[Reading], Array]:
    """Says for which of the series a reading is possible: the document leaves it open, and gives its inputs."""
    stack, units = arithmetic.stack, arithmetic.units
    sets, test = records["condition_set"].to_numpy()[rows], records["test"].to_numpy()

    def in_sets(mask: Array) -> Array:
        return total(ids, mask[sets], 0) > 0

    def in_units(holds: Callable[[Unit], object]) -> Array:
        return np.array([bool(unit and holds(unit)) for unit in units])[records["unit_id"]]

    def printed(holds: Callable[[Unit], object]) -> Array:
        return total(ids, in_units(holds)[rows], 0) > 0

    has_heat, has_factor = in_sets(stack.heat_input.exists), printed(lambda unit: unit.kind == "per_heat")
    is_lower = stack.has("heat_input_mmbtu_per_hr", "heating_basis", "lower")
    is_lower |= stack.has("heating_value", "heating_basis", "lower")
    is_uncorrected = printed(lambda unit: unit.kind in CONCENTRATIONS and unit.reference_o2 is None)
    has_o2, has_concentration = in_sets(stack.o2.exists), printed(lambda unit: unit.kind in CONCENTRATIONS)
    # A train that catches a mass measures the flow with it. No flow worked out from the fuel displaces that.
    is_flow_unsure = Distinct(doubts_of, stack.measured_dry_flow.trail).mask(bool)
    has_own_flow = ~printed(lambda unit: unit.kind == "fraction") & ~in_sets(is_flow_unsure)
    possible: dict[tuple[str, object], Array] = {
        ("per_heat_by", "heat input"): has_heat & has_factor,
        ("per_heat_by", "Fd"): has_heat & has_factor & ~has_concentration & in_sets(stack.dscf_per_mmbtu.exists),
        ("per_heat_by", "Fc"): in_sets(stack.co2.exists & stack.fc.exists),
        ("is_flow_from_fuel", True): has_heat & in_sets(stack.measured_dry_flow.exists) & ~has_own_flow,
        ("is_flow_dry", True): in_sets(stack.is_flow_unmarked),
        ("is_heat_input_lower", True): in_sets(stack.heat_input.exists & stack.higher_over_lower.exists & ~is_lower),
        ("is_factor_lower", True): has_factor & in_sets(is_lower),
        ("is_concentration_wet", True): printed(lambda unit: unit.kind in CONCENTRATIONS and not unit.basis),
    }
    is_standard_open = in_sets(~stack.stated_standard_f.exists)
    for degrees in {reading.standard_f for reading in READINGS} - {0}:
        possible["standard_f", degrees] = is_standard_open
    references = np.array([unit and unit.reference_o2 for unit in units], float)[records["unit_id"]]
    for percent in {reading.corrected_to_o2 for reading in READINGS} - {0}:
        is_named = total(test, references == percent, 0)[test[rows]] > 0
        is_usual = (stack.reference_o2 == percent) | (np.isnan(stack.reference_o2) & (percent in USUAL_REFERENCES_O2))
        possible["corrected_to_o2", percent] = (
            is_uncorrected & has_o2 & (in_sets(is_usual) | (total(ids, is_named, 0) > 0))
        )
    return lambda reading: np.logical_and.reduce([possible[pair] for pair in reading._asdict().items() if pair[1]])
