"""One test's factor in any unit that `stackfactor factors` gives: its trace, and the conversion as the last step."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from stackfactor.factors import Selection
from stackfactor.output.rows import format_number
from stackfactor.tracing.source_cells import Row, UnmatchedUnitError, choose_factor, find_factors, listed, trace
from warehouse.errors import UsageError

_SERIES = ("test_key", "pollutant", "location", "method")


def explain_factor(
    warehouse: Path,
    unit: str | None = None,
    heating_value: float | None = None,
    fuel_consumption: float | None = None,
    **filters: str | None,
) -> tuple[Row, list[str]]:
    """The trace of the factor that the filters mean, and the other units that the warehouse holds it in.

    The trace's `conversion` is None where the factor is held in `unit`. Else the runs stay in the unit that is held.
    """
    selection = Selection(unit=unit, heating_value=heating_value, fuel_consumption=fuel_consumption)
    if unit is None and (heating_value or fuel_consumption):
        raise UsageError("--heating-value and --fuel-consumption convert to a unit. Name it with --unit.")
    try:
        factor, other_units = choose_factor(warehouse, unit=unit, **filters)
        is_listed = True
    except UnmatchedUnitError:
        factor, other_units = choose_factor(warehouse, **filters)
        is_listed = False
    is_held = is_listed and (unit is None or factor["value"] is not None)
    result = None if is_held else _as_factors_gives_it(warehouse, factor, selection)
    if result is None and is_listed:
        return trace(warehouse, factor) | {"conversion": None}, other_units

    series = [
        row
        for row in find_factors(warehouse, test=str(factor["test_key"]), pollutant=factor["pollutant"])
        if _is_of_series(row, factor)
    ]
    held = [row["unit"] for row in series if row["value"] is not None]
    if result is None:
        raise UsageError(_refusal(factor, str(unit), held))
    stored = next(row for row in series if row["unit"] == result["stored_unit"])
    traced = trace(warehouse, stored)
    traced["factor"] = stored | {name: result[name] for name in ("unit", "value", "value_at_limit")}
    traced["conversion"] = {
        "stored_value": stored["value"],
        "stored_unit": stored["unit"],
        "scale": result["value"] / stored["value"] if stored["value"] else None,
        "assumed": result["conversion"] or None,
        "is_last_resort": result["tier"] > 0,
        "not_measured": factor["reason"] if is_listed else None,
    }
    return traced, held


def conversion_in_words(traced: Row) -> list[str]:
    """The arithmetic of a trace's conversion, and what it rests on."""
    step, factor = traced["conversion"], traced["factor"]
    scale = f" × {step['scale']:.6g}" if step["scale"] else ""
    start = f"{format_number(step['stored_value'])} {step['stored_unit']}"
    lines = [
        f"{start}{scale} = {format_number(factor['value'])} {factor['unit']}",
        step["assumed"] or "a change of unit, which assumes nothing",
    ]
    if step["not_measured"]:
        lines.append(f"the test has no value of its own in {factor['unit']}: {step['not_measured']}")
    if step["is_last_resort"]:
        lines.append("`factors` counts this value only if no test of its group can do without that default")
    return lines


def _as_factors_gives_it(warehouse: Path, factor: Row, selection: Selection) -> Row | None:
    """The result in the selection's unit, by the very route that a group's factor takes. None if there is no route."""
    from stackfactor.factors.fetch import fetch

    results = fetch(warehouse, replace(selection, pollutant=(factor["pollutant"],))).results
    own = results[(results["test_key"] == factor["test_key"]) & results["value"].notna()].astype(object)
    return next((row for row in own.where(own.notna(), None).to_dict("records") if _is_of_series(row, factor)), None)


def _is_of_series(row: Row, factor: Row) -> bool:
    return all(row[name] == factor[name] for name in _SERIES)


def _refusal(factor: Row, unit: str, held: list[str]) -> str:
    from stackfactor.factors.conversion import conversion_hint

    subject = f"{factor['pollutant']} in test {factor['test_id']}"
    if not held:
        return f'{subject} has no value to convert to "{unit}". Leave out --unit to see why.'
    return f'{subject} does not convert to "{unit}"{conversion_hint(unit, held)}. Choose from: {listed(held)}.'
