"""Giving concentrations and flows the reference conditions that a note or the document states for them."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any

from transforms.reading.assembly.context import reference_conditions
from transforms.reading.assembly.figures import Figures
from transforms.reading.labels.measures import CONCENTRATIONS, Measure

_AT_REFERENCE = re.compile(r"(?i)\bref(?:erence)?\b|corrected|normali[sz]ed")
_AT_STANDARD = re.compile(r"(?i)\bSTP\b|\bNTP\b|standard|\bstd\b|\bnormal\b")
_AS_MEASURED = re.compile(r"(?i)actual|as measured|uncorrected|stack conditions")


def apply_bases(figures: Figures, of_document: dict[str, Any]) -> None:
    table = figures.table
    near = reference_conditions(line.text for line in (*table.caption, *table.notes))
    concentrations = [each for each in figures.measures if each.is_result and each.kind in CONCENTRATIONS]
    # Where labels give their own reference, a note only explains them.
    is_labelled = any(unit.reference_o2 or unit.reference_co2 for each in concentrations if (unit := each.parsed))
    has_two_sorts = any(_AT_REFERENCE.search(each.name + each.variant) for each in concentrations)
    for at, measure in enumerate(figures.measures):
        if of_document.get("mbtu_is_million"):
            measure = figures.measures[at] = replace(measure, unit=re.sub(r"(?i)\bMBtu\b", "MMBtu", measure.unit))
        if (unit := measure.parsed) is None:
            continue
        is_metric_volume = bool(re.search(r"(?i)m ?[3³]|cu\.? ?m\b|cubic met", measure.unit))
        basis = (of_document if is_metric_volume else {}) | near
        if measure.is_result and unit.kind in CONCENTRATIONS and unit.gas_state != "actual":
            is_corrected = (
                not is_labelled
                and not _AS_MEASURED.search(measure.name + measure.variant)
                and (not has_two_sorts or _AT_REFERENCE.search(measure.name + measure.variant))
            )
            wanted = ["basis"] + ["reference_o2"] * bool(is_corrected) + ["standard_temp_f"] * is_metric_volume
            figures.measures[at] = measure.with_basis({part: basis[part] for part in wanted if part in basis})
        elif measure.field == "gas_flow_cfm" and unit.gas_state != "actual":
            figures.measures[at] = _flow(measure, basis, is_metric_volume, bool(unit.gas_state))


def _flow(measure: Measure, basis: dict[str, Any], is_metric: bool, is_standard: bool) -> Measure:
    if not is_standard and _AS_MEASURED.search(measure.name):
        return replace(measure, unit=f"actual {measure.unit}")
    is_at_reference = is_metric and bool(_AT_REFERENCE.search(measure.name)) and "R" not in measure.unit
    if not (is_standard or is_at_reference or _AT_STANDARD.search(measure.name)):
        return measure
    wanted = ["standard_temp_f"] * is_metric + ["reference_o2", "basis"] * is_at_reference
    wanted += ["basis"] * (is_metric and is_standard and basis.get("basis") == "dry")
    stated = {part: basis[part] for part in wanted if part in basis}
    if not is_standard and "standard_temp_f" not in stated:
        measure = replace(measure, unit=f"{'normal' if is_metric else 'standard'} {measure.unit}")
    return measure.with_basis(stated)
