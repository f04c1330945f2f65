"""One sampling train's arithmetic: each quantity of each run, worked out and set beside what the report prints."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from transforms.field_data import sums
from transforms.field_data.arithmetic import agree, work_out
from transforms.field_data.definitions import equations, is_for, quantities
from transforms.field_data.model import (
    AGREES,
    DISAGREES,
    NOT_CHECKABLE,
    READING,
    WORKED_OUT,
    Equation,
    FieldFigure,
    Step,
    Value,
)
from transforms.formulas import HEADER

Key = tuple[str, str, str, str]  # quantity, run, analyte and part
Worked = tuple[Equation, dict[str, Step]]
LOOSE_USES = ("loosely", "to_confirm")
# How many equations down the search for a missing reading goes.
_DEEPEST = 8


class Worksheet:
    """`constants` are steps that the document does not print, by quantity and analyte, such as a molecular weight."""

    def __init__(self, figures: Sequence[FieldFigure], constants: Mapping[tuple[str, str], Step], words: str) -> None:
        self.figures, self.constants, self.words = figures, constants, words
        self.runs = sorted({each.run for each in figures if each.run}, key=lambda run: (len(run), run)) or ["1"]
        self._printed: dict[tuple[str, str], list[FieldFigure]] = defaultdict(list)
        for each in figures:
            self._printed[each.quantity, each.analyte].append(each)
        self._steps: dict[Key, Step | None] = {}

    @property
    def analytes(self) -> list[str]:
        return list(dict.fromkeys(analyte for _, analyte in self._printed if analyte))

    def all_of(self, quantity: str, analyte: str = "") -> list[FieldFigure]:
        return self._printed.get((quantity, analyte), [])

    def printed(self, quantity: str, run: str, analyte: str = "", part: str = "", stage: str = "") -> list[FieldFigure]:
        """The run's own figures, else those for all runs. A sentence counts only where no table gives the figure."""
        alike = [each for each in self.all_of(quantity, analyte) if (each.part, each.stage) == (part, stage)]
        is_shared = quantities()[quantity].for_all_runs
        for is_from_prose in (False, True):
            stated = [each for each in alike if each.is_from_prose == is_from_prose]
            found = [each for each in stated if each.run == run]
            if not found and (is_shared or len(self.runs) == 1 or quantity in sums.STATED_ONCE):
                found = [each for each in stated if not each.run]
            if not found and is_shared and len({(each.value.number, each.run) for each in stated}) == 1:
                found = stated[:1]
            if found:
                return found[:1] if is_from_prose else found
        return []

    def step(self, quantity: str, run: str, analyte: str = "", part: str = "") -> Step | None:
        """None where the quantity is neither printed nor can be worked out."""
        analyte = analyte if quantities()[quantity].of_analyte else ""
        key = (quantity, run, analyte, part)
        if key not in self._steps:
            self._steps[key] = None  # no quantity is an input of itself
            self._steps[key] = self._solved(Step(*key, printed=self.printed(*key)))
        return self._steps[key]

    def inputs_of(self, formula: str, run: str, analyte: str, part: str = "") -> dict[str, Step] | None:
        """The steps that a formula names, if there is one for each."""
        inputs = {}
        for name in HEADER.findall(formula):
            quantity, _, other = name.partition("@")
            found = self.step(quantity, run, other or analyte, part if quantity in sums.BY_LEVEL else "")
            if found is None or (found.ours is None and not found.is_nondetect):
                return None
            inputs[name] = found
        return inputs

    def missing_for(self, quantity: str, run: str, analyte: str = "", depth: int = _DEEPEST) -> list[str]:
        """In words, the fewest readings whose lack leaves a quantity without a value."""
        found = self.step(quantity, run, analyte)
        if found and found.ours is None:
            return [found.remark]
        if found and depth < _DEEPEST:
            return []
        lacks = []
        for equation in self._equations(quantity, run, analyte) if depth else ():
            if equation.use not in LOOSE_USES:
                names = [name.partition("@") for name in dict.fromkeys(HEADER.findall(equation.formula))]
                of_inputs = [self.missing_for(each, run, other or analyte, depth - 1) for each, _, other in names]
                # Where every input is missing, the quantity itself is what the report lacks.
                if depth == _DEEPEST or not all(
                    lack for lack, (each, _, _) in zip(of_inputs, names, strict=True) if each not in sums.CONSTANTS
                ):
                    lacks.append(list(dict.fromkeys(each for lack in of_inputs for each in lack)))
        return min(lacks, key=len) if lacks else [quantities()[quantity].name] if not found else []

    def _equations(self, quantity: str, run: str, analyte: str) -> Iterator[Equation]:
        for equation in equations().get(quantity, ()):
            if is_for(analyte, equation) and not (equation.unless and self.step(equation.unless, run, analyte)):
                yield equation

    def _candidates(self, step: Step) -> list[Worked]:
        found = list(sums.equations_for(step, self))
        for equation in self._equations(step.quantity, step.run, step.analyte):
            is_needed = equation.use != "else" or not any(each.use not in LOOSE_USES for each, _ in found)
            if is_needed and (inputs := self.inputs_of(equation.formula, step.run, step.analyte)) is not None:
                found.append((equation, inputs))
        return [(equation, inputs) for equation, inputs in found if work_out(equation.formula, shown(inputs))]

    def _solved(self, step: Step) -> Step | None:
        definition = quantities()[step.quantity]
        step.is_nondetect = bool(step.printed) and step.printed[0].is_nondetect
        if step.printed and not step.is_nondetect and not definition.allows(step.printed[0].value.number):
            figure = step.printed[0]
            step.verdict = NOT_CHECKABLE
            step.remark = f"a possible {definition.name} in place of {f'{figure.text} {figure.unit}'.strip()}"
            return step
        candidates = self._candidates(step)
        usable = [each for each in candidates if each[0].use != "to_confirm"]
        if not step.printed:
            if not usable:
                return self.constants.get((step.quantity, step.analyte))
            take(step, usable[0], WORKED_OUT)
            return step if step.ours is None or definition.allows(step.ours.number) else _impossible(step)
        fitting = [[each for each in candidates if gives(each, figure.value)] for figure in step.printed]
        if any(fitting):
            # A figure that is printed twice and differs is for `slips` to judge.
            order = sorted(range(len(fitting)), key=lambda at: (not fitting[at], step.printed[at].value.error))
            step.printed = [step.printed[at] for at in order]
            take(step, fitting[order[0]][0], AGREES)
        elif usable and not math.isnan(step.shown.number):
            take(step, usable[0], DISAGREES)
        else:
            step.verdict = NOT_CHECKABLE if step.quantity in sums.ALWAYS_WORKED_OUT else READING
            step.ours = None if math.isnan(step.shown.number) else step.shown
            step.remark = "" if step.ours else f"a detection limit for the {definition.name}"
        return step


