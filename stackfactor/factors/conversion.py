"""The ways from the units that a warehouse holds to the unit asked for."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from stackfactor.factors.constants import Stated, choose_constant, conversion_data, is_plausible
from stackfactor.factors.selection import Selection
from transforms.vocabulary.categories import Categories
from transforms.vocabulary.units import Unit, convert, parse_unit
from warehouse.errors import UsageError

PER_HEAT, ELECTRICAL = "lb/MMBtu", "lb/MWh"
_RESULT_KINDS = ("per_heat", "per_work", "per_process", "mass_rate", "mass", "fraction", "mass_concentration")
_AIR_O2, _STANDARD_F, _NORMAL_F, _RANKINE = 20.9, 68.0, 32.0, 460.0


class Route(NamedTuple):
    """For the tests of one fuel and source type. Each takes the first route whose `stored_unit` it has."""

    fuel: str | None
    source_type: str | None
    stored_unit: str
    unit: str
    scale: float
    conversion: str  # what was assumed, or empty
    tier: int  # a group uses only its lowest tier
    test_key: int | None = None  # set where the route takes that test's own heating value or fuel consumption


class _Heat(NamedTuple):
    mmbtu: float
    says: str = ""
    is_last_resort: bool = False


def find_conversion_routes(
    selection: Selection, stored: Sequence[str], sources: Iterable[tuple[str | None, str | None]]
) -> list[Route]:
    """`sources` lists each fuel and source type."""
    if selection.unit is None:
        if selection.heating_value or selection.fuel_consumption:
            raise UsageError("--heating-value and --fuel-consumption convert to a unit. Name it with --unit.")
        others = sorted(unit for unit in stored if unit.startswith("lb/") and unit != "lb/hr")
        units = [unit for unit in dict.fromkeys(conversion_data()["default_units"] + others) if unit in stored]
        return [Route(*source, unit, unit, 1.0, "", tier) for source in sources for tier, unit in enumerate(units)]
    target = _Target(selection, selection.unit, stored, Categories.load())
    target.check()
    return [route for source in sources for route in sorted(target.routes(*source), key=lambda route: route.tier)]


def own_routes(
    selection: Selection, stored: Sequence[str], tests: Iterable[tuple[int, str | None, str | None, tuple[Stated, ...]]]
) -> list[Route]:
    """Routes for single tests, from each one's key, fuel, source type and the constants that it states."""
    assert selection.unit
    target = _Target(selection, selection.unit, stored, Categories.load())
    routes_of = cache(lambda *source: sorted(target.routes(*source), key=lambda route: route.tier))
    return [route._replace(test_key=test_key) for test_key, *source in tests for route in routes_of(*source)]


def is_through_heat(unit: str | None) -> bool:
    """Whether a heating value or fuel consumption can have a part in converting to this unit."""
    return bool(unit and _basis_of(unit))


def conversion_hint(unit: str, held: Sequence[str]) -> str:
    """The options that would convert a test that has only the `held` units."""
    bases, own = conversion_data()["bases"], _basis_of(unit)
    start = next((name for name in (PER_HEAT, *bases) if name in held), None)
    options = {bases[name]["option"].replace("_", "-") for name in (own, start) if name in bases}
    return f"; --{' and --'.join(sorted(options))} may convert it" if own and start and options else ""


