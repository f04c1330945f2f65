"""Rows of the equipment and tank tables as sources."""

from __future__ import annotations

import math
from dataclasses import asdict, fields

from stackfactor.estimates.activity import hourly
from stackfactor.estimates.facility import FUEL, THROUGHPUT, WORK, Amount, Rescale, Source
from stackfactor.estimates.sulfur import read_density, read_sulfur
from stackfactor.estimates.tanks import SHAPES, Liquid, Tank, find_liquid, liquid_names
from stackfactor.user_input.tables import Columns, Row
from transforms.vocabulary.categories import Categories
from transforms.vocabulary.units import convert, parse_unit

SOURCE_HEADERS = ("sources", "source id", "equipment", "emission unit", "id", "name")
_SHARED: Columns = {"group": ("groups",), "throughput_rate": (), "first_month": (), "last_month": ()}
EQUIPMENT: Columns = {
    "source": SOURCE_HEADERS,
    "source_type": ("type",),
    "engine_family": ("family",),
    "fuel": (),
    "control_device": ("control",),
    "scc": (),
    "model": (),
    "rated_power": ("power", "rating"),
    "heat_input": ("fuel rate",),
    "heating_value": (),
    "fuel_consumption": (),
    "fuel_sulfur": ("sulfur", "sulfur content", "fuel sulphur", "sulphur"),
    "fuel_density": ("density",),
    **_SHARED,
}
TANKS: Columns = {
    "source": (*SOURCE_HEADERS, "tank"),
    "shape": (),
    "liquid": ("material",),
    "capacity": (),
    "diameter": (),
    "height": (),
    "length": (),
    "width": (),
    **{symbol.name: () for symbol in fields(Liquid)},
    **_SHARED,
}
_RATES = {
    "rated_power": (WORK, ("hp-hr",)),
    "heat_input": (FUEL, ("MMBtu", "MMscf", "1000 gal", "ton")),
    "throughput_rate": (THROUGHPUT, ("MMscf", "1000 gal", "ton")),
}
_HEATING_UNITS = {
    "heat_per_gas": ("Btu/scf HHV", "MMscf"),
    "heat_per_liquid": ("Btu/gal HHV", "1000 gal"),
    "heat_per_mass": ("Btu/lb HHV", "ton"),
}
_BTU_IN_HP_HR = 2544
_DIMENSIONS = {"upright": ("height", "diameter"), "horizontal": ("length", "diameter")}
# A tank is never filled to its roof, nor is its stated capacity a small part of its shell.
_CAPACITY_TO_SHELL = (0.4, 1.25)


def read_source(row: Row, categories: Categories, rescale: Rescale) -> Source:
    source = _source(row, rescale)
    kind = categories.source_type(row.text("source_type") or "") or categories.source_type_of_scc(row.text("scc") or "")
    kind = kind or categories.source_type("engine" if categories.engine_family(row.text("engine_family") or "") else "")
    source.source_type = kind.name if kind else row.text("source_type")
    source.fuel = categories.fuel(row.text("fuel") or "")
    source.fuel_consumption = _positive(row, "fuel_consumption", "Btu/hp-hr")
    if source.fuel_consumption and source.fuel_consumption <= _BTU_IN_HP_HR:
        raise row.error(f"no engine uses {_BTU_IN_HP_HR:,} Btu/hp-hr or less. Check `fuel_consumption`.")
    if given := row.quantity("heating_value"):
        unit, basis = _HEATING_UNITS.get(getattr(parse_unit(given[1]), "kind", ""), _HEATING_UNITS["heat_per_gas"])
        source.heating_value = Amount(_positive(row, "heating_value", unit) or 0, basis)
    source.sulfur, source.density = read_sulfur(row), read_density(row, source.fuel)
    if source.heating_value and source.heating_value.basis == "ton" and source.density and row.text("fuel_density"):
        source.heating_value = Amount(source.heating_value.value * source.density.lb_per_gal, "1000 gal")
    return source


def read_tank(row: Row, rescale: Rescale) -> Source:
    source = _source(row, rescale)
    shape = row.required("shape").lower().replace("vertical", "upright")
    if shape not in SHAPES:
        raise row.error(f"`shape` is {shape!r}. Choose from {', '.join(SHAPES)}; floating roofs are not covered.")
    height, *across = (_needed(row, name, "ft") for name in _DIMENSIONS.get(shape, ("height", "length", "width")))
    capacity = _needed(row, "capacity", "1000 gal")
    area = across[0] * across[1] if shape == "rectangular" else math.pi * across[0] ** 2 / 4
    shell = convert(area * height, "ft3", "1000 gal")
    if not _CAPACITY_TO_SHELL[0] <= capacity / shell <= _CAPACITY_TO_SHELL[1]:
        raise row.error(
            f"a capacity of {capacity * 1000:,.0f} gal does not fit a shell of {shell * 1000:,.0f} gal. Check both."
        )
    if shape == "rectangular":
        source.tank = Tank(shape, _liquid(row), capacity, height, sides=(across[0], across[1]))
    else:
        source.tank = Tank(shape, _liquid(row), capacity, height, across[0])
    return source


def _source(row: Row, rescale: Rescale) -> Source:
    source = Source(row.required("source"), row, rescale, first_month=row.month("first_month"))
    source.last_month = row.month("last_month")
    if source.first_month and source.last_month and source.last_month < source.first_month:
        raise row.error("`last_month` is before `first_month`. Correct one.")
    for name, (role, bases) in _RATES.items():
        if rate := _rate(row, name):
            if rate.basis not in bases:
                raise row.error(f"`{name}` is {row.text(name)}, which is another kind of rate. Check the column.")
            source.rates[role] = rate
    return source


def _rate(row: Row, name: str) -> Amount | None:
    quantity = row.quantity(name)
    try:
        return hourly(*quantity) if quantity else None
    except ValueError as error:
        raise row.error(f"`{name}`: {error}.") from None


def _liquid(row: Row) -> Liquid:
    known = find_liquid(row.required("liquid"))
    properties = asdict(known) if known else {"kp": 0.75 if "crude" in row.required("liquid").lower() else 1.0}
    given = {name: row.measure(name, unit, usual=unit) for name, unit in (("pva", "psia"), ("wv", "lb/ft3"))}
    given |= {symbol.name: row.number(symbol.name) for symbol in fields(Liquid) if symbol.name not in given}
    properties |= {name: value for name, value in given.items() if value is not None}
    if absent := [symbol.name.capitalize() for symbol in fields(Liquid) if symbol.name not in properties]:
        raise row.error(
            f"{row.text('liquid')!r} is not a listed liquid, so it needs {', '.join(absent)}. "
            f"The listed ones are {'; '.join(liquid_names())}."
        )
    return Liquid(**properties)


def _positive(row: Row, name: str, unit: str) -> float | None:
    value = row.measure(name, unit)
    if value == 0:
        raise row.error(f"`{name}` is zero. Give its size, or leave it empty.")
    return value


def _needed(row: Row, name: str, unit: str) -> float:
    value = _positive(row, name, unit)
    if value is None:
        raise row.error(f"a tank of this shape needs `{name}`. Fill it in.")
    return value
