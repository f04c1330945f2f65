"""The heating values and fuel consumptions that a warehouse's tests state, put on the higher heating value."""

from collections import defaultdict
from statistics import fmean
from typing import NamedTuple

import duckdb

from stackfactor.factors.constants import Stated, conversion_data, is_plausible
from transforms.vocabulary.categories import Categories, Fuel
from transforms.vocabulary.units import parse_unit

_FIRST_READER_TO_KEEP_MARKS = 3  # earlier ones did not store an HHV or LHV that stood in a label
# A run counts once, however many pollutants repeat its conditions.
_STATED = """
    WITH runs AS (
        SELECT
            test_key, run, unit, unit_as_reported, avg(value) AS value, min(value) AS lowest, max(value) AS highest
        FROM conditions WHERE condition IN ('heating_value', 'bsfc_btu_per_hp_hr') AND value IS NOT NULL GROUP BY ALL
    )
    SELECT
        test_key, fuel, runs.unit, unit_as_reported, runs.value, lowest, highest, run IS NOT NULL,
        test_key IN (SELECT test_key FROM test_factors WHERE contains(assumed, 'the heating value is on the LHV')),
        test_key IN (SELECT test_key FROM conditions WHERE condition = 'process_rate'),
        file IN (SELECT file FROM files WHERE coalesce(reader_version, 1) < $keeps_marks)
    FROM runs JOIN tests USING (test_key) ORDER BY ALL
"""


class _Run(NamedTuple):
    unit_as_reported: str | None
    value: float
    lowest: float
    highest: float
    is_run: bool  # and not the report's average
    is_read_as_lower: bool  # unmarked, but the report's arithmetic shows it to be the lower heating value
    has_process_rate: bool
    is_by_earlier_reader: bool

    @property
    def heating_basis(self) -> str | None:
        unit = parse_unit(self.unit_as_reported or "")
        return (unit and unit.heating_basis) or ("lower" if self.is_read_as_lower else None)


def stated_constants(connection: duckdb.DuckDBPyConnection, categories: Categories) -> dict[int, tuple[Stated, ...]]:
    """By `test_key`, for the tests that state any."""
    bases = {rule["condition_unit"]: basis for basis, rule in conversion_data()["bases"].items()}
    runs: dict[tuple[int, str | None, str], list[_Run]] = defaultdict(list)
    for test_key, fuel, unit, *run in connection.execute(
        _STATED, {"keeps_marks": _FIRST_READER_TO_KEEP_MARKS}
    ).fetchall():
        runs[test_key, fuel, bases[unit]].append(_Run(*run))
    fuels = {name: categories.fuel(name or "") for name in {name for _, name, _ in runs}}
    found: dict[int, tuple[Stated, ...]] = {}
    for (test_key, fuel, basis), own in runs.items():
        stated = _mean(basis, [run for run in own if run.is_run] or own, fuels[fuel])
        found[test_key] = (*found.get(test_key, ()), stated)
    return found


def _mean(basis: str, runs: list[_Run], fuel: Fuel | None) -> Stated:
    if not all(is_plausible(run.lowest, basis) and is_plausible(run.highest, basis) for run in runs):
        return Stated(basis, None, "the one that the test states is not plausible")
    if basis == "lb/ton" and runs[0].has_process_rate:
        return Stated(basis, None, "the test's tons are those of its process")
    marks = [run.heating_basis for run in runs]
    if "lower" not in marks:
        # Makers quote fuel consumption on the lower heating value and testers on the higher, up to 11% apart.
        is_unsure = basis == "lb/hp-hr" and None in marks
        remark = "not marked HHV or LHV, and taken as HHV" if is_unsure else ""
        if None in marks and runs[0].is_by_earlier_reader:
            remark = "taken as HHV, which `stackfactor ingest --reread` checks"
        return Stated(basis, fmean(run.value for run in runs), remark)
    if not fuel or not fuel.hhv_to_lhv:
        return Stated(basis, None, "the test states it on the LHV, and the fuel's ratio is not known")
    higher = [run.value * (fuel.hhv_to_lhv if mark == "lower" else 1) for run, mark in zip(runs, marks, strict=True)]
    return Stated(basis, fmean(higher), f"HHV = {fuel.hhv_to_lhv:g} × LHV")
