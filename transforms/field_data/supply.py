"""Results and conditions that a document does not print, given to its reading from the recomputed field data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from transforms.field_data.audit import Train
from transforms.field_data.judging import in_order
from transforms.field_data.model import AGREES, CONDENSABLE, DILUENTS, FILTERABLE, ORGANICS, TOTAL_PM, FieldFigure, Step
from transforms.field_data.printed_results import PrintedResults
from transforms.field_data.reading.figures import Condition
from transforms.field_data.reading.sheets import FIELD_READING
from transforms.knowledge import Knowledge
from transforms.reading.entries import FileReading, concatenate, entries, select
from transforms.reading.labels.measures import CONCENTRATIONS
from transforms.reading.labels.names import family_of
from transforms.reading.source import NO_CELL, Source, cell_place
from transforms.vocabulary.runs import AVERAGE

# Each quantity as a run condition, with its unit.
_CONDITIONS = {
    "sample_volume": ("sample_volume_dscf", "dscf"),
    "dry_flow": ("gas_flow_cfm", "dscfm"),
    "o2": ("o2_percent", "% dry"),
    "co2": ("co2_percent", "% dry"),
    "moisture": ("moisture_percent", "%"),
    "stack_temp": ("stack_temp_f", "°F"),
    "isokinetic_rate": ("isokinetic_percent", "%"),
    "fd": ("fd_dscf_per_mmbtu", "dscf/MMBtu"),
    "fc": ("fc_scf_per_mmbtu", "scf/MMBtu"),
}
_OF_THE_PROCESS = {
    "heat_input": ("heat_input_mmbtu_per_hr", "MMBtu/hr"),
    "gas_burned": ("fuel_flow", "scf/hr"),
    "process_rate": ("process_rate", "ton/hr"),
    "power": ("power_hp", "hp"),
}
_NAMES = {FILTERABLE: "PM (filterable)", CONDENSABLE: "PM (condensable)", TOTAL_PM: "PM (total)"}
# Each is a result only as its acid.
_IONS = {"Chloride": "HCl", "Fluoride": "HF"}
_INPUTS = ("raw_dry", "raw_wet", "fraction")


def has_results_to_give(trains: Sequence[Train]) -> bool:
    return any(
        step.quantity in ("rate", "per_heat", "concentration", "dry_ppm")
        and step.ours
        and step.analyte not in DILUENTS
        and step.inputs
        for train in trains
        for step in train.steps
    )


class Supplier:
    """Adds to one test of a reading. `names` gathers the pollutant that each supplied analyte loads as."""

    def __init__(
        self, reading: FileReading, source: Source, knowledge: Knowledge, test: int, printed: PrintedResults
    ) -> None:
        self.reading, self.pool, self.knowledge, self.test, self.printed = (
            reading,
            source.pool,
            knowledge,
            test,
            printed,
        )
        self.runs = printed.runs(test)
        self.names: dict[str, str] = {}

    def supply(self, trains: Sequence[Train], stated: Sequence[Condition], standard: Sequence[FieldFigure]) -> None:
        for train in trains:
            self._set_catches_aside(train)
            readings = {each.cell for each in train.sheet.figures if each.quantity in _INPUTS}
            wanted = [each for each in train.analytes if each not in DILUENTS and _IONS.get(each) not in train.analytes]
            given = {
                analyte: steps
                for analyte in wanted
                if not self._is_printed(analyte, train, readings) and (steps := list(self._amounts(analyte, train)))
            }
            # Where a train's results are printed, what they leave out is more likely our misreading than a result.
            if not given or any(self._is_printed(each, train, readings) for each in wanted):
                continue
            self._set_aside({each.cell for each in train.sheet.figures}, given)
            number = (
                int(max(self.reading.results["set"].max(initial=0), self.reading.conditions["set"].max(initial=0))) + 1
            )
            for analyte, steps in given.items():
                self._add_results(analyte, steps, train.location, number)
            self._add_conditions(train, number, stated, standard)

    def _set_catches_aside(self, train: Train) -> None:
        """A filter's or a rinse's catch is no result of another pollutant, such as one named in the row above."""
        cells = {each.cell for each in train.sheet.all_of("fraction", FILTERABLE)}
        # So is a whole catch that gives the printed particulate, though its symbol Mn is also manganese's.
        agreeing = [step for step in train.steps if step.analyte == FILTERABLE and step.verdict == AGREES]
        cells |= {figure.cell for step in in_order(agreeing) if step.quantity == "catch" for figure in step.printed}
        for each in self.printed.live(self.test):
            if each.cell in cells and family_of(each.pollutant) != "PM":
                self.reading.results["skip"][each.at] = self.pool.id(FIELD_READING)

    def _is_printed(self, analyte: str, train: Train, readings: set[int]) -> bool:
        """Whether the test has a result of its own for the analyte: a rate, or a concentration run by run."""
        for each in self.printed.live(self.test):
            is_same = (
                each.analyte == analyte
                or family_of(each.pollutant) == family_of(analyte) == "PM"
                or (analyte == "Fluoride" and each.analyte == "HF")
            )
            if not (is_same and each.unit and each.location == train.location) or each.cell in readings:
                continue
            if each.unit.kind != "mass" and (each.unit.kind not in CONCENTRATIONS or self._has_flow()):
                return True
        return False

    def _has_flow(self) -> bool:
        conditions = self.reading.conditions
        fields = set(conditions["field"][conditions["test"] == self.test].tolist())
        return bool(fields & set(self.pool.ids(("gas_flow_cfm", "heat_input_mmbtu_per_hr", "fuel_flow")).tolist()))

    @staticmethod
    def _amounts(analyte: str, train: Train) -> Iterator[Step]:
        """The analyte's catch or corrected concentration in each run that has one."""
        for run in train.sheet.runs:
            catch, volume = train.sheet.step("catch", run, analyte), train.sheet.step("sample_volume", run)
            ppm = train.sheet.step("dry_ppm", run, analyte)
            if catch and catch.ours and volume and volume.ours:
                yield catch
            elif not catch and ppm and ppm.ours and ppm.inputs:
                yield ppm

    def _set_aside(self, cells: set[int], analytes: dict[str, list[Step]]) -> None:
        """What was taken for results or conditions, but is an input to those that are supplied or a repeat of them."""
        results, conditions = self.reading.results, self.reading.conditions
        families = {family_of(each) for each in analytes}
        for each in self.printed.live(self.test):
            is_repeat = family_of(each.pollutant.split(" (")[0]) in families and each.run != AVERAGE
            kinds = ("mass", "fraction", "mass_concentration") if is_repeat else ("mass",)
            if each.cell in cells or not each.unit_text or (each.unit and each.unit.kind in kinds):
                results["skip"][each.at] = self.pool.id(FIELD_READING)
        if not self.printed.live(self.test):
            self.reading.tests["doubt"][self.test] = 0  # it was about the figures that are now set aside
        self.reading.conditions = select(
            conditions,
            ~(
                np.isin(conditions["cell"], list(cells))
                & np.isin(conditions["field"], self.pool.ids(("o2_percent", "co2_percent")))
            ),
        )

    def _text(self, step: Step) -> tuple[int, int]:
        """A step's value as a cell's text, and the cell that it is or comes from."""
        assert step.ours
        sources = [each.printed[0] for each in in_order([step]) if each.printed and each.run and each.printed[0].run]
        figure = (
            step.printed[0]
            if step.printed
            else next(
                (each for each in sources if each.quantity in ("raw_dry", "raw_wet")), sources[0] if sources else None
            )
        )
        cell = figure.cell if figure else NO_CELL
        text = f"{'<' * step.is_nondetect}{step.ours.number:.6g}"
        has_commas = cell != NO_CELL and self.reading.decimals[cell_place(cell)[0] :][:1] == [","]
        return self.pool.id(text.replace(".", ",") if has_commas else text), cell

    def _add_results(self, analyte: str, steps: list[Step], location: str, number: int) -> None:
        texts, cells = zip(*map(self._text, steps), strict=True)
        name = _NAMES.get(analyte, analyte)
        self.names[analyte] = self.knowledge.pollutants.match(analyte).name
        unit = "mg" if steps[0].quantity == "catch" else "ppmvd as propane" if analyte == ORGANICS else "ppmvd"
        added = entries(
            "results",
            len(steps),
            test=self.test,
            set=number,
            layout=len(self.reading.layouts) - 1,
            run=self.pool.ids(self.runs.get(each.run, each.run) for each in steps),
            location=self.pool.id(location),
            name=self.pool.id(name),
            pollutant=self.pool.id(analyte),
            text=np.array(texts),
            unit=self.pool.id(unit),
            cell=np.array(cells),
        )
        self.reading.results = concatenate("results", [self.reading.results, added])

    def _add_conditions(
        self, train: Train, number: int, stated: Sequence[Condition], standard: Sequence[FieldFigure]
    ) -> None:
        """The train's own, for what is supplied from it; and those of the process that the test lacks."""
        known = self.reading.conditions
        has = {self.pool.texts[code] for code in known["field"][known["test"] == self.test].tolist()}
        of_process = list(
            {(each.field, each.figure.run): each for each in stated[::-1] if each.field not in has}.values()
        )
        rows = [
            (
                each.field,
                each.figure.run,
                self.pool.id(each.figure.number.text),
                each.figure.cell,
                each.unit,
                each.label,
            )
            for each in of_process
        ]
        has |= {each.field for each in of_process}
        for quantity, (field, unit) in (_CONDITIONS | _OF_THE_PROCESS).items():
            for run in train.sheet.runs if quantity in _CONDITIONS or field not in has else ():
                step = train.sheet.step(quantity, run)
                # What follows from the fuel, the factors' own equations work out again and say so.
                is_from_fuel = step and step.inputs.keys() & {"heat_input", "gas_heating_value"} and not step.printed
                if step and step.ours and not is_from_fuel:
                    rows.append((field, run, *self._text(step), unit, ""))
        temperature = train.sheet.step("standard_temp", "")
        if temperature and temperature.ours and (standard or temperature.ours.number != 68):
            rows.append(("standard_temp_f", "", *self._text(temperature), "°F", ""))
        fields, runs, texts, cells, units, labels = zip(*rows, strict=True) if rows else ((),) * 6
        added = entries(
            "conditions",
            len(rows),
            test=self.test,
            set=number,
            field=self.pool.ids(fields),
            run=self.pool.ids(self.runs.get(run, run) for run in runs),
            location=self.pool.id(train.location),
            text=np.array(texts, np.int32),
            cell=np.array(cells, np.int64),
            unit=self.pool.ids(units),
            label=self.pool.ids(labels),
        )
        self.reading.conditions = concatenate("conditions", [known, added])
