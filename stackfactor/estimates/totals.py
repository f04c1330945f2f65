"""Totals over months. A month with no record is named and never counts as zero."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from stackfactor.estimates.activity import Found, activity_in
from stackfactor.estimates.facility import LB_PER_TON, ROLES, THROUGHPUT, Activity, Facility, Limit, Source
from stackfactor.estimates.months import days_in, label, spans, twelve_ending
from stackfactor.user_input.tables import Row

# So that a total which meets its limit exactly is not over it by a rounding of floats.
_SLACK = 1 + 1e-9


@dataclass
class Total:
    known: float = 0.0  # of the months that have a record, so the true total is at least this
    missing: dict[str, list[date]] = field(default_factory=dict)  # by source
    notes: tuple[str, ...] = ()
    n_known: int = 0

    @property
    def value(self) -> float | None:
        return None if self.missing else self.known

    @property
    def at_least(self) -> float | None:
        return self.known if self.missing and self.n_known else None

    @property
    def missing_text(self) -> str | None:
        return "; ".join(f"{name}: {spans(months)}" for name, months in self.missing.items()) or None


def sum_totals(totals: Iterable[Total]) -> Total:
    whole = Total()
    for total in totals:
        whole.known += total.known
        whole.n_known += total.n_known
        whole.missing |= total.missing
        whole.notes = tuple(dict.fromkeys(whole.notes + total.notes))
    return whole


def needed(row: Row, basis: str, activity: Activity, source: Source, role: str | None) -> Found | None:
    """`activity_in`, with any fault laid at the row of the factor or limit."""
    try:
        return activity_in(basis, activity, source, role)
    except ValueError as error:
        raise row.error(f"this needs {source.name}'s activity in {basis}, but {error}.") from None


def activity_total(
    facility: Facility, source: Source, months: Sequence[date], row: Row, basis: str, role: str | None
) -> Total:
    total = Total()
    for month in filter(source.exists_in, months):
        record = facility.activity.get((source.name, month))
        if found := needed(row, basis, record, source, role) if record else None:
            total.known += found.value
            total.n_known += 1
            total.notes = tuple(dict.fromkeys(total.notes + found.assumptions))
        else:
            total.missing.setdefault(source.name, []).append(month)
    return total


def tons_emitted(facility: Facility, source: Source, pollutant: str, months: Sequence[date]) -> Total:
    if source.tank:
        total, working, standing = tank_losses(facility, source, months)
        total.known = (working + standing) / LB_PER_TON
        return total
    factor = facility.factors[source.name, pollutant]
    total = activity_total(facility, source, months, factor.row, factor.pounds.basis, factor.role)
    total.known *= factor.pounds.value / LB_PER_TON
    return total


def tank_losses(facility: Facility, source: Source, months: Sequence[date]) -> tuple[Total, float, float]:
    """The throughput, and the working and standing losses in pounds, of the months with a record."""
    assert source.tank
    total, year = (
        activity_total(facility, source, period, source.row, "1000 gal", THROUGHPUT)
        for period in (months, twelve_ending(months[-1]))
    )
    missing = total.missing.get(source.name, [])
    days = sum(days_in(month) for month in months if source.exists_in(month) and month not in missing)
    return total, source.tank.working_loss_lb(total.known, year.known), source.tank.standing_loss_lb(days)


def rolling_total(facility: Facility, limit: Limit, month: date) -> dict[str, Any]:
    """The limit against that month and the eleven before it."""
    months = twelve_ending(month)
    total = sum_totals(
        activity_total(facility, source, months, limit.row, limit.amount.basis, limit.quantity)
        if limit.quantity in ROLES
        else tons_emitted(facility, source, limit.quantity, months)
        for source in map(facility.sources.__getitem__, limit.sources)
    )
    is_over = total.known > limit.amount.value * _SLACK
    total.known *= limit.value / limit.amount.value
    return {
        "sources": limit.label,
        "quantity": limit.quantity,
        "month": label(month),
        "total": total.value,
        "at_least": total.at_least,
        "limit": limit.value,
        "unit": limit.unit,
        "percent_of_limit": None if total.missing else 100 * total.known / limit.value,
        "status": "exceeded" if is_over else "incomplete" if total.missing else "within",
        "missing": total.missing_text,
        "assumed": "; ".join(total.notes) or None,
    }