@dataclass(frozen=True)
class _Target:
    selection: Selection
    unit: str
    stored: Sequence[str]
    categories: Categories

    def check(self) -> None:
        parsed = parse_unit(self.unit)
        if self.unit not in self.stored and (parsed is None or parsed.kind not in _RESULT_KINDS):
            raise UsageError(
                f"--unit {self.unit!r} is not a known unit of emissions. Try lb/MMBtu, kg/GJ, g/hp-hr, lb/MMscf, "
                "'lb/1000 gal', lb/hr or 'ppmvd @ 15% O2'."
            )
        if parsed and (parsed.heating_basis == "lower" or parsed.basis == "wet" or parsed.gas_state == "actual"):
            raise UsageError(
                f"--unit {self.unit!r}: factors are on the higher heating value, and gas is dry and standard."
            )
        basis, given = _basis_of(self.unit), self.selection.heating_value
        rule = conversion_data()["bases"].get(basis, {})
        if basis and given and "fuel_state" in rule and not is_plausible(given, basis):
            low, high = rule["plausible"]
            raise UsageError(
                f"--heating-value {given:g} does not suit --unit {self.unit!r}. Give the higher heating value in "
                f"{rule['constant_unit']}, from {low:,} to {high:,}."
            )

    def routes(self, fuel: str | None, source_type: str | None, stated: tuple[Stated, ...] = ()) -> Iterator[Route]:
        # Megawatts are those of a generator wherever the warehouse has any.
        is_electrical = "mw" in self.unit.lower() and ELECTRICAL in self.stored
        for name in sorted(self.stored, key=lambda name: (name != self.unit, name)):
            if direct := _direct(name, self.unit, is_electrical):
                yield Route(fuel, source_type, name, self.unit, *direct, 0)
        own = None if is_electrical else _basis_of(self.unit)
        if own is None or not (end := self._heat(own, fuel, source_type, stated)):
            return
        bases = conversion_data()["bases"]
        for name in (PER_HEAT, *bases):
            is_other_fuel = all("fuel_state" in bases.get(basis, ()) for basis in (name, own))
            if (
                name in self.stored
                and name != own
                and not is_other_fuel
                and (start := self._heat(name, fuel, source_type, stated))
            ):
                scale = end.mmbtu / start.mmbtu * convert(1, own, self.unit)
                says = f"from {name} with {' and '.join(heat.says for heat in (start, end) if heat.says)}"
                yield Route(
                    fuel, source_type, name, self.unit, scale, says, int(start.is_last_resort or end.is_last_resort)
                )

    def _heat(self, basis: str, fuel: str | None, source_type: str | None, stated: tuple[Stated, ...]) -> _Heat | None:
        if basis == PER_HEAT:
            return _Heat(1.0)
        rule = conversion_data()["bases"][basis]
        given = getattr(self.selection, rule["option"])
        constant = choose_constant(basis, given, stated, self.categories.fuel(fuel or ""), source_type)
        if not constant:
            return None
        # Engines differ widely in fuel use, so a default is not mixed with measured values.
        return _Heat(constant.value * rule["mmbtu"], constant.says, constant.is_default and "fuel_state" not in rule)


@cache
def _basis_of(unit: str) -> str | None:
    return next((name for name in (PER_HEAT, *conversion_data()["bases"]) if _direct(name, unit, False)), None)


@cache
def _direct(stored: str, unit: str, is_electrical: bool) -> tuple[float, str] | None:
    """The scale between two units of one basis, and what it assumes."""
    if stored == unit:
        return 1.0, ""
    start, end = parse_unit(stored), parse_unit(unit)
    if not start or not end or (start.kind, start.per, start.as_species) != (end.kind, end.per, end.as_species):
        return None
    if (stored == ELECTRICAL) != (is_electrical or end.electrical) or end.reference_co2 is not None:
        return None
    scale, says = start.scale / end.scale, []
    if start.reference_o2 != end.reference_o2:
        if start.reference_o2 is None or end.reference_o2 is None:
            return None
        scale *= (_AIR_O2 - end.reference_o2) / (_AIR_O2 - start.reference_o2)
        says.append(f"from {start.reference_o2:g}% O2")
    if end.kind == "mass_concentration" and (temperature := _standard_temperature(end)) != _STANDARD_F:
        scale *= (_STANDARD_F + _RANKINE) / (temperature + _RANKINE)
        says.append(f"from {_STANDARD_F:g} °F, taken as every test's standard temperature, to {temperature:g} °F")
    return scale, " and ".join(says)


def _standard_temperature(unit: Unit) -> float:
    return unit.standard_temp_f or (_NORMAL_F if unit.gas_state == "normal" else _STANDARD_F)
