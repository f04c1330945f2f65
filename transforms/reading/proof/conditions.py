"""Choosing among the flows, loads and process rates that a test states: the one under which its arithmetic closes."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from dataclasses import replace

from transforms.reading.assembly.evidence import Test
from transforms.reading.assembly.parts import Series
from transforms.reading.assembly.rivals import is_standard_volume, preference
from transforms.reading.labels.cells import reading_of
from transforms.reading.labels.measures import NOT_AN_EMISSION
from transforms.reading.proof.comparison import AGREE, compare, paired_runs, sort_of
from transforms.vocabulary.values import kind_of

_AIR_O2_FRACTION = 0.21
_ROUNDED_WITHIN = 0.03
# A rate over a factor of this kind gives that condition, which is in units this many times the factor's.
_DIVISORS = {"per_heat": "heat_input_mmbtu_per_hr", "per_work": "power_hp", "per_process": "process_rate"}
_PER_PROCESS = {"ton": ("mass_rate", 2000.0), "1000 gal": ("liquid_flow", 1000.0), "MMscf": ("gas_flow", 1e6 / 60)}
_PRODUCT = re.compile(r"(?i)produc|clinker|pull|tapped|output|throughput")


def settle_conditions(test: Test, kinds: dict[str, tuple[str, ...]]) -> None:
    """`kinds` gives the kinds of unit that each condition may have."""
    has_rates = any(each.is_rate for each in test.results)
    rated = {each.measure.pollutant for each in test.results if each.is_rate}
    for series in test.conditions:
        measure, unit = series.measure, series.measure.parsed
        is_unusable = unit is None or kind_of(unit) not in kinds[measure.field]
        is_meter_reading = measure.field == "sample_volume_dscf" and not is_standard_volume(unit)
        has_other = any(each.measure.field == measure.field and each.measure.parsed for each in test.conditions)
        if is_meter_reading or (
            is_unusable
            and (
                (has_rates and (unit or not measure.unit or rated >= {each.measure.pollutant for each in test.results}))
                or has_other
                or not measure.is_known
            )
        ):
            series.skip(NOT_AN_EMISSION)
    _hold_unsure_oxygen(test)
    for kind, field in _DIVISORS.items():
        _keep_what_closes(test, kind, field)
    _drop_intakes(test)
    _keep_from_inlet(test)
    _drop_rivals(test, has_rates)
    _share_with_other_labels(test)


def _hold_unsure_oxygen(test: Test) -> None:
    """With no unit, an O2 of 0.04 may be a boiler's 4% or a rich-burn engine's 0.04%."""
    for series in test.conditions:
        values = [reading_of(text).value for text in series.texts.values()]
        is_small = all(0 < value <= _AIR_O2_FRACTION for value in values)
        if series.measure.field == "o2_percent" and series.measure.is_unit_assumed and is_small:
            series.become(replace(series.measure, unit="percent or a fraction"))


def _keep_what_closes(test: Test, kind: str, field: str) -> None:
    candidates = [each for each in test.conditions if each.measure.field == field]
    results = test.results if candidates else []
    implied = [
        (factor, rate.mean[0] / factor.mean[0], rate.mean[1] / abs(rate.mean[0]) + factor.mean[1] / abs(factor.mean[0]))
        for factor in results
        for rate in results
        if factor.measure.kind == kind and rate.measure.kind == "mass_rate" and rate.mean[0] > 0 and factor.mean[0] > 0
        and (rate.measure.pollutant, rate.measure.location) == (factor.measure.pollutant, factor.measure.location)
    ]  # fmt: skip
    closing = [each for each in candidates if any(_closes(each, *found) for found in implied)]
    for series in candidates:
        is_megawatts = field == "power_hp" and "mw" in series.measure.unit.lower()
        is_guessed = field == "process_rate" and series.measure.kind != "mass_rate" and not series.measure.is_known
        is_refuted = (
            bool(implied)
            and len(series.texts) >= len(implied[0][0].runs)
            and (field == "process_rate" or not series.measure.is_known)
        )
        if series not in closing and (
            (closing and set(series.texts) & set(closing[0].texts)) or is_megawatts or is_guessed or is_refuted
        ):
            series.skip(NOT_AN_EMISSION)


def _closes(series: Series, factor: Series, activity: float, rounding: float) -> bool:
    unit = factor.measure.parsed
    kind, size = _PER_PROCESS.get(unit.per or "", (series.measure.kind, 1.0)) if unit else ("", 1.0)
    value, own_rounding = series.mean
    is_lower = bool(series.measure.parsed and series.measure.parsed.heating_basis == "lower")
    slack = _ROUNDED_WITHIN + rounding + 0.11 * is_lower
    return (
        kind == series.measure.kind
        and value > 0
        and math.isclose(value, activity * size, rel_tol=slack + own_rounding / value)
    )


def _drop_intakes(test: Test) -> None:
    flows = [each for each in test.conditions if each.measure.field == "gas_flow_cfm"]
    # A volume of gas with neither state nor "flow", as "Kiln gas, Mcf/hr", is fuel.
    for series in flows:
        if (
            not re.search(r"(?i)flow|exhaust|stack|flue|volum|discharge|q", series.measure.name)
            and re.search(r"(?i)\bgas\b", series.measure.name)
            and re.search(r"(?i)cfh|cfd|/ ?h", series.measure.unit)
            and "cf" in series.measure.unit.lower()
            and "dscf" not in series.measure.unit.lower()
        ):
            series.skip(NOT_AN_EMISSION)
    if any(re.search(r"(?i)exhaust|stack|flue", each.measure.name) for each in flows):
        for series in flows:
            if re.match(r"(?i)air", series.measure.name) and not series.runs:
                series.skip(NOT_AN_EMISSION)


def _keep_from_inlet(test: Test) -> None:
    """Where the inlet's rates are printed, a flow that names no place is the outlet's alone."""
    if {each.measure.location == "inlet" for each in test.results if each.is_rate} == {True, False}:
        for series in test.conditions:
            if series.measure.field in ("gas_flow_cfm", "o2_percent", "co2_percent") and not series.measure.location:
                series.become(replace(series.measure, location="outlet"))


def _drop_rivals(test: Test, has_rates: bool) -> None:
    """Of two labels for one condition in one table, keep the likelier; if neither is, keep none."""
    slots: dict[tuple[object, ...], list[Series]] = defaultdict(list)
    for series in test.conditions:
        is_activity = series.measure.field == "process_rate"
        where = () if is_activity else (series.figures, int(series.figures["set"][series.at[0]]))
        slots[*where, series.measure.field, series.measure.location, () if is_activity else sort_of(series)].append(
            series
        )
    for alike in slots.values():
        best, *others = sorted(alike, key=_likelihood, reverse=True)
        for other in others:
            shared = set(other.texts) & set(best.texts)
            if not shared or (
                (other.measure.variant, other.measure.unit) == (best.measure.variant, best.measure.unit)
                and not has_rates
            ):
                continue
            if compare(best, other) != AGREE and _likelihood(other) == _likelihood(best):
                best.skip(NOT_AN_EMISSION)
            other.skip(NOT_AN_EMISSION, shared | {""})


def _likelihood(series: Series) -> tuple[object, ...]:
    measure = series.measure
    is_of_stack = bool(re.search(r"(?i)stack|exhaust|flue", measure.name))
    return preference(series), bool(_PRODUCT.search(measure.name)), measure.is_known, is_of_stack, bool(series.runs)


def _share_with_other_labels(test: Test) -> None:
    """Process data for "Run 1" also hold for the run "M5-1"."""
    labels = list(dict.fromkeys(tuple(each.runs) for each in test.results if each.runs))
    for part in test.parts:
        for series in part.conditions:
            given = set(series.runs)
            for runs in labels if given else ():
                names = paired_runs(list(runs), list(series.runs))
                if (
                    names
                    and not given & set(runs)
                    and not (part.results and series.measure.field in ("gas_flow_cfm", "sample_volume_dscf"))
                ):
                    copy = series.copied()
                    copy.skip(NOT_AN_EMISSION, set(series.texts) - set(names))
                    copy.rename_runs(names)
                    part.series.append(copy)
                    given |= set(runs)
