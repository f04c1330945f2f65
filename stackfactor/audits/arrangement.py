"""Steps and criteria as tables with the runs side by side. The page and the workbook show the same tables."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from stackfactor.audits.result import Audit, Row
from transforms.factors.field_support import input_numbers
from transforms.field_data.model import READING

# As many as fit across a sheet of paper. A relative accuracy test's further runs go on in another table.
RUNS_ACROSS = 3
# The fewest points of a traverse are 8. A train has up to 7 vessels to weigh, and those stay among the steps.
FEWEST_POINTS = 8


@dataclass
class Line:
    """One quantity or criterion: its row of the warehouse by run. The run is None where it holds for all runs."""

    by_run: dict[str | None, Row] = field(default_factory=dict)

    @property
    def first(self) -> Row:
        return next(iter(self.by_run.values()))

    def stated(self, column: str) -> list[str]:
        """What the runs have in this column, each text once."""
        return list(dict.fromkeys(row[column] for row in self.by_run.values() if row[column]))


@dataclass
class Section:
    title: str
    lines: list[Line]

    @property
    def runs(self) -> list[str]:
        return runs_of(row for line in self.lines for row in line.by_run.values())


@dataclass
class Traverse:
    """One run's point-by-point readings: a column per quantity."""

    title: str
    columns: list[list[Row]]


def runs_of(rows: Iterable[Row]) -> list[str]:
    """In their order as numbers: 2 before 10."""
    return sorted({row["run"] for row in rows if row["run"]}, key=lambda run: (len(run), run))


def arrange_steps(audit: Audit) -> tuple[list[Section], list[Traverse]]:
    """A section for the train and for each pollutant, and apart from them the readings that are only averaged."""
    points = _points(audit.steps)
    sections, traverses = defaultdict(list), defaultdict[str, dict[str, list[Row]]](dict)
    for step in audit.steps:
        if step["step"] in points:
            title = scope(audit, step, f"Run {step['run']}" if step["run"] else "All runs")
            traverses[title].setdefault(f"{step['pollutant']} {step['quantity']}", []).append(step)
        else:
            sections[scope(audit, step, step["pollutant"] or "Sampling and stack gas")].append(step)
    ordered = sorted(sections.items(), key=lambda entry: _section_order(entry[1]))
    return (
        [Section(title, _lines(steps, "quantity")) for title, steps in ordered],
        [Traverse(title, list(columns.values())) for title, columns in traverses.items()],
    )


def arrange_criteria(audit: Audit) -> list[Section]:
    sections = defaultdict(list)
    for check in audit.criteria:
        sections[scope(audit, check, "")].append(check)
    return [Section(title, _lines(checks, "criterion")) for title, checks in sections.items()]


def scope(audit: Audit, row: Row, name: str) -> str:
    """`name`, after the row's test if there are several, and after its location if that is the inlet."""
    test = f"Test {row['test_id']}" if len(audit.tests) > 1 else ""
    if test and sum(other["test_id"] == row["test_id"] for other in audit.tests) > 1:
        test += f" ({row['test_key']})"
    return " · ".join(filter(None, [test, "Inlet" if row["location"] == "inlet" else "", name]))


def _section_order(steps: list[Row]) -> tuple[object, ...]:
    """The train comes first, then what the report prints a step for: a TEQ stands before its 17 congeners."""
    first, is_compared = steps[0], any(step["formula"] and step["printed"] is not None for step in steps)
    test = first["test_id"] or "", first["test_key"]
    return test, first["location"] != "inlet", first["pollutant"] is not None, not is_compared


def _points(steps: list[Row]) -> set[int]:
    """The readings that one step takes many of."""
    readings = {step["step"]: step for step in steps if step["verdict"] == READING}
    points = set()
    for step in steps:
        taken = [readings[number] for number in input_numbers(step["formula"]) if number in readings]
        kinds = Counter((row["run"], row["pollutant"], row["quantity"]) for row in taken)
        points |= {
            row["step"] for row in taken if kinds[row["run"], row["pollutant"], row["quantity"]] >= FEWEST_POINTS
        }
    return points


def _lines(rows: list[Row], key: str) -> list[Line]:
    lines: dict[tuple[object, ...], Line] = defaultdict(Line)
    seen: Counter[tuple[object, ...]] = Counter()
    for row in rows:
        name = (row["pollutant"], row[key], row["step_name"], row["unit"], row["run"] is None)
        seen[name, row["run"]] += 1
        lines[name, seen[name, row["run"]]].by_run[row["run"]] = row
    return list(lines.values())
