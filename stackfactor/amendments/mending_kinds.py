"""The kinds of amendment that mend a document. Their checks read it again, so they are loaded only when needed."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from importlib import import_module
from pathlib import Path
from typing import Any

from transforms.reading.amendments import Amendment

Details = Mapping[str, Any]


def check_with(name: str) -> Callable[[Path, Amendment], Details]:
    return lambda warehouse, amendment: getattr(import_module("stackfactor.mending.kinds"), name)(warehouse, amendment)


def table_named(details: Details) -> str:
    return "the table at {table}, row {row}, column {column}".format_map(details)


def purpose_stated(details: Details) -> str:
    purpose = details["purpose"]
    return f"{table_named(details)} {'is' if purpose == 'left out' else 'holds'} {purpose}"


def area_named(details: Details) -> str:
    left, top, right, bottom = (f"{100 * share:.4g}" for share in details["box"])
    return f"the area of page {details['page']} from {left} to {right}% across and {top} to {bottom}% down"


def value_named(details: Details) -> str:
    """Two values of one unit's kind are the same value, however each is spelled."""
    from transforms.vocabulary.values import unit_with_basis

    unit = unit_with_basis(details["unit"]) if details["pollutant"] else None
    kind = f" as {unit.kind}, reference O2 {unit.reference_o2}" if unit else ""
    return f"{_whose(details)}{kind}"


def value_typed(details: Details) -> str:
    page = f", on page {details['page']}" if details["page"] else ""
    return f"{_whose(details)} is {details['text']} {details['unit']}{page}"


def _whose(details: Details) -> str:
    place = "inlet " if details["location"] == "inlet" else ""
    run = f"run {details['run']} of " if details["run"] else ""
    return f"{place}{details['pollutant'] or details['condition']} of {run}test {details['test_id']}"
