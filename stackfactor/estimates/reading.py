"""A facility from its tables: equipment, tanks, factors, activity and limits."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from stackfactor.estimates import equipment, sulfur
from stackfactor.estimates.activity import amount_of, pounds_per
from stackfactor.estimates.facility import (
    FUEL,
    HOURS,
    ROLES,
    THROUGHPUT,
    WORK,
    Activity,
    Amount,
    Facility,
    Factor,
    Limit,
    Rescale,
    Source,
)
from stackfactor.estimates.months import days_in, label
from stackfactor.output.words import pollutant_hint
from stackfactor.user_input.tables import Columns, Row
from transforms.knowledge import Knowledge

WHOLE_FACILITY = "Facility"
FACTOR_WORDS = ("warehouse", "vendor", "published", "webfire", "sulfur")
# Each table's columns, and those that tell it from the tables after it.
TABLES: dict[str, tuple[Columns, tuple[str, ...]]] = {
    "limits": (
        {"source": equipment.SOURCE_HEADERS, "quantity": ("pollutant",), "limit": (), "unit": ("units",), "each": ()},
        ("quantity", "limit"),
    ),
    "factors": (
        {
            "source": equipment.SOURCE_HEADERS,
            "pollutant": (),
            "factor": ("emission factor",),
            "unit": ("units",),
            "control_percent": ("control efficiency", "control"),
            "per": (),
            "reference": (),
        },
        ("source", "pollutant", "factor"),
    ),
    "activity": (
        {
            "source": equipment.SOURCE_HEADERS,
            "month": (),
            HOURS: ("operating hours",),
            "load_percent": ("load",),
            FUEL: ("fuel use", "fuel used"),
            WORK: ("output",),
            THROUGHPUT: (),
            "unit": ("units",),
        },
        ("source", "month"),
    ),
    "tanks": (equipment.TANKS, ("source", "shape")),
    "equipment": (equipment.EQUIPMENT, ("source",)),
}
_BASES = {
    HOURS: ("hr",),
    FUEL: ("MMBtu", "MMscf", "1000 gal", "ton"),
    WORK: ("hp-hr",),
    THROUGHPUT: ("MMscf", "1000 gal", "ton"),
}
_PER_YEAR = re.compile(r"(?i)\s*(?:/|per )\s*(?:yr|year|12[ -]months?)$")

# Gives the value, unit and origin of the factor that a row asks for by one of FACTOR_WORDS.
LookUp = Callable[[Row, Source, str], tuple[float, str, str]]


def read_facility(
    tables: Mapping[str, Sequence[Row]], knowledge: Knowledge, look_up: LookUp, rescale: Rescale
) -> Facility:
    facility = Facility()
    sources = [equipment.read_source(row, knowledge.categories, rescale) for row in tables.get("equipment", ())]
    sources += [equipment.read_tank(row, rescale) for row in tables.get("tanks", ())]
    for source in sources:
        taken = {name.lower() for name in (WHOLE_FACILITY, *facility.sources)}
        if source.name.lower() in taken:
            raise source.row.error(f"the name {source.name!r} is taken. Give each source its own.")
        facility.sources[source.name] = source
    for row in tables.get("factors", ()):
        _add_factors(facility, row, knowledge, look_up)
    for row in tables.get("activity", ()):
        _add_activity(facility, row)
    for row in tables.get("limits", ()):
        _add_limits(facility, row, knowledge)
    _settle_roles(facility)
    return facility


def _settle_roles(facility: Facility) -> None:
    """A factor on the basis of a source's throughput is per throughput, even in a month that gives only fuel."""
    described = [(source.name, source.rates) for source in facility.sources.values()]
    described += [(name, record.amounts) for (name, _), record in facility.activity.items()]
    described += [(name, {limit.quantity: limit.amount}) for limit in facility.limits for name in limit.sources]
    known = {(name, role, amount.basis) for name, amounts in described for role, amount in amounts.items()}
    for (name, pollutant), factor in facility.factors.items():
        basis = factor.pounds.basis
        if factor.role is None and (name, THROUGHPUT, basis) in known:
            if (name, FUEL, basis) in known:
                raise factor.row.error(f"{name}'s fuel and throughput are both in {basis}. Fill in `per` with one.")
            facility.factors[name, pollutant] = replace(factor, role=THROUGHPUT)


def _named(facility: Facility, row: Row) -> list[Source]:
    """The sources that a row names, singly or by group."""
    found: dict[str, Source] = {}
    for name in row.names("source") or [row.required("source")]:
        members = {
            source.name: source
            for source in facility.sources.values()
            if name.lower() in map(str.lower, [source.name, *source.row.names("group")])
        }
        if not members:
            raise row.error(f"there is no source or group {name!r}. The sources are {', '.join(facility.sources)}.")
        found |= members
    return list(found.values())


