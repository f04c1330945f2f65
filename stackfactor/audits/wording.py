"""The words that the terminal, the page and the workbook share."""

from __future__ import annotations

import math
import re
import textwrap
from collections import Counter, defaultdict
from importlib.metadata import version

from stackfactor.audits.arrangement import runs_of, scope
from stackfactor.audits.result import Audit, Row
from stackfactor.output.control_names import control_in_words
from stackfactor.output.rows import format_number, printable
from transforms.field_data.model import AGREES, DISAGREES, FAILED, INHERITS, NOT_CHECKABLE, PASSED, READING, WORKED_OUT
from warehouse.plurals import counted, plural

COLUMNS = 120
# One more than reports commonly print, so that their rounding shows.
SIGNIFICANT_FIGURES = 5
SMALLEST_PLAIN = 0.001  # a smaller figure is written with an exponent
# Of each list in a terminal. The page and the workbook have every entry.
_MOST_PRINTED = 12
_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
DAGGER = "† This limit was not checked against EPA's text. Confirm it in the method before you cite it."
VERDICT_MEANINGS = {
    READING: "A figure taken from the document as it stands.",
    AGREES: "The printed figure follows from its inputs, within the rounding of the printed digits.",
    DISAGREES: "The printed figure does not follow from its own printed inputs. An error starts here.",
    INHERITS: "The printed figure follows from its printed inputs, but an earlier step disagrees.",
    WORKED_OUT: "The document does not print this step, so there is nothing to compare it with.",
    NOT_CHECKABLE: "An input is missing or impossible. Later steps take the printed figure, if there is one.",
}
_RESULTS = ("rate", "per_heat", "per_ton", "per_work", "concentration", "dry_ppm", "wet_ppm")
_FACTS = {
    "facility": "Facility",
    "source_id": "Source",
    "source_type": "Source type",
    "fuel": "Fuel",
    "control_device": "Control device",
    "test_date": "Test date",
    "testing_firm": "Testing firm",
}


def headline(audit: Audit) -> list[str]:
    """A sentence on the arithmetic and one on the criteria."""
    if not audit.has_field_data:
        subject = f"Test {audit.tests[0]['test_id']} in {audit.file}" if audit.tests else audit.file
        return [
            f"{subject} has no field data that could be read, so there is nothing to recompute.",
            "An audit needs readings such as meter volumes, velocity heads, catches or analyzer calibrations.",
            *filter(None, [audit.note]),
        ]
    return [_on_arithmetic(audit), _on_criteria(audit)]


def _on_arithmetic(audit: Audit) -> str:
    counts = Counter(step["verdict"] for step in audit.steps)
    compared = counts[AGREES] + counts[DISAGREES] + counts[INHERITS]
    unchecked = f" {counted(counts[NOT_CHECKABLE], 'step')} could not be checked." if counts[NOT_CHECKABLE] else ""
    if compared > counts[AGREES]:
        carried = f", and {counts[INHERITS]} more {_verb(counts[INHERITS], 'inherit')} the error" * bool(
            counts[INHERITS]
        )
        return (
            f"The report's arithmetic does not hold: of {counted(compared, 'printed figure')}, "
            f"{counts[DISAGREES]} {_verb(counts[DISAGREES], 'disagree')}{carried}.{unchecked}"
        )
    if compared:
        figures = f"all {compared} printed figures that were recomputed" if compared > 1 else "the one printed figure"
        opening = "The check is incomplete, and finds no error" if unchecked else "The report's arithmetic holds"
        is_of_results = any(step["verdict"] == AGREES and step["quantity"] in _RESULTS for step in audit.steps)
        caveat = "" if is_of_results else " No emission result is among them."
        return f"{opening}: {figures} {_verb(compared, 'agree')}.{caveat}{unchecked}"
    if counts[WORKED_OUT]:
        worked_out = counted(counts[WORKED_OUT], "step")
        return f"The readings give {worked_out}, and the document prints none of them to compare.{unchecked}"
    return f"The readings are too few to recompute any step.{unchecked}"


def _on_criteria(audit: Audit) -> str:
    counts = Counter(check["verdict"] for check in audit.criteria)
    parts = [f"{counts[verdict]} {verdict}" for verdict in (FAILED, PASSED, NOT_CHECKABLE) if counts[verdict]]
    return f"Acceptance criteria: {', '.join(parts) or 'none applies'}."


def remarks(audit: Audit) -> dict[str, list[str]]:
    """The lists of what is wrong, missing or assumed, by their titles. An empty list is left out."""
    assumed = [step | {"message": step["assumed"]} for step in audit.steps if step["assumed"]]
    lists = {
        "First steps that disagree": [_finding(audit, step) for step in audit.disagreements],
        "Failed criteria": [_finding(audit, check) for check in audit.failed_criteria],
        "What is missing": _over_runs(audit, audit.missing),
        "Quarantined figures": list(dict.fromkeys(f"{row['message']} ({place(row)})" for row in audit.held)),
        "Assumed": list(dict.fromkeys(_sentence(step["message"]) for step in assumed)),
    }
    return {title: entries for title, entries in lists.items() if entries}


