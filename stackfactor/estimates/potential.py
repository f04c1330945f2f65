"""Potential to emit: a year at full load, cut down by the limits on hours, fuel, work and throughput."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from stackfactor.estimates.facility import (
    HOURS,
    LB_PER_TON,
    ROLES,
    THROUGHPUT,
    Activity,
    Amount,
    Facility,
    Limit,
    Source,
)
from stackfactor.estimates.totals import needed

HOURS_PER_YEAR = 8760
DAYS_PER_YEAR = 365
_FULL_HOUR = Activity({HOURS: Amount(1, "hr")}, 100)


class Potential(NamedTuple):
    tons: float | None
    basis: str  # what bounds it, or why there is no figure


class _Lever(NamedTuple):
    """A source's activity in steps: an hour at full load, or else one unit of what a limit caps."""

    pounds: float
    most_steps: float | None
    uses: list[float]  # of each limit
    assumptions: tuple[str, ...]


def potential_to_emit(facility: Facility, sources: Sequence[Source], pollutant: str) -> Potential:
    """The most that these sources can emit together. A limit that they share goes to those that emit most."""
    limits = [limit for limit in facility.limits if limit.quantity in ROLES]
    pounds, levers, words = 0.0, [], []
    for source in sources:
        if source.tank and (tank := _tank(source, limits)):
            pounds += tank[0]
            words.append(tank[1])
        elif not source.tank and (lever := _lever(facility, source, pollutant, limits)):
            levers.append(lever)
        else:
            return Potential(None, f"{source.name} has no rate or limit that bounds its activity")
    if levers:
        most, bounds = _maximise(levers, limits)
        pounds += most
        words += [*bounds, *(assumption for lever in levers for assumption in lever.assumptions)]
    return Potential(pounds / LB_PER_TON, "; ".join(dict.fromkeys(words)))


def _lever(facility: Facility, source: Source, pollutant: str, limits: Sequence[Limit]) -> _Lever | None:
    factor = facility.factors[source.name, pollutant]
    own = [limit for limit in limits if source.name in limit.sources]
    for step in [_FULL_HOUR, *(Activity({limit.quantity: Amount(1, limit.amount.basis)}) for limit in own)]:
        if found := needed(factor.row, factor.pounds.basis, step, source, factor.role):
            uses = [
                needed(limit.row, limit.amount.basis, step, source, limit.quantity) if limit in own else None
                for limit in limits
            ]
            return _Lever(
                found.value * factor.pounds.value,
                HOURS_PER_YEAR if step is _FULL_HOUR else None,
                [use.value if use else 0.0 for use in uses],
                tuple(assumption for use in (found, *uses) if use for assumption in use.assumptions),
            )
    return None


def _maximise(levers: Sequence[_Lever], limits: Sequence[Limit]) -> tuple[float, list[str]]:
    from scipy.optimize import linprog

    # Everything is scaled to about one, since the solver takes very small coefficients for zero.
    alone = [
        min(
            [limit.amount.value / use for limit, use in zip(limits, lever.uses, strict=True) if use]
            + ([lever.most_steps] if lever.most_steps else [])
        )
        for lever in levers
    ]
    gains = [lever.pounds * steps for lever, steps in zip(levers, alone, strict=True)]
    shares = [
        [lever.uses[index] * steps / limit.amount.value for lever, steps in zip(levers, alone, strict=True)]
        for index, limit in enumerate(limits)
    ]
    costs = [-gain / (max(gains) or 1) for gain in gains]
    best = linprog(costs, A_ub=shares or None, b_ub=[1] * len(shares) or None, bounds=(0, 1))
    words = [_limit_words(limit) for limit, slack in zip(limits, best.slack, strict=True) if slack < 1e-9]
    if any(
        steps * x > HOURS_PER_YEAR - 1e-6 and lever.most_steps
        for lever, steps, x in zip(levers, alone, best.x, strict=True)
    ):
        words.insert(0, f"{HOURS_PER_YEAR:,} hours at full load")
    return float(best.x @ gains), words


def _tank(source: Source, limits: Sequence[Limit]) -> tuple[float, str] | None:
    assert source.tank
    bounds = [
        (limit.amount.value, _limit_words(limit))
        for limit in limits
        if source.name in limit.sources and (limit.quantity, limit.amount.basis) == (THROUGHPUT, "1000 gal")
    ]
    if rate := source.rates.get(THROUGHPUT):
        bounds.append((rate.value * HOURS_PER_YEAR, f"{HOURS_PER_YEAR:,} hours at full load"))
    if not bounds:
        return None
    kgal, words = min(bounds)
    return source.tank.working_loss_lb(kgal) + source.tank.standing_loss_lb(DAYS_PER_YEAR), words


def _limit_words(limit: Limit) -> str:
    return f"limit of {limit.value:,.10g} {limit.unit}"
