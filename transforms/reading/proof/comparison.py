"""Whether two series print the same figures."""

from __future__ import annotations

import math

from transforms.reading.assembly.parts import Series
from transforms.reading.labels.measures import CONCENTRATIONS
from transforms.reading.labels.names import family_of
from transforms.reading.labels.runs import run_number
from transforms.vocabulary.runs import AVERAGE

AGREE, UNKNOWN, DIFFER = 1, 0, -1
# Shares allowed beyond rounding. A concentration may also be printed before and after its bias correction.
_SAME_WITHIN, _CONCENTRATIONS_DIFFER_BEYOND = 0.006, 0.06


def sort_of(series: Series) -> tuple[object, ...]:
    """Equal for figures that only a unit's size sets apart."""
    measure, unit = series.measure, series.measure.parsed
    if unit is None:
        return measure.field, measure.unit
    basis = (unit.reference_o2, unit.reference_co2, unit.basis == "wet") if unit.kind in CONCENTRATIONS else ()
    state = (unit.gas_state == "actual", unit.basis == "dry", unit.reference_o2) if unit.kind == "gas_flow" else ()
    return measure.field, measure.location == "inlet", unit.kind, unit.per, basis, state


def compare(first: Series, second: Series) -> int:
    """Pollutants of one family, such as PM and filterable PM, may agree but never differ."""
    ours, theirs = first.measure, second.measure
    if family_of(ours.pollutant) != family_of(theirs.pollutant) or sort_of(first) != sort_of(second) or not ours.parsed:
        return UNKNOWN
    gaps = _gaps(first, second)
    if not gaps:
        return UNKNOWN
    if 2 * sum(gap <= _SAME_WITHIN for gap in gaps) > len(gaps):
        return AGREE
    is_loose = ours.kind in CONCENTRATIONS and max(gaps) < _CONCENTRATIONS_DIFFER_BEYOND
    has_other_volume = ours.kind in ("mass_concentration", "gas_flow") and ours.unit != theirs.unit and max(gaps) < 0.1
    species = {each.parsed.as_species for each in (ours, theirs) if each.parsed} - {None}
    return UNKNOWN if ours.pollutant != theirs.pollutant or is_loose or has_other_volume or len(species) > 1 else DIFFER


def paired_runs(first: list[str], second: list[str]) -> dict[str, str]:
    """For each of the second's runs that the first has too, under whatever label, the first's label."""
    if shared := set(first) & set(second):
        return {run: run for run in shared}
    numbers = {run_number(run): run for run in first}
    if len(numbers) == len(first) and len({run_number(run) for run in second}) == len(second):
        by_number = {run: numbers[run_number(run)] for run in second if run_number(run) in numbers}
        if by_number and (len(first) > 1 or len(second) > 1):
            return by_number
    are_alike = all(run[-1:].isdigit() and run_number(run).isdigit() and "/" not in run for run in (*first, *second))
    return dict(zip(second, first, strict=True)) if len(first) == len(second) > 1 and not are_alike else {}


def _gaps(first: Series, second: Series) -> list[float]:
    ours, theirs = first.runs, second.runs
    scales = [unit.scale if (unit := each.measure.parsed) else 1.0 for each in (first, second)]
    if ours and theirs:
        pairs = [(ours[own], theirs[run]) for run, own in paired_runs(list(ours), list(theirs)).items()]
        gaps = [
            _gap(one.value * scales[0], one.rounding * scales[0], other.value * scales[1], other.rounding * scales[1])
            for one, other in pairs
        ]
        if gaps or not (AVERAGE in first.texts and AVERAGE in second.texts):
            return [gap for gap in gaps if not math.isnan(gap)]
    elif any(len(runs) == 1 and AVERAGE not in each.texts for each, runs in ((first, ours), (second, theirs))):
        gap = _gap(*first.mean, *second.mean)
        return [gap] if gap <= _SAME_WITHIN else []
    gap = _gap(*first.mean, *second.mean)
    has_nondetects = any(each.kind in ("below", "nondetect") for each in (*ours.values(), *theirs.values()))
    return [] if math.isnan(gap) or (has_nondetects and gap > _SAME_WITHIN) else [gap]


def _gap(first: float, first_rounding: float, second: float, second_rounding: float) -> float:
    """How far apart two figures are beyond their rounding, as a share of the larger."""
    # One figure printed twice to the same place has the same digits.
    is_same_place = math.isclose(first_rounding, second_rounding)
    excess = abs(first - second) - first_rounding - (0 if is_same_place else second_rounding)
    return excess if math.isnan(excess) else max(excess, 0) / (max(abs(first), abs(second)) or 1)
