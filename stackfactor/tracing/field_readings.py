"""Tracing a run's value on through `field_steps`, down to the field readings and their cells."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from stackfactor.audits import wording
from stackfactor.audits.arrangement import FEWEST_POINTS
from stackfactor.output.rows import format_number
from transforms.factors.field_support import RESULT_OF_UNIT, input_numbers
from transforms.field_data.model import AGREES, DISAGREES, INHERITS, NOT_CHECKABLE, READING, WORKED_OUT

Row = dict[str, Any]
_PLACE = ("source_table", "source_row", "source_column")


def add_field_steps(run: Row, steps: dict[int, Row]) -> None:
    """Give a traced run its `field_steps`, and mark its record and conditions with `is_worked_out`.

    `steps` are the file's rows of `field_steps`, by number. The run's are listed from the result down, each once and
    before its inputs, with its `depth`. A traverse is one entry, with its readings under `points`.
    """
    record = run["record"]
    in_run = [step for step in steps.values() if _is_of_run(step, record)]
    of_pollutant = [step for step in in_run if step["pollutant"] == record["pollutant"]]
    roots = [step for step in of_pollutant if step["quantity"] == RESULT_OF_UNIT.get(run["unit"]) and step["formula"]]
    roots += _behind(record, of_pollutant)
    for condition in run["conditions"]:
        behind = _behind(condition, in_run)
        roots += behind if condition["is_used"] else []
    seen = set[int]()
    run["field_steps"] = [entry for root in roots if root["formula"] for entry in _descend(root, steps, seen, 0)]
    for entry in run["field_steps"]:
        if entry["pollutant"] != record["pollutant"]:
            entry["step_name"] = wording.name(entry)


def value_in_words(step: Row, figure: str = "recomputed") -> str:
    """One of a step's figures with its unit, or the range of a traverse. Empty where there is none."""
    values = [point[figure] for point in step["points"] or [step] if point[figure] is not None]
    if not values:
        return ""
    # Printed figures keep their digits: a meter's two readings differ only in the last few.
    write = format_number if figure == "recomputed" and step["formula"] else "{:.7g}".format
    span = " to ".join(dict.fromkeys(map(write, (min(values), max(values)))))
    return f"{'<' if step['is_nondetect'] else ''}{span} {step['unit'] or ''}".strip()


def cells_in_words(step: Row) -> str:
    """The step's cell, or the range of a traverse's cells. Empty where it is not printed."""
    cells = [cell for cell in step["points"] or [step] if cell["source_table"]]
    if not cells:
        return ""
    spans = []
    for name in ("row", "column"):
        numbers = sorted({cell[f"source_{name}"] for cell in cells})
        spans.append(f"{name} {numbers[0]}" if len(numbers) == 1 else f"{name}s {numbers[0]} to {numbers[-1]}")
    return ", ".join([cells[0]["source_table"], *spans])


def verdict_in_words(step: Row) -> str:
    """Whether the figure was read or worked out, and how it stands to the printed one."""
    if step["points"]:
        return f"{len(step['points'])} readings"
    printed = value_in_words(step, "printed")
    words = {
        READING: "read",
        WORKED_OUT: "worked out, not printed",
        AGREES: f"agrees with the printed {printed}",
        DISAGREES: f"disagrees with the printed {printed}",
        INHERITS: f"the printed {printed} inherits an earlier step's error",
        NOT_CHECKABLE: "as printed, not checkable" if printed else "not checkable",
    }
    return words[step["verdict"]]


def _is_of_run(step: Row, record: Row) -> bool:
    is_of_train = (step["test_key"], step["location"]) == (record["test_key"], record["location"])
    return is_of_train and step["run"] in (record["run"], None)


def _behind(value: Row, steps: Sequence[Row]) -> list[Row]:
    """The step that gave a record's or condition's value, or else those printed in its cell."""
    gave = [step for step in steps if _gave(step, value)]
    value["is_worked_out"] = bool(gave)
    return gave[:1] or [step for step in steps if step["text"] and all(step[name] == value[name] for name in _PLACE)]


def _gave(step: Row, value: Row) -> bool:
    """Whether the value is the step's, as transforms/field_data/supply.py enters it, and not its cell's own text."""
    if (
        step["recomputed"] is None
        or step["text"] == value["text"]
        or not (step["formula"] or wording.is_converted(step))
    ):
        return False
    is_in_unit = bool(step["unit"]) and (value["unit_as_reported"] or "").startswith(step["unit"])
    return is_in_unit and (value["text"] or "").lstrip("<").replace(",", ".") == f"{step['recomputed']:.6g}"


def _descend(step: Row, steps: dict[int, Row], seen: set[int], depth: int) -> Iterator[Row]:
    if step["step"] in seen:
        return
    seen.add(step["step"])
    yield step | {"depth": depth, "points": []}
    alike = defaultdict[tuple[Any, ...], list[Row]](list)
    for given in (steps[number] for number in input_numbers(step["formula"])):
        is_point = given["verdict"] == READING
        kind = (given["quantity"], given["pollutant"], given["source_table"]) if is_point else (given["step"],)
        alike[kind].append(given)
    for inputs in alike.values():
        if len(inputs) < FEWEST_POINTS:
            for given in inputs:
                yield from _descend(given, steps, seen, depth + 1)
        elif inputs[0]["step"] not in seen:
            seen.update(point["step"] for point in inputs)
            name = inputs[0]["step_name"].partition(" (")[0]  # without its point
            yield inputs[0] | {"depth": depth + 1, "points": inputs, "step_name": name}