def shown(inputs: Mapping[str, Step]) -> dict[str, Value]:
    return {name: step.shown for name, step in inputs.items()}


def gives(worked: Worked, printed: Value) -> bool:
    """Whether an equation gives a printed figure: from its inputs as printed anywhere, or as we work them out."""
    equation, inputs = worked
    base = shown(inputs)
    trials = [base, {name: step.ours or step.shown for name, step in inputs.items()}]
    for name, step in inputs.items():
        others = {each.value for each in step.printed[1:]} | (
            {step.expected} if step.printed and step.expected else set()
        )
        trials += [base | {name: other} for other in others]
    return any(agree(work_out(equation.formula, trial), printed) for trial in trials)


def take(step: Step, worked: Worked, verdict: str) -> None:
    """Give a step its equation, and the values that follow."""
    step.equation, step.inputs = worked
    step.verdict = verdict
    step.expected = work_out(step.equation.formula, shown(step.inputs))
    step.ours = work_out(step.equation.formula, {name: each.ours or each.shown for name, each in step.inputs.items()})
    if not step.printed:
        step.is_nondetect = sums.is_undetected(step)


def _impossible(step: Step) -> Step:
    assert step.ours
    name = quantities()[step.quantity].name
    return replace(
        step, ours=None, verdict=NOT_CHECKABLE, remark=f"inputs that give a possible {name}, not {step.ours.number:.4g}"
    )
