"""What only the rest of a table or of the document can tell about a figure."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

from transforms.field_data.definitions import quantities
from transforms.field_data.model import CONDENSABLE, DILUENTS, FILTERABLE, ORGANICS, TOTAL_PM, FieldFigure
from transforms.field_data.reading.analyzers import AVERAGE
from transforms.field_data.reading.weighings import DESICCANT, UNPLACED

POINT = "point"
RESPONSES = ("zero_before", "zero_after", "upscale_before", "upscale_after")
_OF_AN_ANALYZER = (
    *RESPONSES,
    "span",
    "cylinder",
    "direct_response",
    "direct_upscale",
    "upscale_gas",
    "raw_dry",
    "raw_wet",
)
# Fewer rows than this are no traverse and no log.
FEWEST_POINTS = 3


def settled(figures: list[FieldFigure]) -> list[FieldFigure]:
    """The figures with their open points settled, and without those that stay open."""
    figures = _with_averages_told(_with_lone_points_plain(figures))
    figures = _with_zero_gases_told(_with_water_told(_with_one_gas_named(figures)))
    if not any(each.analyte == CONDENSABLE for each in figures):
        figures = [replace(each, analyte=FILTERABLE) if each.analyte == TOTAL_PM else each for each in figures]
    # With no volume of sample, mg/L is more likely a loading rack's result.
    if not any(each.quantity == "solution_volume" for each in figures):
        figures = [each for each in figures if each.quantity != "solution_strength"]
    return [each for each in figures if each.quantity in quantities()]


def _with_lone_points_plain(figures: list[FieldFigure]) -> list[FieldFigure]:
    """A row with a clock time is a point only if its run has several such rows."""
    counts = Counter((each.block, each.run, each.quantity, each.analyte) for each in figures if each.stage == POINT)
    plain = []
    for each in figures:
        if each.stage == POINT and counts[each.block, each.run, each.quantity, each.analyte] < FEWEST_POINTS:
            if each.quantity == "raw_dry":
                each = replace(each, quantity=AVERAGE, part=each.analyte.lower() if each.analyte in DILUENTS else "")
            each = replace(each, stage="")
        plain.append(each)
    return plain


def _with_averages_told(figures: list[FieldFigure]) -> list[FieldFigure]:
    """A plain average among an analyzer's checks is uncorrected. Elsewhere it is a result."""
    checked = {(each.block, each.analyte) for each in figures if each.quantity in RESPONSES}
    has_raw = {
        (each.run, each.analyte) for each in figures if each.quantity in ("raw_dry", "raw_wet") and not each.stage
    }
    told = []
    for each in figures:
        if (
            each.quantity == AVERAGE
            and (each.block, each.analyte) in checked
            and (each.run, each.analyte) not in has_raw
        ):
            each = replace(each, quantity="raw_wet" if each.analyte == ORGANICS else "raw_dry", part="")
        elif each.quantity == AVERAGE and each.part:
            each = replace(each, quantity=each.part, analyte="", part="")
        told.append(each)
    return told


def _with_one_gas_named(figures: list[FieldFigure]) -> list[FieldFigure]:
    """A sheet about one analyzer need not name its gas in every table."""
    gases = {each.analyte for each in figures if each.quantity in _OF_AN_ANALYZER and each.analyte}
    if len(gases) != 1:
        return [
            each for each in figures if each.analyte or each.quantity not in (*_OF_AN_ANALYZER, "dry_ppm", "wet_ppm")
        ]
    (gas,) = gases
    wet = {"raw_dry": "raw_wet"} if gas == ORGANICS else {}
    return [
        replace(each, analyte=gas, quantity=wet.get(each.quantity, each.quantity))
        if not each.analyte and each.quantity in _OF_AN_ANALYZER
        else each
        for each in figures
    ]


def _with_zero_gases_told(figures: list[FieldFigure]) -> list[FieldFigure]:
    """Method 7E calls its lowest gas "low", and allows it to be a zero gas."""
    zeros = {
        (each.block, each.analyte)
        for each in figures
        if (each.quantity, each.part, each.value.number) == ("cylinder", "low", 0)
    }
    return [
        replace(each, part="zero") if each.part == "low" and (each.block, each.analyte) in zeros else each
        for each in figures
    ]


def _with_water_told(figures: list[FieldFigure]) -> list[FieldFigure]:
    """ "Water collected" is all of it, unless its table gives the silica gel apart and no impinger."""
    parts: dict[tuple[int, str], set[str]] = {}
    for each in (each for each in figures if each.quantity == "water_part"):
        parts.setdefault((each.block, each.run), set()).add(each.part)
    return [
        replace(each, quantity="water", part="")
        if each.part == UNPLACED and parts[each.block, each.run] != {UNPLACED, DESICCANT}
        else each
        for each in figures
    ]
