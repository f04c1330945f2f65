"""The steps that compare two measurements of a test: inlet with outlet, and the plant's monitor with the reference."""

from __future__ import annotations

from collections.abc import Iterator

from transforms.field_data.arithmetic import agree
from transforms.field_data.model import AGREES, DISAGREES, WORKED_OUT, Equation, FieldFigure, Slip, Step
from transforms.field_data.worksheet import Worked, Worksheet, gives, take

_REFERENCE_OF = {"per_heat": "per_heat", "mass_rate": "rate", "fraction": "dry_ppm"}
# More runs than this may have been made and left out, which only the tester knows.
_USUAL_RUNS, _FEWEST_RUNS = 9, 3


def _step(quantity: str, run: str, analyte: str, worked: Worked, printed: list[FieldFigure], part: str = "") -> Step:
    step = Step(quantity, run, analyte, part, sorted(printed, key=lambda each: not gives(worked, each.value))[:1])
    take(step, worked, WORKED_OUT if not printed else AGREES if gives(worked, step.printed[0].value) else DISAGREES)
    return step


def destruction_efficiencies(inlet: Worksheet, outlet: Worksheet, analyte: str, is_only_one: bool) -> Iterator[Step]:
    """Run by run. The printed efficiency is this analyte's only if no other was measured at both places."""
    for run in outlet.runs:
        entering, leaving = (sheet.step("rate", run, analyte) for sheet in (inlet, outlet))
        if entering and entering.ours and entering.shown.number and leaving and leaving.ours:
            inputs = {"inlet": entering, "outlet": leaving}
            printed = [each for sheet in (outlet, inlet) for each in sheet.printed("destruction_efficiency", run)]
            step = _step(
                "destruction_efficiency",
                run,
                analyte,
                (Equation("100 * (1 - {outlet} / {inlet})"), inputs),
                printed * is_only_one,
            )
            # Near 100%, it is what is left that counts.
            if step.verdict == AGREES and not agree(step.shown, step.expected, 0.0002):
                step.verdict = DISAGREES
            yield step


def relative_accuracies(sheet: Worksheet, analyte: str) -> Iterator[Step]:
    """One for each unit in which both the reference method and the monitor are printed."""
    kinds = dict.fromkeys(each.part for each in sheet.all_of("monitor_reading", analyte))
    printed = [*sheet.all_of("relative_accuracy", analyte), *sheet.all_of("relative_accuracy")]
    for kind in (kind for kind in kinds if kind in _REFERENCE_OF):
        pairs = [
            (sheet.step(_REFERENCE_OF[kind], run, analyte), sheet.step("monitor_reading", run, analyte, kind))
            for run in sheet.runs
        ]
        whole = [(first, second) for first, second in pairs if first and first.ours and second and second.ours]
        # A few readings of the plant's monitor beside the runs are a comparison, and no relative accuracy test.
        if len(whole) < (_FEWEST_RUNS if printed else _USUAL_RUNS):
            continue
        inputs: dict[str, Step] = {}
        for number, (reference, monitor) in enumerate(whole):
            worked = Equation("{reference} - {monitor}"), {"reference": reference, "monitor": monitor}
            inputs |= {
                f"d{number}": _step("difference", reference.run, analyte, worked, [], kind),
                f"r{number}": reference,
            }
        differences, references = (", ".join(f"{{{stem}{at}}}" for at in range(len(whole))) for stem in "dr")
        t = _students_t(len(whole) - 1)
        confidence = f"{t:.3f} * stdev({differences}) / sqrt({len(whole)})"
        formula = f"100 * (abs(average({differences})) + {confidence}) / average({references})"
        slips = (
            Slip(
                "the confidence coefficient was left out", f"100 * abs(average({differences})) / average({references})"
            ),
        )
        is_plain = len(whole) == _USUAL_RUNS and len(kinds) == len(printed) == 1
        yield _step(
            "relative_accuracy",
            "",
            analyte,
            (Equation(formula, "first" if is_plain else "loosely", slips=slips), inputs),
            printed,
            kind,
        )


def _students_t(degrees_of_freedom: int) -> float:
    from scipy.special import stdtrit  # slow to import, and seldom needed

    return float(stdtrit(degrees_of_freedom, 0.975))
