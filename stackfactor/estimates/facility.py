"""A facility as the estimate sees it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from stackfactor.estimates.tanks import Tank
from stackfactor.user_input.tables import Row
from transforms.vocabulary.categories import Fuel

HOURS, FUEL, WORK, THROUGHPUT = ROLES = ("hours", "fuel", "work", "throughput")
TANK_POLLUTANT = "VOC"
LB_PER_TON = 2000


class Amount(NamedTuple):
    value: float
    basis: str  # hr, MMBtu, hp-hr, MMscf, 1000 gal or ton


class Sulfur(NamedTuple):
    pounds: float
    per: str  # lb or MMscf of fuel
    says: str


class Density(NamedTuple):
    lb_per_gal: float
    says: str


# From a source and two units of a factor to the scale between them and what that assumes. May raise ValueError.
Rescale = Callable[["Source", str, str], tuple[float, str]]


@dataclass
class Source:
    name: str
    row: Row
    rescale: Rescale
    source_type: str | None = None
    fuel: Fuel | None = None
    # What an hour at full load burns, delivers or processes, by role.
    rates: dict[str, Amount] = field(default_factory=dict)
    heating_value: Amount | None = None  # in Btu/scf, Btu/gal or Btu/lb, with the basis that it serves
    fuel_consumption: float | None = None  # Btu/hp-hr
    sulfur: Sulfur | None = None
    density: Density | None = None  # of a liquid fuel
    first_month: date | None = None
    last_month: date | None = None
    tank: Tank | None = None

    def exists_in(self, month: date) -> bool:
        return (self.first_month or month) <= month <= (self.last_month or month)


@dataclass(frozen=True)
class Factor:
    row: Row
    value: float  # in `unit`, before `control_percent`
    unit: str
    origin: str
    pounds: Amount  # per one of its basis, after control
    control_percent: float | None = None
    role: str | None = None  # fuel or throughput, where the basis alone does not tell


@dataclass(frozen=True)
class Activity:
    amounts: dict[str, Amount]  # by role
    load_percent: float | None = None


@dataclass(frozen=True)
class Limit:
    """On any twelve months in a row."""

    row: Row
    label: str
    sources: tuple[str, ...]
    quantity: str  # a role, or a pollutant
    value: float  # in `unit`
    unit: str
    amount: Amount


@dataclass
class Facility:
    sources: dict[str, Source] = field(default_factory=dict)
    factors: dict[tuple[str, str], Factor] = field(default_factory=dict)  # by source and pollutant
    activity: dict[tuple[str, date], Activity] = field(default_factory=dict)  # by source and month
    limits: list[Limit] = field(default_factory=list)

    def emitters(self) -> list[tuple[Source, str]]:
        """Each source with each pollutant that is estimated for it."""
        return [
            (source, pollutant)
            for source in self.sources.values()
            for pollutant in (
                [TANK_POLLUTANT] if source.tank else [p for name, p in self.factors if name == source.name]
            )
        ]
