"""Every way from a record to a factor. A run's records then compete, unit by unit, by the rank of their route."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from transforms.factors.traced import Traced

RATE, PER_HEAT, PER_WORK = STANDARD_UNITS = ("lb/hr", "lb/MMBtu", "lb/hp-hr")
MASS, PER_LITRE = "mg", "mg/L"
# Measurements outrank what the report calculated from them.
MEASURED, CORRECTED, FROM_RATE, REPORTED, INDIRECT = range(5)
# A printed figure that is kept although we could work one out, and what follows from it.
PRINTED = -1

MG_PER_LB = 453_592.37
M3_PER_FT3 = 0.3048**3
LITRES_PER_MOLE = 24.06  # API 347, at 20 °C


class Route(NamedTuple):
    unit: str
    result: Traced
    rank: int
    # The result is the record's own figure, merely converted.
    is_own: bool = False


@dataclass
class Routes:
    """Per unit, one row for each record that leads to it, and one for each that would but for a missing input."""

    found: dict[str, pd.DataFrame]
    missing: dict[str, pd.DataFrame]
