"""What the reader of results has found in a document, as the audit needs it."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from transforms.field_data.model import CONDENSABLE, DILUENTS, FILTERABLE, ORGANICS, TOTAL_PM, FieldFigure, Value
from transforms.field_data.reading.figures import FieldReader
from transforms.field_data.reading.headers import number_of
from transforms.field_data.reading.numbers import number_in
from transforms.knowledge import Knowledge
from transforms.reading.assembly.voids import VOIDED
from transforms.reading.entries import FileReading
from transforms.reading.labels.names import family_of
from transforms.reading.source import Source
from transforms.vocabulary.runs import AVERAGE
from transforms.vocabulary.units import Unit
from transforms.vocabulary.values import unit_with_basis

GRAINS_PER_POUND = 7000
_CARBONS = {"Carbon": 1, "Methane": 1, "Ethane": 2, "Propane": 3, "Hexane": 6}


@dataclass(frozen=True)
class Result:
    at: int  # in the reading's results
    test: int
    cell: int
    pollutant: str
    run: str  # as the test names it
    location: str
    text: str
    unit_text: str
    unit: Unit | None
    skip: str

    @property
    def analyte(self) -> str:
        return (
            FILTERABLE
            if self.pollutant == "PM"
            else ORGANICS
            if family_of(self.pollutant) == ORGANICS
            else self.pollutant
        )


class PrintedResults:
    def __init__(
        self,
        reading: FileReading,
        source: Source,
        knowledge: Knowledge,
        reader: FieldReader,
        own: Sequence[FieldFigure],
    ) -> None:
        self.reading, self.texts, self.knowledge, self.marks = reading, source.pool.texts, knowledge, source.marks
        self.results = list(self._results())
        self.blocks = {each.cell: each.context.block for each in reader.labelled}
        self.taken = {each.cell for each in own}
        self.test_of_cell = {each.cell: each.test for each in self.results}
        self.test_of_cell |= dict(
            zip(reading.conditions["cell"].tolist(), reading.conditions["test"].tolist(), strict=True)
        )
        self.tests = sorted({each.test for each in self.results if not each.skip})

    def _results(self) -> Iterator[Result]:
        columns, headers = self.reading.results, self.knowledge.headers
        names = ("name", "pollutant", "run", "location", "text", "unit", "label", "skip")
        for at, codes in enumerate(zip(*(columns[name].tolist() for name in names), strict=True)):
            name, verdict, run, location, text, unit, label, skip = (self.texts[code] for code in codes)
            parsed = unit_with_basis(unit, label)
            is_gas = bool(parsed and parsed.kind == "fraction") or None
            pollutant = self.knowledge.pollutants.match(verdict or headers.pollutant_name(name) or name, is_gas).name
            yield Result(
                at,
                int(columns["test"][at]),
                int(columns["cell"][at]),
                pollutant,
                run,
                location or "outlet",
                text,
                unit,
                parsed,
                skip,
            )

    def live(self, test: int) -> list[Result]:
        return [each for each in self.results if each.test == test and not self.reading.results["skip"][each.at]]

    def runs(self, test: int) -> dict[str, str]:
        """The test's own name for each run's number."""
        return {number_of(each.run): each.run for each in reversed(self.live(test)) if each.run != AVERAGE}

    def run_count(self, test: int) -> int:
        return len(self.runs(test))

    def voided_runs(self, test: int) -> frozenset[str]:
        return frozenset(number_of(each.run) for each in self.results if each.test == test and each.skip == VOIDED)

    def names(self, test: int) -> dict[str, str]:
        """The pollutant that each analyte is among the test's results."""
        return {
            each.analyte: each.pollutant
            for each in reversed(self.live(test))
            if each.cell not in self.taken or _is_a_rate(each)
        }

    def facts(self, test: int) -> dict[str, str]:
        facts = self.reading.facts
        at = np.flatnonzero(facts["test"] == test)[::-1]
        return {
            self.texts[field]: self.texts[text]
            for field, text in zip(facts["field"][at].tolist(), facts["text"][at].tolist(), strict=True)
        }

    def molecular_weights(self, test: int, figures: Sequence[FieldFigure]) -> dict[str, float]:
        weights = {}
        for analyte in {each.analyte for each in figures} - {"", *DILUENTS}:
            known = self.knowledge.pollutants.get(analyte)
            if known and known.molecular_weight and not known.particulate:
                weights[analyte] = known.molecular_weight
        if weight := self._weight_of_organics(test, figures):
            weights[ORGANICS] = weight
        return weights

    def _weight_of_organics(self, test: int, figures: Sequence[FieldFigure]) -> float | None:
        """The mass that a rate counts for each mole of the gas in which the concentration is given."""
        stated = [
            each.unit for each in self.live(test) if each.analyte == ORGANICS and each.unit and each.unit.as_species
        ]
        of_ppm, of_rate = (
            next((unit.as_species for unit in stated if (unit.kind == "fraction") == is_ppm), None)
            for is_ppm in (True, False)
        )
        labels = " ".join(each.label for each in figures if each.analyte == ORGANICS)
        of_ppm = of_ppm or ("Propane" if re.search(r"(?i)propane|C3", labels) else None)
        species = self.knowledge.pollutants.get(of_rate or of_ppm or "")
        if not (of_ppm in _CARBONS and species and species.name in _CARBONS and species.molecular_weight):
            return None
        return species.molecular_weight * _CARBONS[of_ppm or ""] / _CARBONS[species.name]

    def figures(self, test: int, own: Sequence[FieldFigure]) -> list[FieldFigure]:
        """The test's results by run, but for those cells that were read as field data."""
        live = [
            each
            for each in self.live(test)
            if each.run != AVERAGE and each.cell not in self.taken and each.cell not in self.marks.doubts
        ]
        has_condensables = CONDENSABLE in {each.analyte for each in own} | {each.analyte for each in live}
        names = self.names(test)
        found: list[FieldFigure] = []
        references: dict[str, float] = {}
        for each in live:
            number, unit = number_in(each.text), each.unit
            quantity = _quantity(each)
            # Beside condensables, a plain "PM" may be either. Of several kinds of organics, only the first is followed.
            is_unclear = (each.pollutant == "PM" and has_condensables) or names.get(each.analyte) != each.pollutant
            if not (number and unit and quantity) or is_unclear or math.isnan(number.value.number):
                continue
            analyte = FILTERABLE if each.analyte == TOTAL_PM and not has_condensables else each.analyte
            scale = unit.scale * (GRAINS_PER_POUND if unit.kind == "mass_concentration" else 1)
            value = Value(number.value.number * scale, number.value.error * scale)
            figure = FieldFigure(
                quantity,
                value,
                each.cell,
                number.text,
                each.unit_text,
                run=number_of(each.run),
                analyte=analyte,
                location=each.location,
                block=self.blocks.get(each.cell, -1),
                is_nondetect=number.is_nondetect,
            )
            if (level := unit.reference_o2 or unit.reference_co2) and references.setdefault(analyte, level) != level:
                continue
            found.append(figure)
            if level:
                found.append(
                    replace(
                        figure,
                        quantity="reference_level",
                        value=Value(level),
                        text=f"{level:g}",
                        unit="%",
                        run="",
                        is_nondetect=False,
                    )
                )
        return found


def _is_a_rate(result: Result) -> bool:
    return result.unit is not None and result.unit.kind not in ("mass", "fraction")


def _quantity(result: Result) -> str:
    unit = result.unit
    if unit is None or unit.is_percent or unit.heating_basis == "lower" or unit.electrical:
        return ""
    if unit.kind == "fraction" and not unit.reference_co2:
        if unit.basis == "wet" or (result.analyte == ORGANICS and not unit.basis):
            return "wet_ppm" if unit.basis and unit.reference_o2 is None else ""
        return "dry_ppm" if unit.reference_o2 is None else "ppm_at_o2"
    if unit.kind == "mass_concentration":
        is_dry_standard = unit.basis != "wet" and unit.gas_state != "actual"
        return (
            "concentration_at_o2"
            if unit.reference_o2
            else "concentration_at_co2"
            if unit.reference_co2
            else "concentration"
        ) * is_dry_standard
    return {"mass_rate": "rate", "per_heat": "per_heat", "per_work": "per_work"}.get(
        unit.kind, "per_ton" if unit.per == "ton" else ""
    )
