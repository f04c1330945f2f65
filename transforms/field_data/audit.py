"""The audit of one test: its field figures in, and its steps, criteria and findings out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from transforms.field_data.comparisons import destruction_efficiencies, relative_accuracies
from transforms.field_data.criteria import Check, check_fuel, check_runs, check_sheet
from transforms.field_data.definitions import Criterion, equations, is_for, quantities
from transforms.field_data.judging import in_order, judge
from transforms.field_data.model import (
    AGREES,
    CONDENSABLE,
    DILUENTS,
    DISAGREES,
    FILTERABLE,
    NOT_CHECKABLE,
    TOTAL_PM,
    WORKED_OUT,
    Equation,
    FieldFigure,
    Step,
    Value,
)
from transforms.field_data.reading.settling import RESPONSES
from transforms.field_data.reading.weighings import congener_of
from transforms.field_data.trains import split_trains
from transforms.field_data.worksheet import Worksheet
from transforms.formulas import HEADER
from transforms.reading.labels.names import TEQ

USUAL_STANDARD_F = 68.0
# A test has field data if it gives one of these. Results and flows alone are the gate's to check.
FIELD_READINGS = (
    *RESPONSES,
    "meter_volume",
    "meter_start",
    "root_velocity_head",
    "velocity_head",
    "leak_rate",
    "fraction",
    "isokinetic_rate",
    "stated_bias",
    "monitor_reading",
    "sample_volume",
)
_ACIDS = {"Chloride": "HCl", "Fluoride": "HF"}
_RESULTS = ("catch", "dry_ppm", "concentration", "rate", "per_heat", "per_ton", "per_work")


@dataclass(frozen=True)
class Setting:
    """What an audit needs to know of the test besides its figures."""

    criteria: Mapping[str, Criterion]
    # Of the pollutants that are gases, on the basis that the report gives them.
    molecular_weights: Mapping[str, float] = field(default_factory=dict)
    # The document's text, for the methods and schemes that it names.
    words: str = ""
    fuel: str = ""
    adds_co2: bool = False
    voided_runs: frozenset[str] = frozenset()
    # How many runs the test's results have, where that is known.
    run_count: int = 0


@dataclass(eq=False)
class Train:
    """One worksheet, with the analytes that go with it."""

    location: str
    sheet: Worksheet
    analytes: list[str]
    steps: list[Step] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)


def audit_test(figures: Sequence[FieldFigure], setting: Setting) -> list[Train]:
    """Empty if the figures hold no field data. Where no standard temperature is stated, the arithmetic shows it."""
    figures = [each for each in figures if each.run not in setting.voided_runs]
    if not any(each.quantity in FIELD_READINGS for each in figures):
        return []
    best = _worked_through(figures, setting, _assumed(USUAL_STANDARD_F, "since the document states none"))
    if _score(best)[0] and not any(each.quantity == "standard_temp" for each in figures):
        for degrees in set(quantities()["standard_temp"].mistaken_for.values()) - {USUAL_STANDARD_F}:
            other = _worked_through(figures, setting, _assumed(degrees, "which the printed figures bear out"))
            best = other if _score(other) < _score(best) else best
    for train in best:
        judge(train.steps, train.sheet, sum(each.location == train.location for each in best) == 1)
    for train in best:
        train.checks = list(check_sheet(train.sheet, setting.criteria, train.analytes))
    _check_the_test(best, setting)
    for train in best:
        train.steps = in_order([*train.steps, *(each for check in train.checks for each in check.inputs.values())])
        _say_what_is_missing(train)
    return best


def _assumed(degrees: float, why: str) -> Step:
    return _constant("standard_temp", "", degrees, f"standard temperature {degrees:g} °F, {why}")


def _constant(quantity: str, analyte: str, number: float, assumes: str = "") -> Step:
    equation = Equation(f"{number:g}", assumes=assumes)
    return Step(
        quantity, "", analyte, equation=equation, expected=Value(number), ours=Value(number), verdict=WORKED_OUT
    )


def _score(trains: Sequence[Train]) -> tuple[int, int]:
    """Lower is better."""
    verdicts = [step.verdict for train in trains for step in train.steps]
    return verdicts.count(DISAGREES), -verdicts.count(AGREES)


def _worked_through(figures: Sequence[FieldFigure], setting: Setting, standard: Step) -> list[Train]:
    constants = {
        ("molecular_weight", name): _constant("molecular_weight", name, weight)
        for name, weight in setting.molecular_weights.items()
    }
    constants["standard_temp", ""] = standard
    stated = [each for each in figures if each.quantity == "standard_temp"]
    trains = []
    for location in sorted({each.location for each in figures if each.quantity != "standard_temp"}, reverse=True):
        here = [each for each in figures if each.location == location and each.quantity != "standard_temp"]
        of_analytes = [each for each in here if quantities()[each.quantity].of_analyte]
        own = [
            Train(location, Worksheet([*part, *of_analytes, *stated], constants, setting.words), [])
            for part in split_trains(here)
        ]
        for analyte in _analytes(own[0].sheet):
            if found := _train_of(analyte, own):
                found.analytes.append(analyte)
        for train in own:
            train.steps = in_order(
                [
                    *_steps_of(train.sheet, ""),
                    *(step for each in train.analytes for step in _steps_of(train.sheet, each)),
                ]
            )
        trains += own
    _compare(trains)
    return trains


def _analytes(sheet: Worksheet) -> list[str]:
    """Those that are printed, and the sums and acids that follow from them."""
    found = sheet.analytes
    found += [acid for ion, acid in _ACIDS.items() if ion in found and (ion != "Fluoride" or "26" in sheet.words)]
    found += [TOTAL_PM] * (FILTERABLE in found and CONDENSABLE in found) + [TEQ] * any(map(congener_of, found))
    return list(dict.fromkeys(found))


def _steps_of(sheet: Worksheet, analyte: str) -> list[Step]:
    """Every printed figure that can be worked out, and the results."""
    printed = [
        (each.quantity, each.part)
        for each in sheet.figures
        if each.analyte == analyte
        and not each.stage
        and each.quantity not in ("destruction_efficiency", "relative_accuracy")
    ]
    is_pollutant = analyte not in ("", *DILUENTS, *_ACIDS) or (analyte == "Fluoride" and "26" not in sheet.words)
    goals: tuple[str, ...] = (
        ("catch", "rate", "per_heat", "per_ton", "per_work")
        if is_pollutant
        else ("dry_ppm",)
        if analyte
        else ("dry_flow", "isokinetic_rate")
    )
    goals += ("dry_ppm",) * bool(sheet.all_of("raw_dry", analyte))
    goals += ("concentration",) * bool(is_pollutant and sheet.step("catch", sheet.runs[0], analyte))
    wanted = dict.fromkeys([*printed, *((name, "") for name in goals)])
    found = (sheet.step(name, run, analyte, part) for name, part in wanted for run in sheet.runs)
    return [step for step in found if step and (step.equation or step.verdict == NOT_CHECKABLE)]


def _train_of(analyte: str, trains: Sequence[Train]) -> Train | None:
    """The train whose figures the analyte's follow from; else the one in the same table, or of the same method."""
    if len(trains) == 1:
        return trains[0]
    own = [each for each in trains[0].sheet.figures if each.analyte == analyte]
    blocks, methods = {each.block for each in own}, {word for each in own for word in each.method.split()}

    def fit(train: Train) -> tuple[int, int, int]:
        theirs = [
            each
            for each in train.sheet.figures
            if not each.analyte and each.quantity in ("sample_volume", "meter_volume", "dry_flow")
        ]
        agreeing = sum(step.verdict == AGREES for step in _steps_of(train.sheet, analyte))
        return (
            agreeing,
            any(each.block in blocks for each in theirs),
            any(methods & set(each.method.split()) for each in theirs),
        )

    fits = [fit(train) for train in trains]
    is_of_an_analyzer = any(each.quantity in RESPONSES for each in own)
    return trains[fits.index(max(fits))] if fits.count(max(fits)) == 1 or any(max(fits)) or is_of_an_analyzer else None