def _add_factors(facility: Facility, row: Row, knowledge: Knowledge, look_up: LookUp) -> None:
    pollutant = row.pollutant("pollutant", knowledge.pollutants)
    control = row.number("control_percent", highest=100)
    if control and control < 1 and "%" not in row.required("control_percent"):
        raise row.error(f"a control efficiency of {control:g} may be a fraction. Write it with a percent sign.")
    role = (row.text("per") or "").lower() or None
    if role not in (None, FUEL, THROUGHPUT):
        raise row.error(f"`per` is {role!r}. Write fuel or throughput, or leave it empty.")
    if is_from_sulfur := row.required("factor").lower() in sulfur.WORDS:
        if role == THROUGHPUT:
            raise row.error("SO2 from fuel sulfur is per fuel. Leave `per` empty.")
        role = FUEL
    for source in _named(facility, row):
        if source.tank:
            raise row.error(f"{source.name} is a tank, whose losses are calculated. Remove its factor.")
        if earlier := facility.factors.get((source.name, pollutant)):
            raise row.error(f"{source.name} has a {pollutant} factor already, in {earlier.row.place}. Keep one.")
        if is_from_sulfur:
            value, unit, origin = sulfur.sulfur_factor(row, source, pollutant)
        elif row.required("factor").lower().startswith(FACTOR_WORDS):
            value, unit, origin = look_up(row, source, pollutant)
        elif quantity := row.quantity("factor", "unit"):
            value, unit, origin = *quantity, row.text("reference") or row.place
        else:
            raise row.error(f"`factor` is {row.text('factor')!r}. Give a number, or one of {', '.join(FACTOR_WORDS)}.")
        try:
            pounds = pounds_per(value * (1 - (control or 0) / 100), unit)
        except ValueError as error:
            raise row.error(f"{error}.") from None
        facility.factors[source.name, pollutant] = Factor(row, value, unit, origin, pounds, control, role)


def _add_activity(facility: Facility, row: Row) -> None:
    source, *others = _named(facility, row)
    row.required("month")
    month = row.month("month")
    assert month
    if others:
        raise row.error(f"{row.text('source')!r} is several sources. Give each its own row.")
    if (source.name, month) in facility.activity:
        raise row.error(f"{source.name} has a second row for {label(month)}. Keep one.")
    if not source.exists_in(month):
        raise row.error(f"{label(month)} is outside {source.name}'s `first_month` and `last_month`. Correct one.")
    amounts = {}
    if (hours := row.measure(HOURS, "hr", usual="hr")) is not None:
        # The month in which the clocks go back has one hour more.
        if hours > 24 * days_in(month) + 1:
            raise row.error(f"{label(month)} does not have {hours:g} hours. Give the month's own, not a meter reading.")
        amounts[HOURS] = Amount(hours, "hr")
    for role in (FUEL, WORK, THROUGHPUT):
        if quantity := row.quantity(role, "unit"):
            amounts[role] = _amount(row, role, *quantity, [source])
    load = row.number("load_percent", highest=150)
    if load and load <= 1.5 and "%" not in row.required("load_percent"):
        raise row.error(f"a load of {load:g} may be a fraction. Write it with a percent sign.")
    facility.activity[source.name, month] = Activity(amounts, load)


def _amount(row: Row, role: str, value: float, unit: str, sources: Sequence[Source]) -> Amount:
    is_liquid = all(s.tank or (role == FUEL and s.fuel and s.fuel.state == "liquid") for s in sources)
    try:
        amount = amount_of(value, unit, is_liquid)
    except ValueError as error:
        raise row.error(f"{error}.") from None
    if amount.basis not in _BASES.get(role, ("ton",)):
        raise row.error(f"{unit!r} is not a unit of {role if role in ROLES else 'mass'}. Correct the unit.")
    return amount


def _add_limits(facility: Facility, row: Row, knowledge: Knowledge) -> None:
    quantity = row.required("quantity").lower()
    quantity = quantity if quantity in ROLES else row.pollutant("quantity", knowledge.pollutants)
    name = row.text("source") or WHOLE_FACILITY
    is_whole = name.lower() == WHOLE_FACILITY.lower()
    covered = list(facility.sources.values()) if is_whole else _named(facility, row)
    if quantity not in ROLES:
        emitters = {source.name for source, pollutant in facility.emitters() if pollutant == quantity}
        lacking = [source.name for source in covered if source.name not in emitters]
        if lacking and not (is_whole and emitters):
            hint = pollutant_hint(quantity, (pollutant for _, pollutant in facility.emitters()))
            raise row.error(
                f"{quantity} is limited, but has no factor for {', '.join(lacking)}.{hint} Add one, even of 0."
            )
        covered = [source for source in covered if source.name in emitters]
    elif is_whole and quantity != THROUGHPUT:
        covered = [source for source in covered if not source.tank]
    given = row.quantity("limit", "unit", "hr" if quantity == HOURS else None)
    if not given or not given[0]:
        raise row.error("`limit` must be a number above zero.")
    value, unit = given[0], _PER_YEAR.sub("", re.sub(r"(?i)^tpy$", "ton", given[1]))
    amount = _amount(row, quantity, value, unit, covered)
    parts = [(source.name, [source]) for source in covered] if row.is_yes("each") else [(name, covered)]
    for part, sources in parts:
        facility.limits.append(Limit(row, part, tuple(s.name for s in sources), quantity, value, unit, amount))
