"""Control efficiencies by device and pollutant, and the controlled factors that follow from them."""

from __future__ import annotations

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from stackfactor.efficiencies.summary import controlled, counted_device, gasolines, loading_factor, summarise
from stackfactor.estimates.activity import amount_of, pounds_per
from stackfactor.estimates.facility import LB_PER_TON
from stackfactor.factors import Selection
from stackfactor.factors.results_for_summaries import frame, group_columns, left_out_notes, selected
from stackfactor.factors.unit_scales import rescale
from stackfactor.output.named_tables import Tables
from stackfactor.user_input.tables import split_quantity
from transforms.vocabulary.numbers import parse_number
from warehouse.errors import UsageError

GROUPS = (
    "source_type", "control_device", "engine_family", "fuel", "scc", "method", "facility", "manufacturer", "model",
    "rating",
)  # fmt: skip
_FACTOR_UNITS = "['lb/MMBtu', 'lb/hp-hr', 'lb/MMscf', 'lb/1000 gal', 'lb/ton', 'mg/L', 'lb/MWh']"
_TESTS = f"""
    SELECT DISTINCT ON (e.file, e.test_id, e.test_key, e.pollutant, e.method)
        e.file, e.test_id, e.test_key, e.pollutant, {", ".join(f"c.{name}" for name in GROUPS)}, c.point, e.percent,
        e.qualifier, e.inlet_value, e.outlet_value, e.unit,
        coalesce(c.left_out, CASE WHEN e.percent IS NULL THEN coalesce(e.reason, 'no value') END) AS left_out
    FROM control_efficiencies e
    JOIN chosen c ON c.test_key = e.test_key AND c.pollutant = e.pollutant AND c.location = 'outlet'
        AND c.method IS NOT DISTINCT FROM e.method
    ORDER BY e.file, e.test_id, e.test_key, e.pollutant, e.method
"""
_INLETS = f"""
    SELECT test_key, pollutant, unit AS inlet_unit, list_position({_FACTOR_UNITS}, unit) AS rank, avg(value) AS inlet
    FROM test_factors WHERE location = 'inlet' AND value IS NOT NULL AND list_contains({_FACTOR_UNITS}, unit)
    GROUP BY test_key, pollutant, unit
"""
_CONTROLLED = ("uncontrolled", "controlled", "unit", "tons_per_year", "basis")


@dataclass(frozen=True)
class Uncontrolled:
    """What the efficiency is applied to. With nothing given, it is the mean of the tests' own inlets."""

    factor: str | None = None  # such as "590 mg/L"
    gasoline: str | None = None  # such as normal or reformulated-oxygenated, for API 347's factors
    vapor_balance: bool = False
    throughput: str | None = None  # in a year, such as "500 MMgal"


