"""Equations that are set up from what a report has: its traverse points, vessels, fractions and calibration gases."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING

from transforms.field_data.definitions import read_data
from transforms.field_data.model import CONDENSABLE, FILTERABLE, Equation, FieldFigure, Slip, Step, Value
from transforms.field_data.reading.labels import word
from transforms.field_data.reading.weighings import DESICCANT
from transforms.reading.labels.names import TEQ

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
# In mg. Method 29 lets a blank up to this be subtracted whole, and a larger one up to 5% of the sample.
# The front half's is for the usual filter of 82.6 mm.
_FRONT_BLANK, _BACK_BLANK, _MERCURY_BLANK = 0.01162, 0.001, 0.0006
_ALREADY_CORRECTED = re.compile(r"(?i)(?<!not )(?<!not been )blank[ -]corrected|net of (?:\w+ )?blanks?")
# A system response is within this share of its calibration gas.
_NEAR_ITS_GAS = 0.2


def equations_for(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    """The equations that this step has besides those of equations.toml, with their inputs."""
    yield from _of_points(step, sheet)
    yield from _of_weighings(step, sheet)
    builder = {
        "water": _water,
        "catch": _catch,
        "blank": _blank_of_parts,
        "span": _span,
        "upscale_gas": _upscale_gas,
        "direct_zero": _direct,
        "direct_upscale": _direct,
        "zero_before": _check_between_runs,
        "upscale_before": _check_between_runs,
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


def reading(figure: FieldFigure) -> Step:
    value = None if math.isnan(figure.value.number) else figure.value
    part = f"{figure.part} {figure.stage if figure.stage != 'point' else ''}".strip()
    return Step(
        figure.quantity, figure.run, figure.analyte, part, [figure], ours=value, is_nondetect=figure.is_nondetect
    )


def _named(steps: Sequence[Step], stem: str = "p") -> tuple[list[str], dict[str, Step]]:
    """The steps as a formula's inputs, and their names in braces."""
    inputs = {f"{stem}{number}": each for number, each in enumerate(steps, 1)}
    return [f"{{{name}}}" for name in inputs], inputs


def _of_points(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    source = "velocity_head" if step.quantity == "root_velocity_head" else step.quantity
    points = sheet.printed(source, step.run, step.analyte, stage="point")
    points = points or sheet.printed(step.quantity, step.run, step.analyte, stage="point")
    # A report often prints only part of a log, so its own average stands.
    if not points or (step.printed and step.quantity in _LOGGED):
        return
    names, inputs = _named([reading(each) for each in points])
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
            _named(list(map(reading, gross)), "gross"),
            _named(list(map(reading, tare)), "tare"),
        )
        yield Equation(" + ".join(f"({a} - {b})" for a, b in zip(after, before, strict=True))), inputs | tares


def _parts(quantity: str, step: Step, sheet: Worksheet) -> list[Step]:
    names = dict.fromkeys(
        each.part for each in sheet.all_of(quantity, step.analyte) if each.run in (step.run, "") or quantity == "blank"
    )
    return [found for part in names if (found := sheet.step(quantity, step.run, step.analyte, part))]


