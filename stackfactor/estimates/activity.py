"""How much a source did, on the basis that a factor or a limit needs."""

from __future__ import annotations

from typing import NamedTuple

from stackfactor.estimates.facility import FUEL, HOURS, LB_PER_TON, THROUGHPUT, WORK, Activity, Amount, Source
from transforms.vocabulary.units import Unit, parse_unit

_BASES = {"mass_rate": "hr", "per_heat": "MMBtu", "per_work": "hp-hr"}
_SCF_PER_MMSCF = 1e6
# Each kind of rate's basis, and how much of that an hour at one of its canonical unit gives.
_RATES = {
    "heat_rate": Amount(1, "MMBtu"),
    "power": Amount(1, "hp-hr"),
    "gas_flow": Amount(60 / _SCF_PER_MMSCF, "MMscf"),
    "liquid_flow": Amount(1 / 1000, "1000 gal"),
    "mass_rate": Amount(1 / 2000, "ton"),
}


class Found(NamedTuple):
    value: float
    assumptions: tuple[str, ...] = ()


def pounds_per(value: float, unit_text: str) -> Amount:
    """A factor as pounds per one of its basis."""
    unit = _plain(unit_text)
    basis = unit.per or _BASES.get(unit.kind)
    if not basis:
        raise ValueError(f"{unit_text!r} is not a mass per hour, heat, work, fuel or throughput")
    return Amount(value * unit.scale, basis)


def amount_of(value: float, unit_text: str, is_liquid: bool = False) -> Amount:
    """An amount of time, heat, work, volume or mass. `is_liquid` settles a unit such as m³."""
    unit = parse_unit(f"lb/{unit_text}")
    if unit and unit.kind == "mass_concentration" and unit.gas_state != "actual":
        if is_liquid and not unit.gas_state:
            return Amount(value / unit.scale / _plain("1000 gal").scale, "1000 gal")
        return Amount(value / unit.scale / _SCF_PER_MMSCF, "MMscf")
    if not unit or not (unit.per or unit.kind in _BASES):
        raise ValueError(f"{unit_text!r} is not a known unit of an amount, such as MMscf, gal, MMBtu, hp-hr or ton")
    per_one = pounds_per(1, f"lb/{unit_text}")
    return Amount(value / per_one.value, per_one.basis)


def hourly(value: float, unit_text: str) -> Amount:
    """What an hour at this rate amounts to."""
    unit = _plain(unit_text)
    if unit.kind not in _RATES or unit.gas_state == "actual":
        raise ValueError(f"{unit_text!r} is not a rate such as hp, MMBtu/hr, scfh, gal/hr or ton/hr")
    return Amount(value * unit.scale * _RATES[unit.kind].value, _RATES[unit.kind].basis)


def activity_in(basis: str, activity: Activity, source: Source, role: str | None = None) -> Found | None:
    """None if the record lacks what it takes. Raises ValueError if the source's description does."""
    recorded = activity.amounts
    hours = recorded.get(HOURS)
    if basis == "hr":
        return Found(hours.value) if hours else None
    amounts, loads = dict(recorded), {}
    if hours:
        load = 100 if activity.load_percent is None else activity.load_percent
        for name, rate in source.rates.items():
            if name not in recorded:
                amounts[name] = Amount(rate.value * hours.value * load / 100, rate.basis)
                loads[name] = ("full load",) if activity.load_percent is None and hours.value else ()
    if role == THROUGHPUT:
        if THROUGHPUT in amounts and amounts[THROUGHPUT].basis != basis:
            raise ValueError(f"its throughput is in {amounts[THROUGHPUT].basis}, not {basis}")
        usable = [THROUGHPUT] if THROUGHPUT in amounts else []
    else:
        # A record beats an assumed load, and neither work nor fuel is worked out from the other if it need not be.
        usable = sorted(
            amounts.keys() & {FUEL, WORK},
            key=lambda name: (bool(loads.get(name)), (name == WORK) != (basis == "hp-hr"), name not in recorded),
        )
    if not usable:
        return Found(0.0) if hours and not hours.value and len(recorded) == 1 else None
    amount = amounts[usable[0]]
    found = (role == FUEL and _by_density(amount, basis, source)) or converted(amount, basis, source)
    per_fuel = ("a factor per ton of fuel",) if role is None and basis == "ton" else ()
    return Found(found.value, loads.get(usable[0], ()) + found.assumptions + per_fuel)


def converted(amount: Amount, basis: str, source: Source) -> Found:
    """An amount of fuel, heat or work on another of these bases."""
    if amount.basis == basis:
        return Found(amount.value)
    # x lb per `basis` is x × scale lb per the amount's basis, so each one of that holds `scale` of `basis`.
    scale, assumed = source.rescale(source, f"lb/{basis}", f"lb/{amount.basis}")
    return Found(amount.value * scale, (assumed,) if assumed else ())


def _by_density(fuel: Amount, basis: str, source: Source) -> Found | None:
    """A liquid fuel's volume from its mass, or the reverse."""
    if not source.density or {fuel.basis, basis} != {"ton", "1000 gal"}:
        return None
    tons_per_kgal = source.density.lb_per_gal * 1000 / LB_PER_TON
    return Found(fuel.value * tons_per_kgal if basis == "ton" else fuel.value / tons_per_kgal, (source.density.says,))


def _plain(text: str) -> Unit:
    unit = parse_unit(text)
    if not unit:
        raise ValueError(f"{text!r} is not a known unit")
    if unit.heating_basis == "lower":
        raise ValueError(f"{text!r} is on the lower heating value; give it on the higher")
    if unit.electrical:
        raise ValueError(f"{text!r} is electrical output; give shaft power, which is greater by the generator's loss")
    return unit
