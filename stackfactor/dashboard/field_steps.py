"""The steps from a run's value down to its field readings, on the Trace page."""

from __future__ import annotations

from markupsafe import Markup

from stackfactor.dashboard import display
from stackfactor.dashboard.display import Figure, choose, heading, joined, link, note, shown, table, tag
from stackfactor.dashboard.visit import Row
from stackfactor.tracing.field_readings import cells_in_words, value_in_words, verdict_in_words
from transforms.field_data.model import AGREES, DISAGREES, FAILED, INHERITS, PASSED

_TAG_KINDS = {AGREES: "loaded", PASSED: "loaded", INHERITS: "warning", DISAGREES: "error", FAILED: "error"}
_REM_PER_LEVEL = 0.8


def show_field_steps(runs: list[Row]) -> None:
    steps = {run["run"]: run["field_steps"] for run in runs if run["field_steps"]}
    if not steps:
        return
    heading("From the field readings")
    labels = {run: f"Run {run}" if run else "The whole test" for run in steps}
    chosen = steps[choose("Run to follow", labels, f"field-run-{hash(tuple(labels))}", width=200)]
    note(
        "Each step stands above its inputs, and is listed once.",
        link("The test's audit", "audits", test=runs[0]["test_key"]),
    )
    columns: display.Columns = {
        "Quantity": _indented,
        "Symbol": "symbol",
        "From the readings": lambda step: Figure(value_in_words(step)),
        "Printed": lambda step: Figure(value_in_words(step, "printed") if step["formula"] else ""),
        "Verdict": lambda step: verdict_in_words(step) if step["points"] else verdict_tag(step),
        "Working": lambda step: joined(step["equation"], step["assumed"], step["message"], by="; "),
        "Source cell": _cells,
    }
    table(chosen, columns)


def verdict_tag(row: Row) -> Markup:
    """Of a step or a criterion."""
    return tag(row["verdict"], _TAG_KINDS.get(row["verdict"], "plain"))


def _indented(step: Row) -> Markup:
    indent = f"{_REM_PER_LEVEL * step['depth']:.1f}"
    return Markup('<div style="padding-left: {}rem">{}</div>').format(indent, shown(step["step_name"]))


def _cells(step: Row) -> str:
    return cells_in_words(step) if step["points"] else display.cell_link(step)
