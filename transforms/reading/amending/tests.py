"""The amendments of single tests, applied once a file's tests are known and before their field data are audited."""

from __future__ import annotations

from collections.abc import Collection

from transforms.field_data.reading.headers import number_of
from transforms.knowledge import Knowledge
from transforms.reading.amending.fields import set_field, stated_text
from transforms.reading.amending.pages import left_out_pages
from transforms.reading.amending.runs import quoted_results, void_run
from transforms.reading.amending.targets import Target, find_target, targets_in
from transforms.reading.amendments import SET, VOID_RUN, Amendment, Amendments
from transforms.reading.entries import FileReading
from transforms.reading.source import Pool

OF_TESTS = (SET, VOID_RUN)


class _Lapse(Exception):
    """Why an amendment no longer applies."""


def amend_tests(
    reading: FileReading, amendments: Amendments, pool: Pool, knowledge: Knowledge, field_runs: Collection[str]
) -> None:
    """Change the reading in place. `field_runs` are the numbers of the runs that have field data."""
    own = amendments.of_kind(*OF_TESTS)
    targets = targets_in(reading, own[0].file or "") if own else []
    left_out = left_out_pages(amendments)
    for amendment in own:
        try:
            if not (target := find_target(amendment, targets, left_out)):
                raise _Lapse("no test that is read from the file is now that one beyond doubt")
            if amendment.kind == SET:
                source_text = _check_field(reading, target, amendment)
                set_field(reading, pool, target, amendment)
            else:
                source_text = _check_run(reading, pool, target, amendment, field_runs)
                void_run(reading, pool, knowledge, target.number, amendment.details["run"])
        except _Lapse as lapse:
            amendments.lapsed(amendment, str(lapse))
        else:
            amendments.applied(amendment, source_text, target.key, target.test_id)


def _check_field(reading: FileReading, target: Target, amendment: Amendment) -> str:
    """The source's text. Where a revised file says something new, the author has not seen it, so the file prevails."""
    stated = stated_text(reading, target, amendment.details["field"])
    is_new = amendment.earlier_text not in (None, stated)
    if is_new and stated and stated.casefold() != amendment.details["value"].casefold():
        raise _Lapse(f'the file has changed, and now says "{stated}"')
    return stated


def _check_run(
    reading: FileReading, pool: Pool, target: Target, amendment: Amendment, field_runs: Collection[str]
) -> str:
    """The run's results as printed. A revised file may have given its number to another run."""
    run = amendment.details["run"]
    quoted = quoted_results(reading, pool, target.number, run)
    if not quoted and number_of(run) not in field_runs:
        raise _Lapse(f"the test no longer has a run {run}")
    if amendment.earlier_text and not any(each in amendment.earlier_text.split("; ") for each in quoted):
        raise _Lapse(f"the file has changed, and run {run} now has other results")
    return "; ".join(quoted)
