"""Which steps are findings: the first that disagree, where the gap is the report's and not a doubt in our reading."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from transforms.field_data.arithmetic import agree
from transforms.field_data.model import AGREES, DISAGREES, INHERITS, NOT_CHECKABLE, READING, FieldFigure, Step
from transforms.field_data.slips import constant_gap, explanations, slips_of_the_pen
from transforms.field_data.sums import ALWAYS_WORKED_OUT
from transforms.field_data.worksheet import Worksheet, take

# A gap that no slip explains is a finding between these two shares. A smaller one may be the tester's rounding, and a
# larger one is more likely a figure that we took for another.
LEAST_GAP, MOST_RATIO = 0.012, 2.2
# A slip counts for a gap of at least this share, beyond rounding.
_LEAST_EXPLAINED_GAP = 0.008


def in_order(steps: Iterable[Step]) -> list[Step]:
    """The steps and all their inputs, each once and after its inputs."""
    seen: dict[Step, None] = {}

    def visit(step: Step) -> None:
        if step not in seen:
            for each in step.inputs.values():
                visit(each)
            seen[step] = None

    for step in steps:
        visit(step)
    return list(seen)


def judge(steps: Sequence[Step], sheet: Worksheet, is_only_train: bool) -> None:
    """Settle each step's verdict and remark. `steps` are in order, and `ours` is worked out again as verdicts fall."""
    alike: dict[tuple[str, str, str], list[Step]] = defaultdict(list)
    for step in steps:
        alike[step.quantity, step.analyte, step.part].append(step)
    for of_runs in alike.values():
        _judge_runs(of_runs, sheet, is_only_train)
    is_spoiled: set[Step] = set()
    for step in steps:
        if step.equation and step.inputs:
            take(step, (step.equation, step.inputs), step.verdict)
        if is_spoiled.intersection(step.inputs.values()):
            is_spoiled.add(step)
            if (step.verdict == DISAGREES and not step.remark) or (
                step.verdict == AGREES and not agree(step.ours, step.shown)
            ):
                step.verdict = INHERITS
        if step.verdict == DISAGREES:
            is_spoiled.add(step)


def _judge_runs(steps: Sequence[Step], sheet: Worksheet, is_only_train: bool) -> None:
    checked = [step for step in steps if step.verdict in (AGREES, DISAGREES)]
    cases = [(step, figure) for step in checked if (figure := _odd_figure(step))]
    if not cases:
        return
    explained = [explanations(step, figure, sheet) for step, figure in cases]
    # A slip in the method shows in every run that it moves. One that fits only some of the odd runs is a coincidence.
    common = [says for says in explained[0] if all(says in others for others in explained)]
    is_widespread = 2 * len(cases) > len(checked)
    same_share = constant_gap(cases, sheet) if is_widespread else ""
    for step, figure in cases:
        assert step.equation and step.expected
        of_pen = (
            slips_of_the_pen(step, figure, sheet)
            if not is_widespread or len(checked) < 3 or len(cases) < len(checked)
            else []
        )
        is_loose = step.equation.use in ("loosely", "to_confirm") or step.verdict == AGREES
        is_loose |= any(each.is_nondetect for each in (step, *step.inputs.values()))
        is_loose |= not is_only_train and not _is_in_one_table(step, figure)
        has_slip = (
            bool(common)
            and (not is_loose or is_widespread)
            and not agree(figure.value, step.expected, _LEAST_EXPLAINED_GAP)
        )
        ratio = figure.value.number / step.expected.number if step.expected.number else 0
        is_plain_gap = 1 / MOST_RATIO < ratio < MOST_RATIO and not agree(figure.value, step.expected, LEAST_GAP)
        # Where the other runs agree, the equation is the report's own, and this run's figure is simply off.
        is_lone = not is_widespread and not step.is_nondetect and (is_only_train or _is_in_one_table(step, figure))
        if (
            has_slip
            or (is_lone and of_pen and not agree(figure.value, step.expected, LEAST_GAP))
            or (is_plain_gap and (not is_loose or (is_lone and step.quantity in ALWAYS_WORKED_OUT)))
        ):
            step.verdict, step.remark = DISAGREES, "; or ".join([*common * has_slip, *of_pen][:2]) or same_share
            step.printed = [figure, *(each for each in step.printed if each is not figure)]
        elif step.verdict == DISAGREES and agree(figure.value, step.expected, LEAST_GAP):
            step.verdict = AGREES
        elif step.verdict == DISAGREES:
            _take_as_printed(step)


def _odd_figure(step: Step) -> FieldFigure | None:
    """The printed figure that does not follow; of several, one in the same unit as a figure that does."""
    if step.verdict == DISAGREES:
        return step.printed[0]
    first, *others = step.printed
    return next(
        (
            each
            for each in others
            if each.unit == first.unit and not agree(each.value, first.value) and not agree(each.value, step.expected)
        ),
        None,
    )


def _is_in_one_table(step: Step, figure: FieldFigure) -> bool:
    measured = [
        each.printed[0]
        for each in in_order(step.inputs.values())
        if each.printed and each.run and each in step.inputs.values()
    ]
    return bool(measured) and all(each.block == figure.block for each in measured)


def _take_as_printed(step: Step) -> None:
    assert step.equation
    is_rightly_other = step.equation.use == "loosely" and step.quantity not in ALWAYS_WORKED_OUT
    step.verdict = READING if is_rightly_other else NOT_CHECKABLE
    step.remark = (
        "" if is_rightly_other else "the inputs that the report used, since those that were read do not give it"
    )
    step.equation, step.inputs, step.expected, step.ours = None, {}, None, step.shown
