"""The methods' acceptance criteria, checked run by run."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from transforms.field_data.arithmetic import agree, digits, work_out
from transforms.field_data.definitions import Criterion, as_formulas, is_for, quantities, read_data
from transforms.field_data.model import FAILED, NOT_CHECKABLE, PASSED, Step, Value
from transforms.field_data.reading.settling import RESPONSES
from transforms.field_data.worksheet import Worksheet
from transforms.formulas import HEADER

_LEVELS = ("zero", "low", "mid", "high")
# Without one of these, the figures are of no sampling train.
_OF_A_TRAIN = ("meter_volume", "meter_factor", "sample_volume", "isokinetic_rate", "leak_rate")
# In %. With less CO2, a tenth of a percent moves Fo too far.
_LEAST_CO2 = 3


@dataclass(eq=False)
class Check:
    key: str
    criterion: Criterion
    run: str = ""
    analyte: str = ""
    part: str = ""
    formula: str = ""
    inputs: dict[str, Step] = field(default_factory=dict)
    value: float | None = None
    least: float | None = None
    most: float | None = None
    verdict: str = NOT_CHECKABLE
    # What is missing, or what else a failure should say.
    remark: str = ""


def check_sheet(sheet: Worksheet, criteria: Mapping[str, Criterion], analytes: Sequence[str]) -> Iterator[Check]:
    """The criteria of one train, and of the analytes that go with it."""
    for key, criterion in criteria.items():
        is_other_method = bool(criterion.not_methods and re.search(criterion.not_methods, sheet.words))
        if not is_other_method and re.search(criterion.methods, sheet.words):
            for analyte, part in _subjects(criterion, sheet, analytes):
                runs = [run for run in sheet.runs if _has_run(sheet, run, analyte, criterion)]
                for run in runs[:1] if criterion.once else runs:
                    check = _checked(Check(key, criterion, run, analyte, part), sheet)
                    check.run = "" if criterion.once else run
                    if check.verdict != NOT_CHECKABLE or _is_called_for(check, sheet):
                        yield check


def _subjects(criterion: Criterion, sheet: Worksheet, analytes: Sequence[str]) -> list[tuple[str, str]]:
    def having(*names: str) -> list[str]:
        return [
            each for each in analytes if is_for(each, criterion) and any(sheet.all_of(name, each) for name in names)
        ]

    if criterion.applies_to == "train":
        return [("", "")] * any(sheet.all_of(name) for name in _OF_A_TRAIN)
    if criterion.applies_to == "gas level":
        return [
            (each, level)
            for each in having("direct_response")
            for level in _LEVELS
            if (found := sheet.step("cylinder", sheet.runs[0], each, level))
            and (found.shown.number or "/ {cylinder}" not in str(criterion.value))
        ]
    names = {
        "analyzer": (*RESPONSES, "stated_bias", "stated_drift"),
        "catch": ("catch", "fraction"),
        "monitor": ("monitor_reading",),
    }
    return [(each, "") for each in having(*names.get(criterion.applies_to, ()))]


def _has_run(sheet: Worksheet, run: str, analyte: str, criterion: Criterion) -> bool:
    is_own = any(each.run == run and each.analyte == analyte for each in sheet.figures)
    return is_own or criterion.once or len(sheet.runs) == 1


def _is_called_for(check: Check, sheet: Worksheet) -> bool:
    """A train that only measures moisture has no nozzle, and a test need not subtract a blank."""
    names = HEADER.findall(as_formulas(check.criterion.value)[0]) if check.criterion.value else []
    if "isokinetic_rate" in names:
        return any(sheet.all_of(name) for name in ("nozzle_diameter", "nozzle_area"))
    return "blank_correction" not in names


def _first_worked(formulas: list[str], check: Check, sheet: Worksheet) -> tuple[str, dict[str, Step], Value] | None:
    for formula in formulas:
        inputs = sheet.inputs_of(formula, check.run, check.analyte, check.part)
        if inputs is not None and (
            value := work_out(formula, {name: each.ours or each.shown for name, each in inputs.items()})
        ):
            return formula, inputs, value
    return None


def _checked(check: Check, sheet: Worksheet) -> Check:
    criterion = check.criterion
    formulas = [as_formulas(each) for each in (criterion.value, criterion.least, criterion.most)]
    worked, *limits = (_first_worked(each, check, sheet) for each in formulas)
    lacking = [
        each[-1 if at else 0]
        for at, (each, found) in enumerate(zip(formulas, (worked, *limits), strict=True))
        if each and not found
    ]
    if lacking or not worked:
        names = [
            name
            for formula in lacking
            for name in dict.fromkeys(HEADER.findall(formula))
            if not sheet.step(name.partition("@")[0], check.run, check.analyte, check.part)
        ]
        check.remark = ", ".join(quantities()[name.partition("@")[0]].name for name in names)
        return check
    if not criterion.believable[0] <= worked[2].number <= criterion.believable[1]:
        check.remark = f"believable inputs, since those that were read give {digits(worked[2].number)} {criterion.unit}"
        return check
    check.formula, check.inputs, value = worked
    least, most = (limit[2] if limit else None for limit in limits)
    check.value, check.least, check.most = value.number, least and least.number, most and most.number
    is_out = (least is not None and value.number < least.number and not agree(value, least, 1e-9)) or (
        most is not None and value.number > most.number and not agree(value, most, 1e-9)
    )
    if is_out and criterion.or_within and (other := _first_worked([criterion.or_within[0]], check, sheet)):
        is_out = abs(other[2].number) > criterion.or_within[1] + 1e-9
    check.verdict = FAILED if is_out else PASSED
    return check


def check_runs(criteria: Mapping[str, Criterion], count: int, has_monitor: bool) -> Iterator[Check]:
    key = "relative_accuracy_runs" if has_monitor else "runs"
    if (criterion := criteria.get(key)) and isinstance(criterion.least, int | float):
        yield Check(
            key, criterion, value=count, least=criterion.least, verdict=PASSED if count >= criterion.least else FAILED
        )


def check_fuel(sheet: Worksheet, criteria: Mapping[str, Criterion], fuel: str, adds_co2: bool) -> Iterator[Check]:
    """The stated F factor, and the O2 and CO2, against the fuel. A mixture of fuels has no figures to go by."""
    kinds = read_data("fuels.toml")
    named = [name for name, kind in kinds.items() if re.search(kind["named"], fuel, re.I)]
    if not named or re.search(r"(?i)\band\b|[+/&,]|\bwith\b", fuel):
        return
    kind = kinds[named[0]]
    if (criterion := criteria.get("f_factor")) and (stated := sheet.step("fd", sheet.runs[0])) and stated.ours:
        check = _within(Check("f_factor", criterion, formula="{fd}", inputs={"fd": stated}), stated.ours, kind["fd"])
        other = [
            name for name, number in quantities()["fd"].mistaken_for.items() if agree(stated.ours, Value(number), 0.004)
        ]
        if other:
            gap = 100 * (stated.ours.number / kind["fd"][0] - 1)
            check.remark = (
                f"The fuel is {fuel.lower()}, but that is the F factor of {other[0]}, "
                f"so lb/MMBtu is off by {gap:+.0f}%."
            )
        else:
            check.verdict = PASSED
        yield check
    for run in sheet.runs if (criterion := criteria.get("fuel_factor")) and not adds_co2 else ():
        fo = sheet.step("fuel_factor", run)
        if criterion and fo and fo.ours and fo.inputs["co2"].shown.number >= _LEAST_CO2:
            check = _within(
                Check("fuel_factor", criterion, run, formula="{fo}", inputs={"fo": fo}), fo.ours, kind["fo"]
            )
            check.remark = (
                f"Check the O2 and the CO2: {fuel.lower()} gives {digits(kind['fo'][0])} to {digits(kind['fo'][1])}."
            )
            yield check


def _within(check: Check, value: Value, usual: Sequence[float]) -> Check:
    share = float(as_formulas(check.criterion.most)[0]) / 100
    check.value, check.least, check.most = value.number, min(usual) * (1 - share), max(usual) * (1 + share)
    check.verdict = PASSED if check.least - value.error <= value.number <= check.most + value.error else FAILED
    return check
