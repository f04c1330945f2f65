"""The sums that a table's own figures must satisfy, each within the rounding of the printed digits."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from statistics import median

from transforms.batch import Batch
from transforms.factors.traced import steps_of
from transforms.reading.assembly.voids import VOIDED
from transforms.reading.source import cell_place
from transforms.vocabulary.numbers import Reading
from transforms.vocabulary.runs import AVERAGE
from warehouse.fields import fields

# What each cell says, by cell ID.
Figures = Mapping[int, Reading]
# Reports differ in their constants, such as the standard temperature. Where several figures show how this one's
# differ from ours, the rest must follow them closely.
OTHER_CONSTANTS, SAME_CONSTANTS = 0.025, 0.005
OUTLYING = 7
# The share by which a sum may pass its rounding, for the error of floating point.
FLOAT_ERROR = 1e-9
# The rounding of a whole number, and how many times its step a figure must exceed for a last 0 to only hold the place.
WHOLE_ROUNDING, LEAST_STEPS = 0.5, 100
_COMPARED_UNITS = ("lb/hr", "lb/MMBtu", "lb/hp-hr", "ppmvd", "mg/dscm", "mg/L", "mg")


@dataclass(eq=False)
class Average:
    """The runs against their printed average."""

    runs: tuple[int, ...]
    average: int
    may_be_total: bool = False
    inputs: tuple[int, ...] = ()
    complaint = "the runs do not give the printed average"

    @property
    def cells(self) -> tuple[int, ...]:
        return (*self.runs, self.average)

    def passes(self, figures: Figures) -> bool:
        runs, average = [figures[cell] for cell in self.runs], figures[self.average]
        if any(figure.kind == "unreadable" for figure in (*runs, average)):
            return False
        if math.isnan(average.value):
            return average.kind == "absent" or all(run.kind != "number" for run in runs)
        return any(
            abs(sum(weight * run.value for weight, run in zip(weights, runs, strict=True) if weight) - average.value)
            <= self._slack(weights, runs, average) * (1 + FLOAT_ERROR)
            for weights in self._weightings(runs)
        )

    def implied(self, cell: int, figures: Figures) -> list[Reading]:
        """What the cell would have to say, were the others right."""
        trial = {other: figures[other] for other in self.cells} | {cell: Reading("number", 0, 0)}
        runs, average = [trial[run] for run in self.runs], trial[self.average]
        found = []
        for weights in self._weightings(runs):
            share = -1 if cell == self.average else weights[self.runs.index(cell)]
            rest = sum(weight * run.value for weight, run in zip(weights, runs, strict=True) if weight)
            found.append(
                Reading("number", (average.value - rest) / share, self._slack(weights, runs, average) / abs(share))
            )
        return found

    def _weightings(self, runs: list[Reading]) -> list[list[float]]:
        """Reports count a non-detect as nothing, as zero, or as half or all of its limit."""
        counts = {
            sum(run.kind in kinds for run in runs) for kinds in (("number", "below"), ("number", "below", "nondetect"))
        }
        ways = [(share, count) for count in counts | ({1} if self.may_be_total else set()) for share in (0, 0.5, 1)]
        return [
            [{"number": 1, "above": 1, "below": share}.get(run.kind, 0) / count for run in runs]
            for share, count in [*ways, (0, sum(run.kind == "number" for run in runs))]
            if count
        ]

    @staticmethod
    def _slack(weights: list[float], runs: list[Reading], average: Reading) -> float:
        counted = [(weight, run) for weight, run in zip(weights, runs, strict=True) if weight]
        # Where every figure ends in 0, as in 8400, 8220 and 8700, the zeros only hold the place.
        step = 1
        while (
            all(
                f.rounding == WHOLE_ROUNDING and f.value > LEAST_STEPS * step and f.value % (10 * step) == 0
                for _, f in counted
            )
            and counted
        ):
            step *= 10
        own = average.rounding * (step if average.value % step == 0 else 1)
        return own + step * sum(weight * run.rounding for weight, run in counted)


@dataclass(eq=False)
class Ratio:
    """Two figures of one run that give the same rate or factor, with the help of the conditions in `inputs`."""

    cells: tuple[int, int]
    inputs: tuple[int, ...]
    expected: float  # the first over the second
    tolerance: float
    complaint = "it does not fit the run's other figures"

    def passes(self, figures: Figures) -> bool:
        (wanted,), own = self.implied(self.cells[0], figures), figures[self.cells[0]]
        return abs(own.value - wanted.value) <= own.rounding + wanted.rounding

    def implied(self, cell: int, figures: Figures) -> list[Reading]:
        first, second = self.cells
        other, factor = (figures[second], self.expected) if cell == first else (figures[first], 1 / self.expected)
        return [
            Reading("number", other.value * factor, (other.rounding + abs(other.value) * self.tolerance) * abs(factor))
        ]


Check = Average | Ratio


def find_averages(batch: Batch, figures: Figures) -> list[Average]:
    """A check for each printed average that stands in one row or column with its runs, among the scanned `figures`."""
    rows: dict[tuple[object, ...], dict[str, int]] = defaultdict(dict)
    records = batch.records[~batch.records["is_rack"] | batch.records["unit_kind"].eq("mass")]
    # A summary table may repeat another's figures, so each table is checked by itself.
    for frame, names in ((records, ("name", "label", "unit_kind", "method")), (batch.stated, ("field", "label"))):
        keys = frame[["test", "location", "unit", *names]].itertuples(index=False, name=None)
        for key, run, cell in zip(keys, frame["run"], frame["cell"].tolist(), strict=True):
            if cell in figures:
                row = (cell_place(cell)[0], *key)
                while run in rows[row]:
                    row = (*row, "again")
                rows[row][run] = cell
    voided = set(records.loc[records["skip"].eq(VOIDED), ["test", "run"]].itertuples(index=False, name=None))
    found = []
    for key, cells in rows.items():
        average = cells.get(AVERAGE, cells.get(""))
        runs = tuple(cell for run, cell in cells.items() if run and not run.startswith("(*"))
        if average is not None and runs and _are_together(average, runs):
            valid = tuple(cell for run, cell in cells.items() if cell in runs and (key[1], run) not in voided)
            # A report may or may not count a voided run in its average.
            whole, partial = (Average(each, average, "mass" in key) for each in (runs, valid or runs))
            found.append(whole if whole.passes(figures) else partial)
    return _without_hidden_limits(found, figures)


def _are_together(average: int, runs: tuple[int, ...]) -> bool:
    """Whether they stand in one row or one column."""
    return any(len({cell_place(cell)[axis] for cell in (average, *runs)}) == 1 for axis in (1, 2))


def _without_hidden_limits(averages: list[Average], figures: Figures) -> list[Average]:
    """A report that averages in detection limits which it does not print leaves such rows with no check."""
    mixed = [check for check in averages if {"nondetect", "number"} <= {figures[cell].kind for cell in check.runs}]
    if 2 * sum(check.passes(figures) for check in mixed) > len(mixed):
        return averages
    return [check for check in averages if check not in mixed or check.passes(figures)]


def find_ranges(batch: Batch) -> dict[int, tuple[float, float]]:
    """For each condition's cell, the least and most that it could print, where the field dictionary has both."""
    ranges = {}
    for cell, field, value, number in batch.stated[["cell", "field", "value", "number"]].itertuples(index=False):
        least, most = fields()[field].min, fields()[field].max
        if least is not None and most is not None and value > 0 and number > 0:
            ranges[cell] = least * number / value, most * number / value
    return ranges


