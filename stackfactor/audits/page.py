"""The HTML page."""

from __future__ import annotations

from itertools import zip_longest

from stackfactor.audits import wording
from stackfactor.audits.arrangement import RUNS_ACROSS, Section, arrange_criteria, arrange_steps
from stackfactor.audits.result import Audit, Row
from stackfactor.audits.wording import SIGNIFICANT_FIGURES, SMALLEST_PLAIN
from stackfactor.output.rows import printable
from warehouse.templates import html_templates


def render_page(audit: Audit) -> str:
    environment = html_templates(
        "stackfactor.audits",
        finalize=lambda value: printable(value) if type(value) is str else "" if value is None else value,
    )
    environment.filters |= {
        "figure": _figure,
        "in_tables": _in_tables,
        "across": lambda columns: zip_longest(*columns),
        "name": wording.name,
        "capitalized": wording.capitalized,
        "limits": wording.limits,
        "place": wording.place,
        "places": _places,
    }
    environment.tests["converted"] = wording.is_converted
    sections, traverses = arrange_steps(audit)
    return environment.get_template("page.html").render(
        audit=audit,
        headline=wording.headline(audit),
        facts=wording.facts(audit),
        remarks=wording.remarks(audit),
        criteria=arrange_criteria(audit),
        sections=sections,
        traverses=traverses,
        meanings=wording.VERDICT_MEANINGS,
        dagger=wording.DAGGER,
    )


def _in_tables(section: Section) -> list[list[str | None]]:
    """The runs of each of the section's tables."""
    runs: list[str | None] = [*section.runs] or [None]
    return [runs[start : start + RUNS_ACROSS] for start in range(0, len(runs), RUNS_ACROSS)]


def _places(readings: list[Row]) -> str:
    """From the first to the last, with a sheet's name said once."""
    first, last = wording.place(readings[0]), wording.place(readings[-1])
    return first if first == last else f"{first} to {last.removeprefix(readings[0]['source_table'] or '').strip()}"


def _figure(value: float | None) -> str:
    if value is None:
        return "–"
    if 10 ** (SIGNIFICANT_FIGURES - 1) <= abs(value) < 1e15:
        return f"{value:,.0f}"
    return (
        f"{value:.{SIGNIFICANT_FIGURES - 1}E}"
        if 0 < abs(value) < SMALLEST_PLAIN
        else f"{value:.{SIGNIFICANT_FIGURES}g}"
    )
