"""One result against one limit."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from stackfactor.limits.rules import CONCENTRATIONS, PermitLimit
from transforms.factors.stack import AIR_O2, DEFAULT_STANDARD_F, MOLAR_VOLUME_AT_68F, NORMAL_F, RANKINE
from transforms.knowledge import Knowledge
from transforms.vocabulary.units import Unit, parse_unit

# A result in one unit: a row of `test_factors`, with what stackfactor.limits adds from its runs and conditions.
Result = Mapping[str, Any]
Scale = tuple[float, list[str]]
# From two units, a fuel and a source type to the scale between the units and what it assumes. May raise ValueError.
Rescale = Callable[[str, str, str | None, str | None], tuple[float, str]]

_CARBON_ATOMS = {"Carbon": 1, "Methane": 1, "Ethane": 2, "Propane": 3, "Butane": 4, "Pentane": 5, "Hexane": 6}
# So that a result which meets its limit exactly is not over it by a rounding of floats.
_SLACK = 1 + 1e-9


def judge(rule: PermitLimit, results: Sequence[Result], knowledge: Knowledge, rescale: Rescale) -> dict[str, Any]:
    """`results` are one test's result for one pollutant and method, in each unit that it has."""
    usable = [(result, unit) for result in results if (unit := parse_unit(result["unit"] or ""))]
    usable.sort(key=lambda pair: _distance(pair[1], rule.unit))
    refusals = []
    for result, unit in usable:
        try:
            scale = _scale(result, unit, rule, knowledge, rescale)
        except ValueError as error:
            refusals.append(str(error))
            continue
        if scale:
            return _verdict(rule, result, *scale)
    reasons = [*refusals, *(result["reason"] for result in results if result["reason"])]
    reason = reasons[0] if reasons else f"the test has no result that converts to {rule.unit_text}"
    return {"status": "not compared", "note": reason}


def _distance(unit: Unit, wanted: Unit) -> tuple[bool, ...]:
    return (
        (unit.kind, unit.per) != (wanted.kind, wanted.per),
        (unit.reference_o2 is None) != (wanted.reference_o2 is None),
        unit.kind != "per_heat",
    )


def _scale(result: Result, unit: Unit, rule: PermitLimit, knowledge: Knowledge, rescale: Rescale) -> Scale | None:
    """From the result's unit to the limit's. None if they are unrelated; ValueError if something is lacking."""
    wanted = rule.unit
    if unit.kind in CONCENTRATIONS and wanted.kind in CONCENTRATIONS:
        if wanted.basis == "wet" or wanted.gas_state == "actual":
            raise ValueError("the limit is for wet or actual gas, and results are dry and standard")
        dilution = _dilution(unit, wanted)
        if not dilution:
            return None
        size, notes = _concentration(result, unit, rule, knowledge)
        return size * dilution[0], notes + dilution[1]
    is_electrical = result["unit"] == "lb/MWh"
    if (unit.kind, unit.per) == (wanted.kind, wanted.per):
        if unit.kind == "per_work" and (wanted.electrical or "MW" in rule.unit_text.upper()) and not is_electrical:
            raise ValueError("the limit is per electrical output, and the test gives shaft work")
        if is_electrical and "hp" in rule.unit_text.lower():
            raise ValueError("the limit is per shaft work, and the test gives electrical output")
        if wanted.heating_basis != "lower":
            return unit.scale / wanted.scale, []
        fuel = knowledge.categories.fuel(result["fuel"] or "")
        if not fuel or not fuel.hhv_to_lhv:
            raise ValueError("the limit is on the lower heating value, and the fuel's ratio is not known")
        return unit.scale / wanted.scale * fuel.hhv_to_lhv, [f"HHV = {fuel.hhv_to_lhv:g} × LHV"]
    # Fuels vary little in heat content. Engines vary too much in fuel use for a default to decide compliance.
    if "per_heat" in (unit.kind, wanted.kind) and "per_process" in (unit.kind, wanted.kind):
        scale, assumed = rescale(result["unit"], rule.unit_text, result["fuel"], result["source_type"])
        return scale, [assumed]
    return None


