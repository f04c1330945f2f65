"""An audit as rows of `field_steps`, `method_checks` and `findings`, with their messages."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from transforms.field_data.arithmetic import digits
from transforms.field_data.audit import Train
from transforms.field_data.criteria import Check
from transforms.field_data.definitions import quantities
from transforms.field_data.judging import in_order
from transforms.field_data.model import DILUENTS, DISAGREES, FAILED, NOT_CHECKABLE, PASSED, Step
from transforms.formulas import HEADER
from transforms.reading.source import NO_CELL
from warehouse.plurals import plural

Row = dict[str, Any]
STEP_DISAGREES, CRITERION_FAILED = "step_disagrees", "criterion_failed"
# The result whose change a finding gives, by preference.
_RESULTS = ("rate", "per_heat", "per_ton", "concentration", "dry_ppm")
_MOST_SYMBOLS = 6


@dataclass
class AuditRows:
    """Of one file. Each row has `test`, its number in the file's reading, and `cell`."""

    steps: list[Row] = field(default_factory=list)
    checks: list[Row] = field(default_factory=list)
    findings: list[Row] = field(default_factory=list)


class RowWriter:
    """`place_of` words a cell's place. `names` and `runs` give the test's own names for analytes and runs."""

    def __init__(
        self, rows: AuditRows, test: int, place_of: Callable[[int], str], names: dict[str, str], runs: dict[str, str]
    ) -> None:
        self.rows, self.test, self.place_of, self.names, self.runs = rows, test, place_of, names, runs
        self.numbers: dict[Step, int] = {}

    def add(self, trains: Sequence[Train]) -> None:
        # The outlet's efficiency needs the inlet's steps.
        for train in sorted(trains, key=lambda each: each.location != "inlet"):
            new = [step for step in train.steps if step not in self.numbers]
            messages = {step: self._disagreement(step, train) for step in new if step.verdict == DISAGREES}
            for step in new:
                self.numbers[step] = len(self.rows.steps) + 1
                self.rows.steps.append(self._step(step, train.location, messages.get(step, "")))
            self.rows.checks += [self._check(check, train.location) for check in train.checks]
            self._add_findings(train, messages)

    def _about(self, location: str, run: str, analyte: str) -> Row:
        return {
            "test": self.test,
            "location": location,
            "run": self.runs.get(run, run),
            "pollutant": self.names.get(analyte, analyte),
        }

    def _formula(self, formula: str, inputs: dict[str, Step]) -> str:
        return HEADER.sub(lambda found: f"{{{self.numbers[inputs[found[1]]]}}}", formula)

    def _step(self, step: Step, location: str, message: str) -> Row:
        figure = step.printed[0] if step.printed else None
        equation = step.equation if step.verdict != NOT_CHECKABLE else None
        return self._about(location, step.run, step.analyte) | {
            "step": self.numbers[step],
            "quantity": step.quantity,
            "step_name": _name(step),
            "symbol": quantities()[step.quantity].symbol,
            "unit": _unit(step),
            "formula": self._formula(equation.formula, step.inputs) if equation else "",
            "equation": _in_symbols(step) if equation else "",
            "assumed": equation.assumes if equation else "",
            "printed": figure and figure.value.number,
            "from_printed": step.expected and step.expected.number,
            "recomputed": step.ours and step.ours.number,
            "is_nondetect": step.is_nondetect,
            "verdict": step.verdict,
            "message": f"Missing: {step.remark}." if step.verdict == NOT_CHECKABLE else message,
            "text": figure.text if figure else "",
            "unit_as_reported": figure.unit if figure else "",
            "cell": figure.cell if figure else NO_CELL,
        }

    def _check(self, check: Check, location: str) -> Row:
        return self._about(location, check.run, check.analyte) | {
            "criterion": check.key,
            "step_name": f"{check.criterion.name.rstrip(',')}{f' at the {check.part} gas' if check.part else ''}",
            "formula": self._formula(check.formula, check.inputs),
            "value": check.value,
            "unit": check.criterion.unit,
            "least": check.least,
            "most": check.most,
            "is_limit_confirmed": check.criterion.is_confirmed,
            "verdict": check.verdict,
            "message": ""
            if check.verdict == PASSED
            else self._failure(check, location)
            if check.verdict == FAILED
            else f"Missing: {check.remark or 'its inputs'}.",
            "cell": _cell_of(check),
        }

    def _subject(self, location: str, run: str, analyte: str) -> str:
        named = [
            self.names.get(analyte, analyte),
            "inlet" * (location == "inlet"),
            f"run {self.runs.get(run, run)}" if run else "",
        ]
        text = ", ".join(filter(None, named))
        return f"{text[0].upper()}{text[1:]}: the" if text else "The"

    def _disagreement(self, step: Step, train: Train) -> str:
        assert step.expected
        figure, unit = step.printed[0], f" {_unit(step)}".rstrip()
        printed = f"{digits(figure.value.number, 5)}{unit}"
        is_as_printed = figure.text.replace(",", "").lstrip("<") in f"{figure.value.number:.10f}"
        gap = f" ({100 * (figure.value.number / step.expected.number - 1):+.1f}%)" if step.expected.number else ""
        shown = f"{figure.text}{unit}" if is_as_printed else f"{figure.text} {figure.unit}".strip() + f" ({printed})"
        parts = [
            f"{self._subject(train.location, step.run, step.analyte)} {_name(step)} is printed as "
            f"{shown} {self.place_of(figure.cell)}, "
            f"but its inputs give {digits(step.expected.number, 5)}{unit}{gap}.",
            f"Likely cause: {step.remark}."
            if step.remark
            else f"No common slip explains it; check the {_inputs_named(step)}.",
            self._effect(step, train),
        ]
        return " ".join(filter(None, parts))

    def _effect(self, step: Step, train: Train) -> str:
        later = [
            each
            for each in train.steps
            if each.quantity in _RESULTS
            and each.printed
            and each.ours
            and each.ours.number
            and step in in_order([each])
        ]
        if not later:
            return "No printed result rests on it."
        result = min(later, key=lambda each: _RESULTS.index(each.quantity))
        assert result.ours
        change = 100 * (result.shown.number / result.ours.number - 1)
        return (
            f"The {self.names.get(result.analyte, result.analyte)} result is "
            f"{abs(change):.1f}% too {'high' if change > 0 else 'low'}: "
            f"{digits(result.shown.number)} {_unit(result)}, where the field data give {digits(result.ours.number)}."
        )

    def _failure(self, check: Check, location: str) -> str:
        assert check.value is not None
        criterion = check.criterion
        unit = f" {criterion.unit}".rstrip().replace(" %", "%")
        limits = [digits(limit) for limit in (check.least, check.most) if limit is not None]
        allowed = (
            " to ".join(limits) if len(limits) > 1 else f"{'at least' if check.most is None else 'at most'} {limits[0]}"
        )
        level = f" at the {check.part} gas" if check.part else ""
        mark = "" if criterion.is_confirmed else " †This limit was not checked against EPA's text."
        said = (
            f"{self._subject(location, check.run, check.analyte)} {criterion.name}{level} "
            f"is {digits(check.value)}{unit}; the limit is {allowed}{unit}{'†' if mark else ''}."
        )
        return " ".join(filter(None, (said, check.remark, criterion.advice))) + mark

    def _add_findings(self, train: Train, messages: dict[Step, str]) -> None:
        """One finding for each step or criterion, naming its other runs. A slip common to several analytes is one."""
        alike: dict[tuple[str, ...], list[tuple[str, str, str, int]]] = defaultdict(list)
        for step, message in messages.items():
            alike[STEP_DISAGREES, step.quantity, step.remark or step.analyte].append(
                (step.run, step.analyte, message, step.printed[0].cell)
            )
        # A criterion on a step that disagrees would only say the same again.
        for check in (
            each for each in train.checks if each.verdict == FAILED and not messages.keys() & set(each.inputs.values())
        ):
            alike[CRITERION_FAILED, check.key, check.analyte].append(
                (check.run, check.analyte, self._failure(check, train.location), _cell_of(check))
            )
        for (code, *_), cases in alike.items():
            run, analyte, message, cell = cases[0]
            runs = [self.runs.get(each, each) for each in dict.fromkeys(case[0] for case in cases) if each != run]
            others = [
                self.names.get(each, each) for each in dict.fromkeys(case[1] for case in cases) if each != analyte
            ]
            also = [f"{plural('run', len(runs))} {_listed(runs)}"] * bool(runs) + [_listed(others)] * bool(others)
            is_of_one = not others and analyte not in DILUENTS and analyte in self.names
            self.rows.findings.append(
                self._about(train.location, run, analyte if is_of_one else "")
                | {
                    "code": code,
                    "message": f"{message} Likewise {', and '.join(also)}." if also else message,
                    "cell": cell,
                }
            )


