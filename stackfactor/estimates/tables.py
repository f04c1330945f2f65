"""The estimate as tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

import pandas as pd

from stackfactor.estimates.facility import Facility, Source
from stackfactor.estimates.months import label, months_from, spans, twelve_ending
from stackfactor.estimates.potential import potential_to_emit
from stackfactor.estimates.reading import WHOLE_FACILITY
from stackfactor.estimates.totals import Total, rolling_total, sum_totals, tank_losses, tons_emitted

_EMISSIONS = (
    "source", "pollutant", "tons_per_year", "at_least", "potential_tons_per_year", "factor", "factor_unit",
    "control_percent", "missing", "factor_source", "potential_basis", "assumed",
)  # fmt: skip
_ROLLING = (
    "sources", "quantity", "month", "total", "at_least", "limit", "unit", "percent_of_limit", "status", "missing",
    "assumed",
)  # fmt: skip
_TANKS = ("source", "throughput_1000_gal", "turnovers", "working_loss_lb", "standing_loss_lb", "missing")


def estimate_tables(facility: Facility, through: date | None) -> tuple[dict[str, pd.DataFrame], list[str]]:
    """For the twelve months that end with `through`, by default the last with a record. Also gives notes."""
    recorded = sorted({month for _, month in facility.activity})
    through = through or (recorded[-1] if recorded else None)
    year = twelve_ending(through) if through else []
    months = months_from(min([*recorded, through]), through) if through else []
    rolling = [[rolling_total(facility, limit, month) for month in months] for limit in facility.limits if months]
    monthly = [
        (source.name, pollutant, label(month), tons_emitted(facility, source, pollutant, [month]).value)
        for source, pollutant in facility.emitters()
        for month in filter(source.exists_in, months)
    ]
    frames = {
        "emissions": pd.DataFrame(_emissions(facility, year), columns=_EMISSIONS),
        "limits": pd.DataFrame(
            [series[-1] | {"exceeded_in": _exceeded(series, months)} for series in rolling],
            columns=[*_ROLLING, "exceeded_in"],
        ),
        "rolling": pd.DataFrame([row for series in rolling for row in series], columns=_ROLLING),
        "monthly": pd.DataFrame(monthly, columns=["source", "pollutant", "month", "tons"]),
        "tanks": pd.DataFrame(_tanks(facility, year), columns=_TANKS),
    }
    period = f"The year is {spans(year)}." if year else "There is no activity table, so only the potential is given."
    return frames, [period, *_gaps(facility, months)]


def _emissions(facility: Facility, year: Sequence[date]) -> Iterator[dict[str, Any]]:
    emitters = facility.emitters()
    for source, pollutant in emitters:
        row = {"source": source.name, "factor_source": "fixed-roof tank equations"}
        if factor := facility.factors.get((source.name, pollutant)):
            row |= {"factor_source": factor.origin, "factor_unit": factor.unit}
        numbers = {"factor": factor.value, "control_percent": factor.control_percent} if factor else {}
        yield row | numbers | _figures(facility, [source], pollutant, year)
    for pollutant in dict.fromkeys(pollutant for _, pollutant in emitters):
        sources = [source for source, emitted in emitters if emitted == pollutant]
        yield {"source": WHOLE_FACILITY} | _figures(facility, sources, pollutant, year)


def _figures(facility: Facility, sources: Sequence[Source], pollutant: str, year: Sequence[date]) -> dict[str, Any]:
    total = sum_totals(tons_emitted(facility, source, pollutant, year) for source in sources) if year else Total()
    standing = [source for source in sources if not (year and source.last_month and source.last_month < year[-1])]
    potential = potential_to_emit(facility, standing, pollutant)
    return {
        "pollutant": pollutant,
        "tons_per_year": total.value if year else None,
        "at_least": total.at_least,
        "missing": total.missing_text,
        "assumed": "; ".join(total.notes) or None,
        "potential_tons_per_year": potential.tons,
        "potential_basis": potential.basis if standing else "removed",
    }


def _exceeded(series: Sequence[dict[str, Any]], months: Sequence[date]) -> str | None:
    return spans(month for month, row in zip(months, series, strict=True) if row["status"] == "exceeded") or None


def _tanks(facility: Facility, year: Sequence[date]) -> Iterator[tuple[Any, ...]]:
    for source in facility.sources.values():
        if source.tank and year:
            total, working, standing = tank_losses(facility, source, year)
            figures = (total.known, total.known / source.tank.capacity_kgal, working, standing)
            yield source.name, *([None] * len(figures) if total.missing else figures), total.missing_text


def _gaps(facility: Facility, months: Sequence[date]) -> Iterator[str]:
    for source in facility.sources.values():
        if absent := [m for m in filter(source.exists_in, months) if (source.name, m) not in facility.activity]:
            yield f"{source.name} has no record for {spans(absent)}. Enter 0 for a month when it was idle."
    stacks = [source for source in facility.sources.values() if not source.tank]
    pollutants = list(dict.fromkeys(pollutant for _, pollutant in facility.emitters()))
    for source in stacks:
        if lacking := [pollutant for pollutant in pollutants if (source.name, pollutant) not in facility.factors]:
            yield f"{source.name} has no factor for {', '.join(lacking)}, so the facility's totals leave that out."