def _dilution(unit: Unit, wanted: Unit) -> Scale | None:
    if wanted.reference_o2 is not None and unit.reference_o2 is not None:
        return (AIR_O2 - wanted.reference_o2) / (AIR_O2 - unit.reference_o2), []
    if unit.reference_o2 is not None:
        return None
    if wanted.reference_o2 is not None:
        raise ValueError(
            f"no O2-corrected result; if the test has O2, ingest with --reference-o2 {wanted.reference_o2:g}"
        )
    if wanted.reference_co2 is not None:
        raise ValueError("results are not corrected to a reference CO2")
    return 1.0, ["as measured: the limit gives no reference O2"]


def _concentration(result: Result, unit: Unit, rule: PermitLimit, knowledge: Knowledge) -> Scale:
    wanted, size = rule.unit, unit.scale / rule.unit.scale
    pollutant = knowledge.pollutants.match(rule.pollutant).pollutant
    weight = pollutant.molecular_weight if pollutant else None
    if unit.kind == wanted.kind == "fraction":
        if weight or unit.as_species == wanted.as_species:
            return size, []
        ours, theirs = (_CARBON_ATOMS.get(each.as_species or "") for each in (unit, wanted))
        if not ours or not theirs:
            raise ValueError(f"the result is in {result['unit']}; both it and the limit need a basis such as propane")
        return size * ours / theirs, [f"from {result['unit']}, by carbon atoms"]
    report_f = result["standard_temp_f"] or DEFAULT_STANDARD_F
    limit_f = wanted.standard_temp_f or (NORMAL_F if wanted.gas_state == "normal" else DEFAULT_STANDARD_F)
    if unit.kind == wanted.kind:
        notes = [f"from {report_f:g} °F to {limit_f:g} °F"] if report_f != limit_f else []
        return size * (report_f + RANKINE) / (limit_f + RANKINE), notes
    molar, fahrenheit = (unit, limit_f) if unit.kind == "fraction" else (wanted, report_f)
    if not weight and (species := knowledge.pollutants.get(molar.as_species or "")):
        weight = species.molecular_weight
    if not weight:
        raise ValueError(f"the result is in {result['unit']}, and {rule.pollutant} has no molecular weight")
    density = 1e-6 * weight / (MOLAR_VOLUME_AT_68F * (fahrenheit + RANKINE) / 528)
    return size * (density if molar is unit else 1 / density), [f"MW {weight:g} at {fahrenheit:g} °F"]


def _verdict(rule: PermitLimit, result: Result, scale: float, notes: list[str]) -> dict[str, Any]:
    if result["value"] is None:
        return {"qualifier": result["qualifier"], "status": "not compared", "note": result["reason"]}
    value, allowed = result["value"] * scale, rule.value * _SLACK
    lowest = highest = value
    detection_limit = None
    if result["qualifier"]:
        highest = math.inf if result["value_at_limit"] is None else result["value_at_limit"] * scale
        # The mean with every non-detect at zero.
        lowest = 0.0 if result["qualifier"] == "<<" else (result["mean_detected"] or 0.0) * scale
        if result["nondetect_share"] and math.isfinite(highest):
            detection_limit = (highest - lowest) / result["nondetect_share"] * (result["nondetect_peak"] or 1)
        elif result["qualifier"] == "<<" and math.isfinite(highest):
            detection_limit = highest
        if result["n_averaged"] is not None and result["n_averaged"] < result["n_runs"]:
            notes = [*notes, f"the mean of {result['n_averaged']} of {result['n_runs']} runs"]
    if result["is_above_range"]:
        highest, notes = math.inf, [*notes, "a run is above the instrument's range"]
    is_blind = detection_limit is not None and detection_limit > allowed
    return {
        "qualifier": result["qualifier"],
        "value": value,
        "percent_of_limit": 100 * value / rule.value,
        "status": "exceeds" if lowest > allowed else "inconclusive" if highest > allowed else "within",
        "detection_limit": detection_limit,
        "detection_limit_above": is_blind,
        "note": "; ".join(["the detection limit is above the limit"] * is_blind + notes) or None,
    }
