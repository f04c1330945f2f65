"""Which tests go into a factor, how they are grouped, and the options of the statistics."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, fields
from itertools import pairwise
from pathlib import Path

from warehouse.errors import UsageError

Range = tuple[float | None, float | None]

TEXT_FILTERS = (
    "pollutant", "source_type", "engine_family", "fuel", "control_device", "scc", "method", "facility", "manufacturer",
    "model",
)  # fmt: skip
DEFAULT_GROUPS = ("pollutant", "source_type", "engine_family", "fuel", "control_device")
GROUP_FIELDS = (*TEXT_FILTERS, "rating", "size", "load")
INCLUDABLE = ("suspect", "d-rated", "duplicate", "vendor")
RATINGS = ("A", "B", "C", "D")
VALUES_PER = ("source", "facility", "test", "run")
POOLABLE = ("control", "method")
OUTLIER_SCALES = ("linear", "log")
_ALIASES = {
    "family": "engine_family", "control": "control_device", "maker": "manufacturer", "rated_hp": "size",
    "power": "size", "rated_power": "size", "size_band": "size", "load_percent": "load", "load_band": "load",
}  # fmt: skip


@dataclass(frozen=True)
class Selection:
    """An empty filter takes everything. A list or a single text is accepted wherever a tuple of texts is."""

    pollutant: tuple[str, ...] = ()
    source_type: tuple[str, ...] = ()
    engine_family: tuple[str, ...] = ()
    fuel: tuple[str, ...] = ()
    control_device: tuple[str, ...] = ()  # "None" is uncontrolled
    scc: tuple[str, ...] = ()  # leading digits
    method: tuple[str, ...] = ()
    facility: tuple[str, ...] = ()
    manufacturer: tuple[str, ...] = ()
    model: tuple[str, ...] = ()
    rating: tuple[str, ...] = ()
    size: Range = (None, None)  # rated hp, ends included
    load: Range = (None, None)  # percent, ends included
    include: tuple[str, ...] = ()  # of INCLUDABLE

    unit: str | None = None  # None gives each group in the first factor unit that it has
    heating_value: float | None = None  # Btu/scf, Btu/gal or Btu/lb, as `unit` needs
    fuel_consumption: float | None = None  # Btu/hp-hr

    by: tuple[str, ...] = DEFAULT_GROUPS  # of GROUP_FIELDS
    size_bands: tuple[float, ...] = (100, 300, 600, 1500, 3000)
    load_bands: tuple[float, ...] = (50, 90)
    one_value_per: str = "source"

    measurement_bias: float = 0.0  # percent
    bound_confidence: float = 95.0  # percent
    future_values: int = 1
    drop_outliers: bool = False
    outlier_scale: str = "linear"
    weights: Path | None = None
    small_category: bool = False
    anonymize: bool = False

    pool: tuple[str, ...] = ()  # of POOLABLE: separations to lift, though `by` does not lift them
    best_performers: bool = False  # keep only each group's lowest-emitting sources

    def __post_init__(self) -> None:
        tidy: dict[str, tuple] = {name: _texts(getattr(self, name)) for name in TEXT_FILTERS}
        tidy["rating"] = _among("--rating", (text.upper() for text in _words(self.rating)), RATINGS)
        implied = ["d-rated"] if "D" in tidy["rating"] else []
        tidy["include"] = _among("--include", [*map(str.lower, _words(self.include)), *implied], INCLUDABLE)
        tidy["pool"] = _among("--pool", map(str.lower, _words(self.pool)), POOLABLE)
        tidy["by"] = _among("--by", _group_fields(self.by), GROUP_FIELDS)
        tidy |= {name: tuple(getattr(self, name)) for name in ("size", "load", "size_bands", "load_bands")}
        for name, value in tidy.items():
            object.__setattr__(self, name, value)
        _among("--one-value-per", [self.one_value_per], VALUES_PER)
        _among("--outlier-scale", [self.outlier_scale], OUTLIER_SCALES)
        self._check_numbers()

    def changed(self) -> dict[str, object]:
        """The choices that differ from the defaults."""
        return {
            field.name: getattr(self, field.name)
            for field in fields(self)
            if getattr(self, field.name) != field.default
        }

    def _check_numbers(self) -> None:
        if not 0 <= self.measurement_bias <= 100:
            raise UsageError("--measurement-bias is in percent, from 0 to 100, such as 6.5.")
        if not 50 <= self.bound_confidence < 100:
            raise UsageError("--bound-confidence is in percent, at least 50 and under 100, such as 95.")
        if self.future_values < 1:
            raise UsageError("--future-values must be 1 or more.")
        if self.heating_value is not None and not 0 < self.heating_value < math.inf:
            raise UsageError("--heating-value must be above zero, such as 1020 for Btu/scf.")
        # No engine does better than 2,544 Btu/hp-hr, which is all of the fuel's heat.
        if self.fuel_consumption is not None and not 2544 < self.fuel_consumption < math.inf:
            raise UsageError("--fuel-consumption is in Btu/hp-hr and above 2,544, such as 7000.")
        for name in ("size", "load"):
            ends = [end for end in getattr(self, name) if end is not None]
            if not all(map(math.isfinite, ends)) or ends != sorted(ends):
                raise UsageError(f"--{name} takes LOW:HIGH with the lower number first.")
            edges = (0, *getattr(self, f"{name}_bands"), math.inf)
            if len(edges) < 3 or not all(low < high for low, high in pairwise(edges)):
                raise UsageError(f"--{name}-bands takes rising numbers above zero.")


def _texts(given: str | Iterable[str] | None) -> tuple[str, ...]:
    return (given,) if isinstance(given, str) else tuple(given or ())


def _words(given: str | Iterable[str] | None) -> list[str]:
    return [word.strip() for text in _texts(given) for word in text.split(",") if word.strip()]


def _group_fields(given: Iterable[str]) -> list[str]:
    names = [word.lower().replace("-", "_").replace(" ", "_") for word in _words(given)] or ["default"]
    return [field for name in names for field in (DEFAULT_GROUPS if name == "default" else [_ALIASES.get(name, name)])]


def _among(option: str, given: Iterable[str], allowed: tuple[str, ...]) -> tuple[str, ...]:
    words = tuple(dict.fromkeys(given))
    if unknown := [word for word in words if word not in allowed]:
        raise UsageError(f"{option} does not take {unknown[0]!r}. Choose from {', '.join(allowed)}.")
    return words
