"""PM2.5 species profiles of the warehouse's tests, and their means by group."""

from __future__ import annotations

import math
import os
from dataclasses import replace
from pathlib import Path

import pandas as pd

from stackfactor.factors import Selection
from stackfactor.factors.results_for_summaries import frame, group_columns, left_out_notes, selected
from stackfactor.output.named_tables import Tables
from stackfactor.profiles.shares import Part, average_profiles, carbon_names, reconstruct, species_names
from warehouse.errors import UsageError
from warehouse.sqltext import literals

GROUPS = ("source_type", "engine_family", "fuel", "control_device", "scc", "facility", "manufacturer", "model")
_TEST = ("file", "test_id", "test_key", *GROUPS)
# Any unit of mass will do, since only shares are wanted. Concentrations need the fewest other measurements.
_UNITS = ("mg/dscm", "lb/MMBtu", "lb/hr", "lb/hp-hr", "lb/MMscf", "lb/1000 gal", "lb/ton", "lb/MWh")
_SPECIES = (*_TEST, "species", "kind", "counted_as", "measured", "counted", "unit", "percent", "is_detected")
_MASSES = (*_TEST, "reconstructed", "weighed_as", "weighed", "unit", "percent_of_weighed")


def species_profiles(
    warehouse: str | os.PathLike[str],
    selection: Selection | None = None,
    oc_multiplier: float = 1.0,
    subtract_backup: bool = False,
) -> Tables:
    """The tables `groups`, `tests`, `mass` (reconstructed beside weighed) and `excluded`.

    No filter takes a species out of the mass: `method` and `rating` choose whole tests, and `pollutant` the rows shown.
    """
    selection = selection or Selection()
    whole_tests = replace(selection, pollutant=(), method=(), rating=())
    if not 1 <= oc_multiplier < math.inf:
        raise UsageError("--oc-multiplier is organic matter per organic carbon, so it is 1 or more, such as 1.2.")
    by = group_columns(selection, GROUPS[:4], GROUPS)
    by = list(dict.fromkeys([*by, "control_device"]))
    names = {name.lower(): name for name in species_names()}
    with selected(Path(warehouse), whole_tests) as (connection, clause, notes):
        results = frame(
            connection,
            f"""{clause} SELECT {", ".join(_TEST)}, pollutant, method, unit, value, qualifier, reason, left_out
            FROM chosen
            WHERE coalesce(location, 'outlet') = 'outlet'
                AND (lower(pollutant) IN ({literals(names)}) OR pollutant LIKE '%PM2.5%')
                AND test_key IN (SELECT test_key FROM chosen WHERE pollutant IN ({literals(carbon_names())}))
            ORDER BY file, test_id, test_key, record_id""",
        )
    results["species"] = results["pollutant"].str.lower().map(names)
    if selection.method:
        results = _by_method(results, _passes(results, Path(warehouse), Selection(method=selection.method), notes))
    if selection.rating:
        passes = _passes(results, Path(warehouse), Selection(rating=selection.rating), notes)
        fails = ~passes & results["pollutant"].isin(carbon_names())
        results = results[~results["test_key"].isin(results.loc[fails, "test_key"])]
    species, masses, excluded = [], [], []
    for _, rows in results.groupby("test_key", sort=False):
        test = tuple(rows.iloc[0][list(_TEST)])
        try:
            unit, values, detected = _masses(rows[rows["species"].notna()])
            parts = reconstruct(values, oc_multiplier, subtract_backup)
        except ValueError as error:
            excluded.append((*test, str(error)))
            continue
        total = sum(part.counted for part in parts)
        for part in sorted(parts, key=lambda part: -part.counted):
            species.append((*test, *part, unit, 100 * part.counted / total, part.species in detected))
        weighed = rows[rows["species"].isna() & (rows["unit"] == unit) & (rows["value"] > 0)]
        masses += [
            (*test, total, name, value, unit, 100 * total / value if value else None)
            for name, value in list(zip(weighed["pollutant"], weighed["value"], strict=True)) or [(None, None)]
        ]
        notes += _gaps(test[1], parts)
    tests, left_out = pd.DataFrame(species, columns=_SPECIES), pd.DataFrame(excluded, columns=[*_TEST, "left_out"])
    if results.empty:
        notes.append("No test in this selection has organic and elemental carbon, which a profile needs.")
    groups = average_profiles(tests, by)
    if selection.pollutant:
        passes = _passes(results, Path(warehouse), Selection(pollutant=selection.pollutant), notes)
        shown = results.loc[passes, "species"].dropna()
        groups, tests = (rows[rows["species"].isin(shown)].reset_index(drop=True) for rows in (groups, tests))
        notes.append(
            "Only the species asked for are shown. Each is still a share of the whole mass."
            if len(tests)
            else "No profile in this selection has such a species. Leave out --pollutant to see those that it has."
        )
    frames = {"tests": tests, "mass": pd.DataFrame(masses, columns=_MASSES), "excluded": left_out}
    frames = {name: rows.drop(columns="test_key") for name, rows in frames.items()}
    return Tables({"groups": groups, **frames}, notes + left_out_notes(left_out))


def _passes(results: pd.DataFrame, warehouse: Path, one_filter: Selection, notes: list[str]) -> pd.Series:
    """Which of the results pass the filter. What there is to say of the filter is added to `notes`."""
    with selected(warehouse, one_filter) as (connection, clause, said):
        passing = connection.execute(
            f"""{clause} SELECT DISTINCT test_key, pollutant, coalesce(method, '') FROM chosen
            WHERE coalesce(location, 'outlet') = 'outlet'"""
        ).fetchall()
    notes += said
    series = pd.MultiIndex.from_arrays([results["test_key"], results["pollutant"], results["method"].fillna("")])
    return pd.Series(series.isin(passing), results.index, bool)


def _by_method(results: pd.DataFrame, passes: pd.Series) -> pd.DataFrame:
    """The tests with a species by the method. A species that it measured drops its results by other methods."""
    has_method = (passes & results["species"].notna()).groupby(results["test_key"]).transform("any")
    is_measured_by_it = passes.groupby([results["test_key"], results["pollutant"]]).transform("any")
    return results[has_method & (passes | ~is_measured_by_it)]


def _masses(rows: pd.DataFrame) -> tuple[str, dict[str, float], set[str]]:
    """One unit that every detected species has, the species' masses in it, and which were detected."""
    if rows["left_out"].notna().any():
        raise ValueError(rows["left_out"].dropna().iloc[0])
    found = rows[rows["qualifier"] != "<<"]
    valued = found[found["value"].notna()]
    if lacking := sorted(set(found["species"]) - set(valued["species"])):
        reason = found.loc[found["species"] == lacking[0], "reason"].dropna()
        raise ValueError(f"{lacking[0]} has no value" + (f": {reason.iloc[0]}" if len(reason) else ""))
    corrected = sorted(unit for unit in valued["unit"].unique() if unit.startswith("mg/dscm @"))
    for unit in (*_UNITS, *corrected):
        values = valued[valued["unit"] == unit].groupby("species")["value"].mean()
        if len(values) == valued["species"].nunique():
            return unit, dict.fromkeys(rows["species"], 0.0) | values.to_dict(), set(values.index)
    raise ValueError("its species have no unit of mass in common")


def _gaps(test_id: str, parts: list[Part]) -> list[str]:
    kinds = {part.kind for part in parts}
    lacking = " or ".join(f"{kind}s" for kind in ("ion", "element") if kind not in kinds)
    return [f"Test {test_id} reports no {lacking}, so its other shares are too high."] if lacking else []
