"""Which of an analyzer's calibration gases and checks go with a run."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from transforms.field_data.inputs import reading
from transforms.field_data.model import Equation, Step, Value

if TYPE_CHECKING:
    from transforms.field_data.worksheet import Worked, Worksheet

# A system response is within this share of its calibration gas.
_NEAR_ITS_GAS = 0.2


def span(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    if not step.printed and (high := sheet.step("cylinder", step.run, step.analyte, "high")):
        yield (
            Equation("{high}", assumes="the span is the high calibration gas, as Method 7E defines it"),
            {"high": high},
        )


def _level_nearest(value: Value, step: Step, sheet: Worksheet) -> str:
    gases = {
        level: found.shown.number
        for level in ("low", "mid", "high")
        if (found := sheet.step("cylinder", step.run, step.analyte, level))
    }
    level = min(gases, key=lambda each: abs(gases[each] - value.number), default="")
    return level if level and abs(gases[level] - value.number) <= _NEAR_ITS_GAS * gases[level] else ""


def upscale_gas(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    # One gas serves all runs, so a run whose responses are far off takes that of the others.
    responses = [sheet.step("mean_upscale", run, step.analyte) for run in (step.run, *sheet.runs)]
    levels = (_level_nearest(each.shown, step, sheet) for each in responses if each)
    level = next(filter(None, levels), "") if not step.printed and responses[0] else ""
    if level and (gas := sheet.step("cylinder", step.run, step.analyte, level)):
        yield Equation("{gas}"), {"gas": gas}


def direct_response(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    gas = sheet.step("upscale_gas", step.run, step.analyte)
    level = "zero" if step.quantity == "direct_zero" else _level_nearest(gas.shown, step, sheet) if gas else ""
    if not step.printed and level and (response := sheet.step("direct_response", step.run, step.analyte, level)):
        yield Equation("{response}"), {"response": response}


def check_between_runs(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    """The check after one run is also the check before the next, and a run-less one opens the first."""
    if step.printed or step.run not in sheet.runs:
        return
    order = sheet.runs.index(step.run)
    earlier = (
        sheet.step(step.quantity.replace("before", "after"), sheet.runs[order - 1], step.analyte) if order else None
    )
    opening = [each for each in sheet.all_of(step.quantity, step.analyte) if not each.run and not order]
    if found := earlier or (reading(opening[0]) if opening else None):
        yield Equation("{check}"), {"check": found}