def _listed(names: Sequence[str]) -> str:
    return "".join(names) if len(names) < 2 else f"{', '.join(names[:-1])} and {names[-1]}"


def _name(step: Step) -> str:
    name = quantities()[step.quantity].name
    return f"{name} ({step.part})" if step.part and step.quantity not in ("monitor_reading", "difference") else name


def _unit(step: Step) -> str:
    unit = quantities()[step.quantity].unit
    of_kind = {"per_heat": "lb/MMBtu", "mass_rate": "lb/hr", "fraction": "ppm"}
    return "%" if unit == "ppm" and step.analyte in DILUENTS else unit or of_kind.get(step.part, "")


def _inputs_named(step: Step) -> str:
    names = dict.fromkeys(quantities()[each.quantity].name for each in step.inputs.values())
    return _listed(list(names))


def _in_symbols(step: Step) -> str:
    assert step.equation
    kinds = {each.quantity for each in step.inputs.values()}
    own = quantities()[step.quantity].symbol
    if (
        len(step.inputs) > _MOST_SYMBOLS
        and step.equation.formula.startswith(("average(", "total("))
        and len(kinds) == 1
    ):
        how = "sum" if step.equation.formula.startswith("total") else "mean"
        root = "√" * ("sqrt" in step.equation.formula)
        return f"{own} = {how} of {len(step.inputs)} readings of {root}{quantities()[kinds.pop()].symbol}"

    def symbol(each: Step) -> str:
        detail = each.part or (each.analyte if each.analyte not in ("", step.analyte) else "")
        return quantities()[each.quantity].symbol + (f"[{detail}]" if detail else "")

    text = HEADER.sub(lambda found: symbol(step.inputs[found[1]]), step.equation.formula)
    for written, usual in (
        (" ** ", "^"),
        (" * ", " × "),
        (" - ", " − "),
        ("sqrt", "√"),
        ("least(", "min("),
        ("most(", "max("),
    ):
        text = text.replace(written, usual)
    return f"{own} = {text}"


def _cell_of(check: Check) -> int:
    printed = [
        each.printed[0].cell for each in (*check.inputs.values(), *in_order(check.inputs.values())) if each.printed
    ]
    return printed[0] if printed else NO_CELL