def _compare(trains: Sequence[Train]) -> None:
    inlets = {analyte: train for train in trains if train.location == "inlet" for analyte in train.analytes}
    for train in (train for train in trains if train.location != "inlet"):
        both = [each for each in train.analytes if each in inlets and each not in DILUENTS]
        more = [
            step
            for each in both
            for step in destruction_efficiencies(inlets[each].sheet, train.sheet, each, len(both) == 1)
        ]
        for step in (step for each in train.analytes for step in relative_accuracies(train.sheet, each)):
            train.sheet.constants = {**train.sheet.constants, (step.quantity, step.analyte): step}
            more.append(step)
        train.steps = in_order([*train.steps, *more])


def _check_the_test(trains: Sequence[Train], setting: Setting) -> None:
    main = next((train for train in trains if train.location != "inlet"), trains[0])
    is_whole = any(step.verdict in (AGREES, WORKED_OUT) and step.quantity in _RESULTS for step in main.steps)
    has_monitor = any(step.quantity == "relative_accuracy" for step in main.steps)
    if is_whole or has_monitor:
        main.checks += check_runs(setting.criteria, setting.run_count or len(main.sheet.runs), has_monitor)
    main.checks += check_fuel(main.sheet, setting.criteria, setting.fuel, setting.adds_co2)


def _say_what_is_missing(train: Train) -> None:
    sheet = train.sheet
    for step in train.steps:
        if step.verdict == NOT_CHECKABLE and not step.remark:
            step.remark = ", ".join(
                sheet.missing_for(step.quantity, step.run, step.analyte) or _lacking_inputs(step, sheet)
            )
    for analyte in (each for each in train.analytes if each not in (*DILUENTS, *_ACIDS)):
        for run in (
            run for run in sheet.runs if any(each.run == run and each.analyte == analyte for each in sheet.figures)
        ):
            if sheet.step("rate", run, analyte) is None and sheet.step("per_heat", run, analyte) is None:
                lacks = ", ".join(sheet.missing_for("rate", run, analyte))
                train.steps.append(Step("rate", run, analyte, verdict=NOT_CHECKABLE, remark=lacks))
    if TEQ in train.analytes and not any(step.analyte == TEQ for step in train.steps):
        lacks = "the name of the scheme of toxic equivalency factors, or the mass of one of the 17 congeners"
        train.steps.append(Step("catch", "", TEQ, verdict=NOT_CHECKABLE, remark=lacks))


def _lacking_inputs(step: Step, sheet: Worksheet) -> list[str]:
    """Of a step's first equation, the inputs that have no value."""
    formula = next((each.formula for each in equations().get(step.quantity, ()) if is_for(step.analyte, each)), "")
    names = [name.partition("@")[0] for name in dict.fromkeys(HEADER.findall(formula))]
    lacking = [quantities()[name].name for name in names if not sheet.step(name, step.run, step.analyte)]
    return lacking or ["the readings that it is worked out from"]
