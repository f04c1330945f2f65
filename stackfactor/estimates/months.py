"""Months, each held as its first day."""

from calendar import monthrange
from collections.abc import Iterable
from datetime import date


def add_months(month: date, count: int) -> date:
    year, index = divmod(month.year * 12 + month.month - 1 + count, 12)
    return date(year, index + 1, 1)


def months_from(first: date, last: date) -> list[date]:
    return [add_months(first, count) for count in range((last.year - first.year) * 12 + last.month - first.month + 1)]


def twelve_ending(month: date) -> list[date]:
    return months_from(add_months(month, -11), month)


def days_in(month: date) -> int:
    return monthrange(month.year, month.month)[1]


def label(month: date) -> str:
    return f"{month:%Y-%m}"


def spans(months: Iterable[date]) -> str:
    """Such as "2025-01 to 2025-03, 2025-07"."""
    runs: list[list[date]] = []
    for month in sorted(months):
        if runs and add_months(runs[-1][-1], 1) == month:
            runs[-1].append(month)
        else:
            runs.append([month])
    return ", ".join(label(run[0]) + (f" to {label(run[-1])}" if run[1:] else "") for run in runs)
