"""A sheet's figures as the inputs of an equation that is set up for it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from transforms.field_data.model import FieldFigure, Step

if TYPE_CHECKING:
    from transforms.field_data.worksheet import Worksheet


def reading(figure: FieldFigure) -> Step:
    value = None if math.isnan(figure.value.number) else figure.value
    part = f"{figure.part} {figure.stage if figure.stage != 'point' else ''}".strip()
    return Step(
        figure.quantity, figure.run, figure.analyte, part, [figure], ours=value, is_nondetect=figure.is_nondetect
    )


def as_inputs(steps: Sequence[Step], stem: str = "p") -> tuple[list[str], dict[str, Step]]:
    """The steps as a formula's inputs, and their names in braces."""
    inputs = {f"{stem}{number}": each for number, each in enumerate(steps, 1)}
    return [f"{{{name}}}" for name in inputs], inputs


def parts_of(quantity: str, step: Step, sheet: Worksheet) -> list[Step]:
    names = dict.fromkeys(
        each.part for each in sheet.all_of(quantity, step.analyte) if each.run in (step.run, "") or quantity == "blank"
    )
    return [found for part in names if (found := sheet.step(quantity, step.run, step.analyte, part))]