def find_outliers(batch: Batch) -> set[int]:
    """The cells of runs that are as far from all the others as a lost or added decimal point would put them."""
    records = batch.records[batch.records["skip"].eq("") & ~batch.records["is_average"]]
    groups = [
        (records, "amount", ["series", "unit_id"]),
        (batch.stated, "number", ["test", "field", "unit", "location"]),
    ]
    found = set()
    for frame, column, keys in groups:
        for _, runs in frame[frame[column].abs() > 0].groupby(keys, observed=True):
            sizes = runs[column].abs().tolist()
            for index, cell in enumerate(runs["cell"].tolist()):
                others = sizes[:index] + sizes[index + 1 :]
                is_apart = others and not min(others) / OUTLYING < sizes[index] < max(others) * OUTLYING
                if is_apart and max(others) < OUTLYING * min(others):
                    found.add(cell)
    return found


def find_ratios(batch: Batch, figures: Figures) -> list[Ratio]:
    """A check for each two scanned `figures` of one run that give the same rate, factor or concentration."""
    records = batch.records
    cells, slots, units, tests, sets, series = (
        records[name].tolist() for name in ("cell", "slot", "unit_id", "test", "condition_set", "series")
    )
    amounts, roundings = records["amount"].tolist(), records["rounding"].tolist()
    usable = (records["kind"].eq("number") & records["amount"].ne(0) & ~records["is_average"]).tolist()
    stated = batch.conditions
    conditions = dict(
        zip(zip(stated["condition_set"], stated["field"], strict=True), stated["cell"].tolist(), strict=True)
    )
    # For each pair of records, the way to compare them that needs the fewest other figures.
    pairs: dict[tuple[int, int], tuple[tuple[int, ...], float, float]] = {}
    for unit, routes in batch.routes.found.items():
        by_slot = defaultdict(list)
        for record, value, error, trail in routes[["record", "value", "error", "trail"]].itertuples(index=False):
            if unit.startswith(_COMPARED_UNITS) and usable[record] and cells[record] in figures and value:
                used = {conditions.get((sets[record], field), -1) for field in steps_of(trail, "input")}
                spread = max(abs(error / value) - roundings[record] / abs(amounts[record]), 0)
                by_slot[slots[record]].append((units[record], record, value / amounts[record], spread, used))
        for found in by_slot.values():
            for (_, a, a_scale, a_spread, a_used), (_, b, b_scale, b_spread, b_used) in combinations(sorted(found), 2):
                inputs = tuple(sorted(cell for cell in a_used | b_used if cell in figures))
                if a != b and ((a, b) not in pairs or len(inputs) < len(pairs[a, b][0])):
                    pairs[a, b] = (inputs, b_scale / a_scale, a_spread + b_spread)
    offsets: dict[tuple[int | None, ...], list[float]] = defaultdict(list)
    for (a, b), (_, expected, _) in pairs.items():
        offset = amounts[a] / amounts[b] / expected
        offsets[series[a], units[a], units[b]].append(offset)
        offsets[None, tests[a], units[a], units[b]].append(offset)
    checks = []
    for (a, b), (inputs, expected, spread) in pairs.items():
        own, of_test = offsets[series[a], units[a], units[b]], offsets[None, tests[a], units[a], units[b]]
        # An offset that the other runs share is the report's own doing, and the gate's to judge.
        usual = median(own if len(own) > 2 else of_test)
        is_shown = len(own) > 2 or (len(of_test) > 2 and abs(usual - 1) < OTHER_CONSTANTS)
        noise = median(roundings[record] / abs(amounts[record]) for record in (a, b)) * 2
        tolerance = spread + (SAME_CONSTANTS + noise if is_shown else OTHER_CONSTANTS)
        if math.isfinite(expected) and usual:
            checks.append(Ratio((cells[a], cells[b]), inputs, expected * (usual if is_shown else 1), tolerance))
    return checks
