"""Equations that are set up from what a report has: its traverse points, vessels, fractions and calibration gases."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from transforms.field_data.calibration_gases import check_between_runs, direct_response, span, upscale_gas
from transforms.field_data.catches import blank_of_parts, catch
from transforms.field_data.inputs import as_inputs, parts_of, reading
from transforms.field_data.model import Equation, FieldFigure, Slip, Step
from transforms.field_data.reading.weighings import DESICCANT

if TYPE_CHECKING:
    from transforms.field_data.worksheet import Worked, Worksheet

BY_LEVEL = ("cylinder", "direct_response")
CONSTANTS = ("standard_temp", "molecular_weight")
# A form may give these once above all its runs.
STATED_ONCE = (
    "nozzle_diameter",
    "nozzle_area",
    "sampling_time",
    "barometric_pressure",
    "static_pressure",
    "blank_correction",
    "toxic_equivalency",
)
# No one reads these off an instrument, so without their inputs they cannot be checked.
ALWAYS_WORKED_OUT = (
    *("sample_volume", "vapor_volume", "dry_weight", "wet_weight", "velocity", "actual_flow", "dry_flow"),
    *("isokinetic_rate", "concentration", "rate", "per_heat", "per_ton", "per_work"),
)
_MEANS = (
    "orifice_pressure",
    "stack_temp",
    "meter_temp",
    "meter_inlet_temp",
    "meter_outlet_temp",
    "post_meter_factor",
    "o2",
    "co2",
)
_LOGGED = ("raw_dry", "gas_burned", "heat_input", "process_rate", "power")


def equations_for(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    """The equations that this step has besides those of equations.toml, with their inputs."""
    yield from _of_points(step, sheet)
    yield from _of_weighings(step, sheet)
    builder = {
        "water": _water,
        "catch": catch,
        "blank": blank_of_parts,
        "span": span,
        "upscale_gas": upscale_gas,
        "direct_zero": direct_response,
        "direct_upscale": direct_response,
        "zero_before": check_between_runs,
        "upscale_before": check_between_runs,
    }.get(step.quantity)
    if builder:
        yield from builder(step, sheet)


def is_undetected(step: Step) -> bool:
    """A sum is a non-detect if all its fractions are, and any other result if its catch is."""
    amounts = [
        each
        for each in step.inputs.values()
        if each.quantity in ("fraction", "catch", "solution_strength", "concentration", "dry_ppm", "rate")
    ]
    return bool(amounts) and all(each.is_nondetect for each in amounts)


def _of_points(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    source = "velocity_head" if step.quantity == "root_velocity_head" else step.quantity
    points = sheet.printed(source, step.run, step.analyte, stage="point")
    points = points or sheet.printed(step.quantity, step.run, step.analyte, stage="point")
    # A report often prints only part of a log, so its own average stands.
    if not points or (step.printed and step.quantity in _LOGGED):
        return
    names, inputs = as_inputs([reading(each) for each in points])
    mean = f"average({', '.join(names)})"
    if points[0].quantity == "velocity_head" and step.quantity != "velocity_head":
        slip = Slip("the root of the mean Δp was taken for the mean of the roots", f"sqrt({mean})")
        yield Equation(f"average({', '.join(f'sqrt({name})' for name in names)})", "loosely", slips=(slip,)), inputs
    elif step.quantity in (*_MEANS, *_LOGGED, "root_velocity_head"):
        yield Equation(mean, "loosely"), inputs
    elif step.quantity == "sampling_time":
        is_elapsed = all(first.value.number < second.value.number for first, second in pairwise(points))
        last = {"p1": reading(points[-1])}
        is_whole = (
            len(sheet.printed("velocity_head", step.run, stage="point")) < len(points) or points[0].value.number > 0
        )
        if not is_elapsed:
            yield Equation(f"total({', '.join(names)})", "loosely"), inputs
        elif is_whole:
            yield Equation("{p1}", "loosely"), last
    elif step.quantity == "meter_volume":
        yield from _metered(step, sheet, points)


def _metered(step: Step, sheet: Worksheet, points: Sequence[FieldFigure]) -> Iterator[Worked]:
    """The last reading less the first. One of the two must stand apart from the points, or have a row of its own."""
    start, end = (sheet.step(name, step.run) for name in ("meter_start", "meter_end"))
    has_extra_row = len(points) > len(sheet.printed("velocity_head", step.run, stage="point")) > 0
    is_rising = all(first.value.number <= second.value.number for first, second in pairwise(points))
    if is_rising and (start or end or has_extra_row) and not (start and end):
        first, last = start or reading(points[0]), end or reading(points[-1])
        first.quantity, last.quantity = "meter_start", "meter_end"
        yield Equation("{last} - {first}", "loosely"), {"last": last, "first": first}


def _of_weighings(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    gross, tare = (
        sheet.printed(step.quantity, step.run, step.analyte, step.part, stage) for stage in ("gross", "tare")
    )
    if gross and len(gross) == len(tare):
        (after, inputs), (before, tares) = (
            as_inputs(list(map(reading, gross)), "gross"),
            as_inputs(list(map(reading, tare)), "tare"),
        )
        yield Equation(" + ".join(f"({a} - {b})" for a, b in zip(after, before, strict=True))), inputs | tares


def _water(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    own = [each for each in sheet.all_of("water_part") if each.run == step.run]
    # Another table may give the same water in other portions.
    names = {each.part for each in own if each.block == own[0].block or each.part == DESICCANT}
    parts = [each for each in parts_of("water_part", step, sheet) if each.part in names]
    terms, inputs = as_inputs(parts)
    wet = [term for term, part in zip(terms, parts, strict=True) if part.part != DESICCANT]
    if wet and all(each.ours for each in parts):
        slips = (
            (Slip("the silica gel's gain was left out of the water", " + ".join(wet)),) if len(wet) < len(terms) else ()
        )
        yield Equation(" + ".join(terms), "first" if slips else "loosely", slips=slips), inputs