def _finding(audit: Audit, row: Row) -> str:
    """The message names its own run and location. The meaning of † is given once, below the lists."""
    return scope(audit, row | {"location": None}, row["message"].partition(" †This")[0])


def _over_runs(audit: Audit, rows: list[Row]) -> list[str]:
    alike = defaultdict(list)
    for row in rows:
        alike[row["test_key"], row["location"], row["pollutant"], row["step_name"], row["message"]].append(row)
    return [_unchecked(audit, same) for same in alike.values()]


def _unchecked(audit: Audit, rows: list[Row]) -> str:
    first, runs = rows[0], runs_of(rows)
    subject = f"{plural('Run', len(runs))} {', '.join(runs)}, {name(first)}" if runs else capitalized(name(first))
    return f"{scope(audit, first, subject)}: {re.sub('^Missing:', 'needs', first['message'] or first['verdict'])}"


def verdict_text(audit: Audit) -> str:
    lines = []
    if audit.has_field_data:
        lines = [
            *_wrapped(f"Audit of {audit.file}"),
            *(line for row in audit.tests for line in _wrapped(_test(row))),
            "",
        ]
    lines += [line for sentence in headline(audit) for line in _wrapped(sentence)]
    for title, entries in remarks(audit).items():
        lines += ["", f"{title}:", *(line for entry in entries[:_MOST_PRINTED] for line in _wrapped(entry, "  - "))]
        if len(entries) > _MOST_PRINTED:
            lines.append(f"  and {len(entries) - _MOST_PRINTED} more, which the page and the workbook list.")
    if any("†" in line for line in lines):
        lines += ["", DAGGER]
    return "\n".join(lines)


def _test(test: Row) -> str:
    about = ", ".join(str(test[key]) for key in ("facility", "source_id", "test_date") if test[key])
    return f"Test {test['test_id']}" + (f": {about}" if about else "")


def _wrapped(text: str, bullet: str = "") -> list[str]:
    indent = " " * len(bullet)
    return textwrap.wrap(
        printable(text), COLUMNS, initial_indent=bullet, subsequent_indent=indent, break_on_hyphens=False
    )


def facts(audit: Audit) -> list[tuple[str, str]]:
    """What a letter needs to identify the tests and the document."""
    if len(audit.tests) == 1:
        (test,) = audit.tests
        stated = [
            ("Test", test["test_id"]),
            *((label, control_in_words(test[key], key)) for key, label in _FACTS.items()),
        ]
    else:
        stated = [("Test", _test(test).removeprefix("Test ")) for test in audit.tests]
    stated += [("File", audit.file), ("SHA-256", audit.sha256), ("Made with", f"stackfactor {version('stackfactor')}")]
    return [(label, str(value)) for label, value in stated if value]


def name(row: Row) -> str:
    """A step or criterion with its pollutant, and with † if its limit is unconfirmed."""
    words = row["step_name"].rstrip(",")
    if row["pollutant"] and row["pollutant"] not in words:
        words = f"{row['pollutant']} {words}"
    return words + ("†" if row.get("is_limit_confirmed") is False else "")


def limits(check: Row) -> str:
    least, most = (None if check[end] is None else format_number(check[end]) for end in ("least", "most"))
    if least and most:
        return f"{least} to {most}"
    return f"at least {least}" if least else f"at most {most}" if most else ""


def place(row: Row) -> str:
    """The page of a printed figure, else its sheet and cell."""
    from openpyxl.utils import get_column_letter

    if row["page"]:
        return f"p. {row['page']}"
    if not (row["source_row"] and row["source_column"]):
        return row["source_table"] or ""
    return f"{row['source_table']} {get_column_letter(row['source_column'])}{row['source_row']}"


def is_converted(step: Row) -> bool:
    """Whether the figure that a step takes differs from its cell's text, as it does for another unit."""
    if step["printed"] is None or not step["text"]:
        return False
    numbers = (float(digits) for text in _with_either_mark(step["text"]) for digits in _NUMBER.findall(text))
    return not any(math.isclose(number, abs(step["printed"])) for number in numbers)


def _with_either_mark(text: str) -> tuple[str, str]:
    return text.replace(",", ""), text.replace(".", "").replace(",", ".")


def capitalized(words: str) -> str:
    """Only a plain first word changes: pH and cis-2-butene stay as they are."""
    return words[0].upper() + words[1:] if re.match(r"[a-z]{2}(?![a-z]*-\d)|a ", words) else words


def _sentence(words: str) -> str:
    return capitalized(words).rstrip(".") + "."


def _verb(count: int, verb: str) -> str:
    return verb + "s" * (count == 1)
