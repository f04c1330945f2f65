"""Which results the field readings bear out."""

from __future__ import annotations

from transforms.formulas import HEADER

# The quantity of `field_steps` that each unit of `test_factors` is a value of.
RESULT_OF_UNIT = {
    "lb/hr": "rate",
    "lb/MMBtu": "per_heat",
    "lb/ton": "per_ton",
    "lb/hp-hr": "per_work",
    "mg/dscm": "concentration",
    "ppmvd": "dry_ppm",
}
# What the laboratory or the analyzer found. A result that rests on none of these was not checked from the field.
MEASUREMENTS = ("catch", "raw_dry", "raw_wet")


def input_numbers(formula: str | None) -> list[int]:
    """The steps that a formula of `field_steps` takes, each once."""
    return list(dict.fromkeys(int(number) for number in HEADER.findall(formula or "")))
