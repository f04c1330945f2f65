"""The kinds of amendment: how each is made, checked against the warehouse, and put in words."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from stackfactor.amendments import mending_kinds as mending
from stackfactor.amendments.fields import checked_value
from stackfactor.pipeline.corrections import tidy
from transforms.reading.amendments import LEAVE_OUT_PAGES, SET, VOID_RUN, Amendment
from warehouse import reader
from warehouse.errors import UsageError

Details = Mapping[str, Any]
_PAGE_RANGE = re.compile(r"\s*([0-9]{1,6})\s*(?:(?:[-–]|to)\s*([0-9]{1,6})\s*)?")
# A run that has only field data has no records once it is voided.
_RUNS = """
    SELECT run FROM (
        SELECT run FROM records WHERE test_key = $key
        UNION SELECT details ->> 'run' FROM amendment_states
        WHERE test_key = $key AND kind = 'void_run' AND state = 'applies'
    ) WHERE run IS NOT NULL ORDER BY try_cast(run AS DOUBLE), run
"""


@dataclass(frozen=True)
class Kind:
    # Given the amendment with its file's full name and its test's key: the details to store, or a UsageError.
    check: Callable[[Path, Amendment], Details]
    # A later amendment of the same file, test, kind and subject replaces the earlier.
    subject: Callable[[Details], str]
    describe: Callable[[Details], str]
    needs_test: bool = False


def set_field(test: str | int, field: str, value: object, file: str | None = None) -> Amendment:
    """Give a column of `tests` this value. None or empty text clears it."""
    return Amendment(SET, {"field": field, "value": value}, file, str(test))


def void_run(test: str | int, run: str | int, file: str | None = None) -> Amendment:
    return Amendment(VOID_RUN, {"run": run}, file, str(test))


def leave_out_pages(file: str, pages: str | int) -> list[Amendment]:
    """One amendment for each range in a text like "50-101, 163". Pages count from 1, as a PDF viewer has them."""
    ranges = [_PAGE_RANGE.fullmatch(part) for part in str(pages).split(",")]
    if not all(ranges):
        raise UsageError(f'"{pages}" is not a list of pages. Write them like 50-101 or 3,7-9.')
    return [
        Amendment(LEAVE_OUT_PAGES, {"first": int(found[1]), "last": int(found[2] or found[1])}, file)
        for found in ranges
        if found
    ]


def from_options(
    test: str | None,
    file: str | None,
    values: Iterable[tuple[str, object]],
    runs: Sequence[str | int],
    pages: Sequence[str | int],
) -> list[Amendment]:
    """The amendments that one call of `amend` asks for."""
    if pages and not file:
        raise UsageError("Name the file whose pages are to be left out.")
    return [
        *(set_field(test or "", field, value, file) for field, value in values),
        *(void_run(test or "", run, file) for run in runs),
        *(amendment for text in pages for amendment in leave_out_pages(file or "", text)),
    ]


def _check_field(warehouse: Path, amendment: Amendment) -> Details:
    field = str(amendment.details["field"]).strip().lower()
    return {"field": field, "value": checked_value(field, amendment.details["value"])}


def _check_run(warehouse: Path, amendment: Amendment) -> Details:
    given = tidy(str(amendment.details["run"]))
    runs = [row["run"] for row in reader.query(warehouse, _RUNS, {"key": int(amendment.test or 0)})]
    bare = re.sub(r"(?i)^run\s*", "", given).casefold()
    found = [run for run in runs if run == given] or [run for run in runs if run.casefold() == bare]
    if len(found) != 1:
        choices = f"Choose from: {', '.join(runs)}." if runs else "It reports no single runs."
        raise UsageError(f'Test {amendment.identity["test_id"]} has no run "{given}". {choices}')
    return {"run": found[0]}


def _check_pages(warehouse: Path, amendment: Amendment) -> Details:
    from stackfactor.review.cells import Sources

    first, last = amendment.details["first"], amendment.details["last"]
    if amendment.test:
        raise UsageError("Pages are left out of a whole file, so give no test with them.")
    with Sources(warehouse) as sources:
        last_page = max((grid.page or 0 for grid in sources.grids(amendment.file or "").values()), default=0)
    if not last_page:
        raise UsageError(f"{amendment.file} has no pages. Only a PDF or a scan has them.")
    if not 1 <= first <= last <= last_page:
        raise UsageError(f"{amendment.file} has no {_pages(amendment.details)}. Its text is on pages 1-{last_page}.")
    return {"first": first, "last": last}


def _pages(details: Details) -> str:
    first, last = details["first"], details["last"]
    return f"page {first}" if first == last else f"pages {first}-{last}"


KINDS: dict[str, Kind] = {
    SET: Kind(
        _check_field,
        lambda details: details["field"],
        lambda details: ('{field} is "{value}"' if details["value"] else "{field} is cleared").format_map(details),
        needs_test=True,
    ),
    VOID_RUN: Kind(_check_run, "run {run}".format_map, "run {run} is voided".format_map, needs_test=True),
    LEAVE_OUT_PAGES: Kind(_check_pages, _pages, lambda details: f"{_pages(details)} left out"),
    "purpose": Kind(mending.check_with("check_purpose"), mending.table_named, mending.purpose_stated),
    "area": Kind(
        mending.check_with("check_area"),
        mending.area_named,
        lambda details: f"{mending.area_named(details)} is a table",
    ),
    "value": Kind(mending.check_with("check_value"), mending.value_named, mending.value_typed),
}
