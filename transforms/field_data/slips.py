"""Why a printed figure does not follow from its inputs, and whether that is sure enough for a finding."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from transforms.field_data.arithmetic import agree, digits, solve, work_out
from transforms.field_data.definitions import quantities, with_inputs
from transforms.field_data.model import FieldFigure, Step, Value
from transforms.field_data.worksheet import Worksheet, shown
from transforms.formulas import HEADER

# A slip must give the printed figure within this share, beyond rounding.
_EXPLAINS_WITHIN = 0.003
# The runs are off by the same share if their ratios lie within this of each other, beyond rounding.
_SAME_SHARE = 0.003
_DEEPEST = 6


@dataclass(frozen=True)
class Unfolded:
    """A step's formula with those of its unprinted inputs written into it, so that a slip in any of them shows."""

    formula: str
    inputs: dict[str, Step]
    # Each slip's words, with the whole formula as that slip leaves it.
    slips: list[tuple[str, str]]
    suspects: tuple[str, ...]


def unfolded(step: Step, sheet: Worksheet, depth: int = 0) -> Unfolded:
    assert step.equation
    inputs, suspects = dict(step.inputs), step.equation.suspects
    slips = []
    for slip in step.equation.slips:
        lacking = " ".join(found[0] for found in HEADER.finditer(slip.formula) if found[1] not in inputs)
        if (more := sheet.inputs_of(lacking, step.run, step.analyte)) is not None:
            inputs |= more
            slips.append((slip.says, slip.formula))
    formula = step.equation.formula
    for name, inner in step.inputs.items():
        if inner.printed or not inner.inputs or depth >= _DEEPEST or len(inner.inputs) > 8:
            continue
        part = unfolded(inner, sheet, depth + 1)
        # Two steps may give one name to different inputs.
        renamed = {
            key: key if inputs.get(key, each) is each else f"{key} of {name}" for key, each in part.inputs.items()
        }

        def spliced(text: str, name: str = name, renamed: dict[str, str] = renamed, whole: str = formula) -> str:
            return with_inputs(whole, {name: HEADER.sub(lambda found: f"{{{renamed[found[1]]}}}", text)})

        slips += [(says, spliced(text)) for says, text in part.slips]
        formula, suspects = spliced(part.formula), (*suspects, *part.suspects)
        inputs |= {renamed[key]: each for key, each in part.inputs.items()}
    return Unfolded(formula, inputs, slips, suspects)


def explanations(step: Step, figure: FieldFigure, sheet: Worksheet) -> list[str]:
    """Every common slip that would give this printed figure, likeliest first."""
    whole = unfolded(step, sheet)
    values = shown(whole.inputs)

    def gives(formula: str, **changed: Value) -> bool:
        return agree(work_out(formula, values | changed), figure.value, _EXPLAINS_WITHIN)

    found = [says for says, formula in whole.slips if gives(formula)]
    for name, each in whole.inputs.items():
        definition = quantities()[each.quantity]
        found += [
            definition.mistake.format(other)
            for other, number in definition.mistaken_for.items()
            if gives(whole.formula, **{name: Value(number)})
        ]
    return list(dict.fromkeys(found))


def slips_of_the_pen(step: Step, figure: FieldFigure, sheet: Worksheet) -> list[str]:
    """Swapped digits or runs, and a slipped point, in the figure or in one of its inputs."""
    assert step.equation and step.expected
    formula, values = step.equation.formula, shown(step.inputs)
    found = [
        f"two digits were swapped: {text} was meant"
        for text, value in _swapped(figure)
        if agree(value, step.expected, 0.001)
    ]
    for run in (run for run in sheet.runs if run != step.run):
        other = sheet.step(step.quantity, run, step.analyte, step.part)
        if (
            other
            and other.printed
            and agree(other.expected, figure.value, 0.001)
            and agree(other.shown, step.expected, 0.001)
        ):
            found.append(f"runs {' and '.join(sorted((step.run, run)))} were swapped")
    for name, each in step.inputs.items():
        if not each.printed or quantities()[each.quantity].is_exact:
            continue
        what = quantities()[each.quantity].name
        trials = [
            (f"two digits of the {what} were swapped: {text} was used", value)
            for text, value in _swapped(each.printed[0])
        ]
        others = (
            (run, sheet.step(each.quantity, run, each.analyte, each.part)) for run in sheet.runs if run != step.run
        )
        trials += [
            (f"runs were swapped: the {what} of run {run} was used", other.shown)
            for run, other in others
            if other and other.printed
        ]
        found += [
            says for says, value in trials if agree(work_out(formula, values | {name: value}), figure.value, 0.001)
        ]
    for power in (-1, 1):
        if agree(Value(step.expected.number * 10**power, step.expected.error * 10**power), figure.value):
            found.append("the decimal point slipped")
    return found


def _swapped(figure: FieldFigure) -> Iterator[tuple[str, Value]]:
    """The figure with each pair of neighbouring digits changed over."""
    text = figure.text.replace(",", "")
    mantissa = text.upper().partition("E")[0]
    places = [at for at, character in enumerate(mantissa) if character.isdigit()]
    for first, second in pairwise(places):
        characters = list(text)
        characters[first], characters[second] = characters[second], characters[first]
        try:
            ratio = float("".join(characters)) / float(text)
        except (ValueError, ZeroDivisionError):
            return
        if ratio != 1 and figure.unit not in ("°C", "°K", "°R"):
            yield "".join(characters), Value(figure.value.number * ratio, figure.value.error)


def constant_gap(cases: Sequence[tuple[Step, FieldFigure]], sheet: Worksheet) -> str:
    """Where several runs are off by one share: that, and the input that would account for it."""
    ratios = [
        Value(
            figure.value.number / step.expected.number,
            (figure.value.error + step.expected.error) / abs(step.expected.number),
        )
        for step, figure in cases
        if step.expected and step.expected.number
    ]
    if len(ratios) < 2 or not all(agree(ratios[0], each, _SAME_SHARE) for each in ratios):
        return ""
    step, figure = cases[0]
    whole = unfolded(step, sheet)
    values = shown(whole.inputs)
    would = []
    for name in dict.fromkeys(name for name in whole.suspects if name in values and f"{{{name}}}" in whole.formula):
        if (number := solve(whole.formula, values, name, figure.value.number)) is not None:
            definition = quantities()[whole.inputs[name].quantity]
            unit = f" {definition.unit}" if definition.unit else ""
            would.append(f"{definition.name} of {digits(number)}{unit} in place of {digits(values[name].number)}")
    return "a wrong constant, since every run is off by the same share" + (
        f"; it would follow from a {' or a '.join(would[:2])}" if would else ""
    )