def _water(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    own = [each for each in sheet.all_of("water_part") if each.run == step.run]
    # Another table may give the same water in other portions.
    names = {each.part for each in own if each.block == own[0].block or each.part == DESICCANT}
    parts = [each for each in _parts("water_part", step, sheet) if each.part in names]
    terms, inputs = _named(parts)
    wet = [term for term, part in zip(terms, parts, strict=True) if part.part != DESICCANT]
    if wet and all(each.ours for each in parts):
        slips = (
            (Slip("the silica gel's gain was left out of the water", " + ".join(wet)),) if len(wet) < len(terms) else ()
        )
        yield Equation(" + ".join(terms), "first" if slips else "loosely", slips=slips), inputs


def _blank_of_parts(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    if step.analyte == CONDENSABLE and not step.part:
        parts = [
            found for part in ("organic", "inorganic") if (found := sheet.step("blank", step.run, CONDENSABLE, part))
        ]
        if parts:
            terms, inputs = _named(parts)
            yield Equation(" + ".join(terms)), inputs


def _catch(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    parts = _parts("fraction", step, sheet)
    if step.analyte == TEQ:
        yield from _toxic_equivalent(step, sheet)
    elif step.analyte in (FILTERABLE, CONDENSABLE):
        yield from _particulate(step, sheet, parts)
    elif len(parts) > 1 and all(each.ours for each in parts):
        yield from _metal(step, sheet, parts)
    strength = sheet.step("solution_strength", step.run, step.analyte)
    volume = sheet.step("solution_volume", step.run, part="caustic" if step.analyte == "Chlorine" else "")
    if strength and strength.ours and volume and volume.ours:
        yield Equation("{strength} * {volume} / 1000"), {"strength": strength, "volume": volume}


def _particulate(step: Step, sheet: Worksheet, parts: list[Step]) -> Iterator[Worked]:
    needed = {"filter", "rinse"} if step.analyte == FILTERABLE else {"organic", "inorganic"}
    if not needed <= {each.part for each in parts} or not all(each.ours for each in parts):
        return
    terms, inputs = _named(parts)
    whole = " + ".join(terms)
    left_out = [
        Slip(f"the {part.part} was left out of the sum", " + ".join(other for other in terms if other != term))
        for term, part in zip(terms, parts, strict=True)
    ]
    blank = sheet.step("blank_correction", step.run, step.analyte)
    if blank is None or blank.ours is None or blank.is_nondetect:
        yield Equation(whole, slips=tuple(left_out)), inputs
        return
    slips = [
        *(Slip(slip.says, f"{slip.formula} - {{blank}}") for slip in left_out),
        *left_out,
        Slip("the blank was added to the catch, and not subtracted", f"{whole} + {{blank}}"),
        Slip("the blank was not subtracted", whole),
    ]
    if uncapped := sheet.step("blank", step.run, step.analyte):
        slips.append(
            Slip(
                "the whole blank was subtracted, though it is over the method's cap",
                f"{whole} - {{blank@{step.analyte}}}",
            )
        )
    yield Equation(f"{whole} - {{blank}}", slips=tuple(slips)), inputs | {"blank": blank}
    if not blank.printed or uncapped:
        yield Equation(whole, "to_confirm", assumes="no blank is subtracted, which the method allows"), inputs


def _metal(step: Step, sheet: Worksheet, parts: list[Step]) -> Iterator[Worked]:
    terms, inputs = _named(parts)
    whole = " + ".join(terms)
    blanks = {each.part: each for each in _parts("blank", step, sheet) if each.ours and not each.is_nondetect}
    of_parts = [
        (term, part, blanks[part.part])
        for term, part in zip(terms, parts, strict=True)
        if part.part in blanks and not part.is_nondetect
    ]
    names, taken = _named([blank for _, _, blank in of_parts], "blank")
    if step.analyte == "Mercury":
        capped = [f"least({' + '.join(names)}, most({_MERCURY_BLANK}, 0.05 * ({whole})))"] if names else []
    else:
        caps = [_FRONT_BLANK if word("front").search(part.part) else _BACK_BLANK for _, part, _ in of_parts]
        capped = [
            f"least({name}, most({cap}, 0.05 * {term}))"
            for name, cap, (term, _, _) in zip(names, caps, of_parts, strict=True)
        ]
    assumes = "an undetected fraction counts at its limit" if any(each.is_nondetect for each in parts) else ""
    corrections = [" - ".join(["", *capped]), ""][:: -1 if _ALREADY_CORRECTED.search(sheet.words) else 1]
    slips = [
        Slip(f"the {part.part} was left out of the sum", f"{whole} - {term}{corrections[0]}")
        for term, part in zip(terms, parts, strict=True)
    ]
    slips += [Slip("the whole blank was subtracted, though it is over the method's cap", " - ".join([whole, *names]))]
    for order, correction in enumerate(dict.fromkeys(corrections)):
        used = inputs | (taken if correction else {})
        yield (
            Equation(
                whole + correction,
                "to_confirm" if order else "first",
                assumes=assumes,
                slips=tuple(slips) if used.keys() >= taken.keys() else (),
            ),
            used,
        )
        for share in (0, 0.5) if assumes else ():
            counted = [
                f"{share} * {term}" if part.is_nondetect else term for term, part in zip(terms, parts, strict=True)
            ]
            yield (
                Equation(
                    " + ".join(counted) + correction,
                    "to_confirm",
                    assumes=f"an undetected fraction counts at {share:g} of its limit",
                ),
                used,
            )


def _toxic_equivalent(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    table = read_data("toxic_equivalents.toml")
    catches = {name: sheet.step("catch", step.run, name) for name in table["congeners"]}
    if not all(catches.values()):
        return
    found = {name: each for name, each in catches.items() if each and each.ours}
    terms, inputs = _named(list(found.values()))
    named = _schemes_named(sheet)

    def total(column: int, share: float) -> str:
        weights = [
            table["congeners"][name][column] * (share if each.is_nondetect else 1) for name, each in found.items()
        ]
        return " + ".join(f"{weight:g} * {term}" for weight, term in zip(weights, terms, strict=True))

    for column, scheme in enumerate(table["schemes"]):
        if scheme in named or (not named and step.printed):
            slips = tuple(
                Slip(f"the factors (TEFs) of {other} were used for the TEQ", total(at, 0))
                for at, other in enumerate(table["schemes"])
                if other != scheme
            )
            use = "first" if named == [scheme] else "to_confirm"
            yield (
                Equation(
                    total(column, 0),
                    use,
                    assumes=f"factors of {scheme}; an undetected congener counts as zero",
                    slips=slips,
                ),
                inputs,
            )
            for share in (0.5, 1) if any(each.is_nondetect for each in found.values()) else ():
                yield (
                    Equation(
                        total(column, share),
                        "to_confirm",
                        assumes=f"factors of {scheme}; an undetected congener counts at {share:g} of its limit",
                    ),
                    inputs,
                )


def _schemes_named(sheet: Worksheet) -> list[str]:
    """By the document's words, else by the factors that it prints."""
    table = read_data("toxic_equivalents.toml")
    named = [scheme for scheme, words in table["schemes"].items() if re.search(words, sheet.words)]
    printed = {
        name: found[0].value.number for name in table["congeners"] if (found := sheet.all_of("toxic_equivalency", name))
    }
    fitting = [
        scheme
        for column, scheme in enumerate(table["schemes"])
        if printed and all(table["congeners"][name][column] == factor for name, factor in printed.items())
    ]
    return named if len(named) == 1 else fitting


def _span(step: Step, sheet: Worksheet) -> Iterator[Worked]:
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


def _upscale_gas(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    # One gas serves all runs, so a run whose responses are far off takes that of the others.
    responses = [sheet.step("mean_upscale", run, step.analyte) for run in (step.run, *sheet.runs)]
    levels = (_level_nearest(each.shown, step, sheet) for each in responses if each)
    level = next(filter(None, levels), "") if not step.printed and responses[0] else ""
    if level and (gas := sheet.step("cylinder", step.run, step.analyte, level)):
        yield Equation("{gas}"), {"gas": gas}


def _direct(step: Step, sheet: Worksheet) -> Iterator[Worked]:
    gas = sheet.step("upscale_gas", step.run, step.analyte)
    level = "zero" if step.quantity == "direct_zero" else _level_nearest(gas.shown, step, sheet) if gas else ""
    if not step.printed and level and (response := sheet.step("direct_response", step.run, step.analyte, level)):
        yield Equation("{response}"), {"response": response}


def _check_between_runs(step: Step, sheet: Worksheet) -> Iterator[Worked]:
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
