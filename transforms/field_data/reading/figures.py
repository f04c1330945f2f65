"""A document's labelled numbers as figures of field data."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace

from transforms.field_data.definitions import quantities
from transforms.field_data.model import DILUENTS, ORGANICS, FieldFigure, Value
from transforms.field_data.reading.analyzers import AVERAGE, checks_named, gas_of
from transforms.field_data.reading.cells import MOST_ROWS, Labelled, MeterFactors, Walker
from transforms.field_data.reading.headers import NO_RUN
from transforms.field_data.reading.labels import Label, in_unit_of, quantities_named, read_label, word
from transforms.field_data.reading.numbers import number_in
from transforms.field_data.reading.settling import POINT, settled
from transforms.field_data.reading.weighings import weighing_named
from transforms.reading.labels.measures import condition_of
from transforms.reading.labels.runs import split_named_run
from transforms.reading.labels.tags import location_of, tag, unit_tags
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.units import convert, parse_unit

# The run conditions that the reader of results knows, with the quantity that each is here where it has one.
_OF_THE_PROCESS = {
    "heat_input_mmbtu_per_hr": "heat_input",
    "fuel_flow": "gas_burned",
    "heating_value": "gas_heating_value",
    "process_rate": "process_rate",
    "power_hp": "power",
}
_KINDS_OF_UNITS = {
    "°F": "temperature",
    "inH2O": "water pressure",
    "√inH2O": "water pressure",
    "inHg": "pressure",
    "ft3": "gas volume",
}
_OF_ROWS = re.compile(r"(?i)average|avg|mean|total|net|sum")


@dataclass(frozen=True)
class Condition:
    """A run condition as printed, for a test that the reader of results did not give it."""

    field: str
    figure: Labelled
    label: str
    unit: str


class FieldReader:
    def __init__(self, source: Source, headers: Headers) -> None:
        self.headers, walker = headers, Walker(source, headers)
        self.labelled = [each for each in walker.walk() if not each.context.is_example and each.run != NO_RUN]
        self.meter_factors = walker.meter_factors
        self.conditions: list[Condition] = []
        self.compares_monitors = any(
            re.search(r"(?i)relative accuracy|\bRATA\b", text)
            for grid in source.grids
            for text in grid.texts[:MOST_ROWS]
        )
        self.doubtful = source.marks.doubts
        labels = [self._label(each) for each in self.labelled]
        # The unit that the document mostly uses for each kind, for a column that states none.
        counts = Counter((label.kind, label.unit) for label in labels)
        self.usual = {kind: unit for (kind, unit), _ in reversed(counts.most_common())}

    def figures(self) -> list[FieldFigure]:
        """Also fills `conditions`."""
        self.conditions = []
        found = [figure for each in self.labelled if each.cell not in self.doubtful for figure in self._read(each)]
        return settled([*found, *self._meter_factors(found)])

    def has_field_figures(self) -> bool:
        """Whether any, outside prose, is of an analyzer, a train or a laboratory. The process takes longer to tell."""
        outside_prose = (each for each in self.labelled if not each.is_from_prose)
        return any(figure.quantity for each in outside_prose for figure in self._read(each, with_process=False))

    @staticmethod
    def _label(figure: Labelled) -> Label:
        """Its labels as one. Of a traverse's row, only the column says what it is."""
        row = (
            figure.row
            if not figure.is_point or not figure.column
            else [text for text in figure.row if not re.fullmatch(r"[\w -]{0,3}\d+", text)]
        )
        is_of_water = word("water").search(figure.heading.lower())
        texts = [split_named_run(text)[0] for text in row if is_of_water or not number_in(text)]
        return read_label(
            " ".join(
                text
                for text in (*texts, split_named_run(figure.column)[0].strip(), figure.number.after)
                if text.lower() not in ("value", "result", "data", "entry")
            )
        )

    def _read(self, labelled: Labelled, *, with_process: bool = True) -> Iterator[FieldFigure]:
        label = self._label(labelled)
        own = " ".join(text for text in (*labelled.row, labelled.column) if text)
        is_of_meter = bool(re.search(r"(?i)meter|dgm|temp|°", own))
        named = [location_of(text) for text in (own if not is_of_meter else "", labelled.heading)]
        figure = FieldFigure(
            "",
            labelled.number.value,
            labelled.cell,
            labelled.number.text,
            label.unit,
            own,
            labelled.run,
            location=next(filter(None, (*named, labelled.context.location)), "outlet"),
            block=labelled.context.block,
            method=labelled.context.method,
            is_nondetect=labelled.number.is_nondetect,
            is_from_prose=labelled.is_from_prose,
        )
        if word("meter_calibration").search(read_label(labelled.heading).words):
            yield from self._of_calibration(figure, label, labelled)
        elif found := (
            self._of_analyzer(figure, label, labelled)
            or self._of_train(figure, label, labelled)
            or self._of_laboratory(figure, label, labelled)
            or (self._of_process(figure, labelled) if with_process else [])
        ):
            yield from (each for each in found if not each.is_from_prose or _may_be_in_prose(each, label))

    def _of_calibration(self, figure: FieldFigure, label: Label, labelled: Labelled) -> Iterator[FieldFigure]:
        is_after = any(word("after").search(text.lower()) for text in labelled.context.titles)
        if is_after and re.fullmatch(r"y[di]?|gamma|meter factor", read_label(labelled.column).words):
            yield replace(figure, quantity="post_meter_factor", run="", stage=POINT)

    def _of_analyzer(self, figure: FieldFigure, label: Label, labelled: Labelled) -> list[FieldFigure]:
        if label.kind not in ("", "ppm", "percent"):
            return []
        checks = list(checks_named(labelled))
        if not checks and not labelled.is_point:
            return []
        gas = gas_of(labelled, self.headers)
        is_logged = (
            labelled.is_point
            and not checks
            and bool(gas)
            and gas_of(
                replace(labelled, row=(), heading="", context=replace(labelled.context, titles=())), self.headers
            )
        )
        if is_logged and (label.kind == "ppm" or gas in DILUENTS) and not word("monitor").search(label.words):
            return [replace(figure, quantity="raw_dry", analyte=gas, stage=POINT)] if figure.run else []
        if not checks or (checks[0].quantity in (AVERAGE, "raw_dry", "dry_ppm") and not self._is_a_gas(gas, label)):
            return []
        if checks[0].quantity == AVERAGE and gas in DILUENTS:
            figure = replace(figure, part="o2" if gas == "O2" else "co2")
        is_wet = "wet" in label.words.split() or (
            gas == ORGANICS and "dry" not in label.words.split() and not re.search(r"(?i)ppmv?d", figure.label)
        )
        wet = {"raw_dry": "raw_wet", "dry_ppm": "wet_ppm"} if is_wet else {}
        return [
            replace(
                figure,
                quantity=wet.get(quantity, quantity),
                analyte=gas,
                part=part or figure.part,
                run=figure.run if run is None else run,
            )
            for quantity, part, run in checks
        ]

    @staticmethod
    def _is_a_gas(gas: str, label: Label) -> bool:
        named = quantities_named(label)
        return label.kind != "percent" and not named if gas not in DILUENTS else not named or named[0] in ("o2", "co2")

    def _of_train(self, figure: FieldFigure, label: Label, labelled: Labelled) -> list[FieldFigure]:
        by_symbol = label._replace(words=read_label(labelled.symbol).words)
        with_heading = label._replace(
            words=f"{read_label(labelled.heading.split(' | ')[0]).words} {label.words}".strip()
        )
        named = quantities_named(label) or quantities_named(by_symbol if labelled.symbol else with_heading)
        for quantity in named:
            if not quantity:
                return self._of_process(figure, labelled) or [figure]
            if (value := self._value(quantity, figure.value, label)) is None:
                continue
            is_possible = quantities()[quantity].allows(value.number)
            # With no unit, a figure that cannot be this quantity is something else.
            is_plain = label.kind or (not quantities()[quantity].unit and labelled.is_tabled and figure.run)
            if is_possible or (is_plain and quantity == named[-1] and not figure.is_from_prose):
                is_point = labelled.is_point and not any(map(_OF_ROWS.search, labelled.row))
                analyte = gas_of(labelled, self.headers) if quantity == "relative_accuracy" else ""
                return [
                    replace(figure, quantity=quantity, value=value, analyte=analyte, stage=POINT if is_point else "")
                ]
        return []

    def _value(self, quantity: str, value: Value, label: Label) -> Value | None:
        definition = quantities()[quantity]
        if definition.unit == "%":
            is_fraction = label.kind != "percent" and quantity.endswith("moisture") and value.number < 1
            return Value(100 * value.number, 100 * value.error) if is_fraction else value
        unit = label.unit or self.usual.get(_KINDS_OF_UNITS.get(definition.unit, ""), "")
        converted = in_unit_of(quantity, value, unit)
        if converted and not label.unit and not definition.allows(converted.number) and definition.unit == "°F":
            return in_unit_of(quantity, value, "°R")
        return converted

    def _of_laboratory(self, figure: FieldFigure, label: Label, labelled: Labelled) -> list[FieldFigure]:
        weighing = weighing_named(labelled, label, self.headers)
        if weighing is None:
            return []
        value = in_unit_of(weighing.quantity, figure.value, weighing.unit) if weighing.quantity else figure.value
        return [replace(figure, value=value, **weighing._asdict())] if value else []

    def _of_process(self, figure: FieldFigure, labelled: Labelled) -> list[FieldFigure]:
        texts = [
            split_named_run(text)[0]
            for text in (*labelled.row, labelled.column, labelled.number.after)
            if text and not number_in(text)
        ]
        units = [text for text in texts if parse_unit(text)]
        tags = tag(
            " ".join(text for text in texts if text not in units and not _OF_ROWS.fullmatch(text)).replace("_", " "),
            self.headers,
        )
        # A row may be about a gas, and one of its columns about the process.
        of_column = tag(labelled.column.replace("_", " "), self.headers)
        if labelled.is_point:
            tags = of_column
        elif of_column.unit and condition_of(of_column, of_column.unit, self.headers):
            tags, units = of_column, []
        unit = unit_tags(units[-1], self.headers).unit if units else tags.unit
        is_of_monitor = self.compares_monitors and re.search(r"\bCEMS?\b", figure.label) and "RM" not in figure.label
        if (
            (tags.role == "monitor" or (is_of_monitor and not tags.role))
            and (parsed := parse_unit(unit))
            and figure.run
        ):
            value = Value(figure.value.number * parsed.scale, figure.value.error * parsed.scale)
            return [
                replace(
                    figure,
                    quantity="monitor_reading",
                    value=value,
                    analyte=gas_of(labelled, self.headers),
                    part=parsed.kind,
                )
            ]
        found = condition_of(tags, unit, self.headers) if not tags.role and not figure.is_from_prose else None
        if not found and re.match(r"(?i)HHV\b", figure.label):
            found = self.headers.condition("higher heating value", unit, False)
        if not found or found[0] not in _OF_THE_PROCESS or math.isnan(figure.value.number):
            return []
        is_point = labelled.is_point and not any(map(_OF_ROWS.search, labelled.row))
        if not is_point:
            self.conditions.append(Condition(found[0], labelled, tags.text, found[1]))
        quantity = _OF_THE_PROCESS[found[0]]
        try:
            scale = convert(1, found[1], quantities()[quantity].unit)
        except ValueError:
            return []
        value = Value(figure.value.number * scale, figure.value.error * scale)
        if quantity == "power" and "hp" not in found[1].lower():
            return []
        is_lower = dict(tags.basis).get("heating_basis") == "lower"
        return (
            []
            if is_lower
            else [replace(figure, quantity=quantity, value=value, unit=found[1], stage=POINT if is_point else "")]
        )

    def _meter_factors(self, found: list[FieldFigure]) -> Iterator[FieldFigure]:
        """A sentence gives the factor before and after the test in any order, so the one in use tells them apart."""
        in_use = {each.value.number for each in found if each.quantity == "meter_factor" and not each.is_from_prose}
        in_use = in_use or {
            each.value.number
            for each in found
            if each.quantity == "meter_factor" and each.value.number != self._last(found)
        }
        for said in self.meter_factors:
            others = [text for text in said.texts if float(text) not in in_use]
            if len(others) == 1 and (said.is_after_the_test or len(said.texts) == 2) and in_use:
                yield self._meter_factor(others[0], said)

    @staticmethod
    def _last(found: list[FieldFigure]) -> float:
        return next((each.value.number for each in found if each.quantity == "post_meter_factor"), math.nan)

    @staticmethod
    def _meter_factor(text: str, said: MeterFactors) -> FieldFigure:
        value = Value(float(text), 0.5 * 10 ** (2 - len(text)))
        location = said.context.location or "outlet"
        return FieldFigure(
            "post_meter_factor", value, said.cell, text, location=location, block=said.context.block, is_from_prose=True
        )


def _may_be_in_prose(figure: FieldFigure, label: Label) -> bool:
    """A key of a few words may give any reading. A sentence gives only the settings of the train."""
    if figure.quantity not in quantities():
        return False
    is_key = len(label.words.split()) <= 5 and bool(figure.run) and not figure.analyte
    is_weighing = figure.quantity == "fraction" and bool(figure.run) and len(label.words.split()) <= 4
    return quantities()[figure.quantity].in_prose or is_key or is_weighing