def summarise_efficiencies(
    warehouse: str | os.PathLike[str],
    selection: Selection | None = None,
    uncontrolled: Uncontrolled | None = None,
    keep_devices: bool = False,
) -> Tables:
    """The tables `summary`, `tests` and `excluded`. `keep_devices` counts no device as another."""
    selection, uncontrolled = selection or Selection(), uncontrolled or Uncontrolled()
    if uncontrolled.gasoline not in (None, *gasolines()):
        raise UsageError(f"--gasoline is one of {', '.join(gasolines())}.")
    if uncontrolled.factor and uncontrolled.gasoline:
        raise UsageError("--uncontrolled and --gasoline each set the uncontrolled factor. Give one.")
    if uncontrolled.vapor_balance and not uncontrolled.gasoline:
        raise UsageError("--vapor-balance goes with --gasoline, such as --gasoline normal.")
    if selection.unit:
        _check_unit("--unit", selection.unit)
    by = group_columns(selection, ("source_type",), GROUPS)
    by = list(dict.fromkeys([*by, "control_device", "pollutant"]))
    with selected(Path(warehouse), selection) as (connection, clause, notes):
        results, inlets = frame(connection, clause + _TESTS), frame(connection, _INLETS)
    results["reported_device"] = results["control_device"]
    if not keep_devices:
        results["control_device"] = list(map(counted_device, results["source_type"], results["control_device"]))
    tests, excluded = results[results["left_out"].isna()], results[results["left_out"].notna()]
    if uncontrolled.factor and tests["pollutant"].nunique() > 1:
        raise UsageError("--uncontrolled is one pollutant's factor. Name it with --pollutant.")

    summary = summarise(tests, by)
    factors = [
        _controlled_factor(members, inlets, mean, uncontrolled, selection.unit)
        for (_, members), mean in zip(tests.groupby(by, dropna=False), summary["mean"], strict=True)
    ]
    summary = summary.join(pd.DataFrame(factors, columns=_CONTROLLED))
    renamed = tests[tests["reported_device"].notna() & (tests["reported_device"] != tests["control_device"])]
    for (reported, counted), rows in renamed.groupby(["reported_device", "control_device"]):
        ids = ", ".join(rows["test_id"].unique()[:5])
        notes.append(f"{reported} ({ids}) counts as {counted.lower()}, as in API 347. `--keep-devices` keeps it apart.")
    if results.empty:
        notes.append("No test in this selection has a pollutant measured at both inlet and outlet.")
    hidden = ["point", "test_key"]
    frames = {
        "summary": summary,
        "tests": tests.drop(columns=[*hidden, "left_out"]),
        "excluded": excluded.drop(columns=hidden),
    }
    return Tables(
        {name: rows.reset_index(drop=True) for name, rows in frames.items()}, notes + left_out_notes(excluded)
    )


def _controlled_factor(
    tests: pd.DataFrame, inlets: pd.DataFrame, efficiency: float, given: Uncontrolled, wanted: str | None
) -> dict[str, Any]:
    first = tests.iloc[0]
    if given.factor:
        (value, unit), basis = _quantity("--uncontrolled", given.factor), "as given"
        _check_unit("--uncontrolled", unit)
    elif given.gasoline:
        found = loading_factor(first["pollutant"], given.gasoline, given.vapor_balance)
        if not found or (tests["source_type"] != "Loading rack").any():
            return {"basis": "API 347 has no factor for this source and pollutant"}
        (value, basis), unit = found, "mg/L"
    else:
        own = tests[["test_key", "pollutant", "point"]].merge(inlets)
        if own.empty:
            return {"basis": "no inlet result is a factor; give --uncontrolled"}
        own = own[own["rank"] == own["rank"].mode().min()]
        points = own.groupby("point")["inlet"].mean()
        value, unit, basis = points.mean(), own["inlet_unit"].iloc[0], f"the mean inlet of {len(points)}"
    source = [
        tests[name].iloc[0] if tests[name].nunique(dropna=False) == 1 else None for name in ("fuel", "source_type")
    ]
    source = [name if isinstance(name, str) else None for name in source]
    tons, remarks = None, []
    try:
        if wanted:
            scale, assumed = rescale(unit, wanted, *source)
            value, unit, remarks = value * scale, wanted, [assumed]
        if given.throughput:
            try:
                amount = amount_of(*_quantity("--throughput", given.throughput), is_liquid=source[1] == "Loading rack")
            except ValueError as error:
                raise UsageError(f"--throughput: {error}.") from None
            scale, assumed = rescale(unit, f"lb/{amount.basis}", *source)
            tons = controlled(value, efficiency) * scale * amount.value / LB_PER_TON
            remarks.append(assumed)
    except ValueError as error:
        remarks.append(str(error))
    basis = "; ".join(dict.fromkeys(filter(None, [basis, *remarks])))
    return dict(zip(_CONTROLLED, (value, controlled(value, efficiency), unit, tons, basis), strict=True))


def _check_unit(option: str, unit: str) -> None:
    try:
        pounds_per(1, unit)
    except ValueError as error:
        raise UsageError(f"{option}: {error}.") from None


def _quantity(option: str, text: str) -> tuple[float, str]:
    number, unit = split_quantity(text.strip())
    reading = parse_number(number)
    if not unit or reading.kind != "number" or reading.value < 0:
        raise UsageError(f"{option} takes a number and its unit, such as '590 mg/L' or '500 MMgal', not {text!r}.")
    return reading.value, unit
