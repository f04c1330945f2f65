"""The audit of the field data that layouts name. Each method at a location has its own runs, so is audited apart."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from transforms.columns import Array
from transforms.field_data.audit import Setting, audit_test
from transforms.field_data.document import place_of
from transforms.field_data.model import DILUENTS, ORGANICS, FieldFigure
from transforms.field_data.reading.headers import number_of
from transforms.field_data.rows import AuditRows, RowWriter
from transforms.knowledge import Knowledge
from transforms.reading.entries import FileReading
from transforms.reading.labels.names import family_of
from transforms.reading.layouts.figures import PlacedRows, figures_of
from transforms.reading.source import Source


def audit_layouts(
    reading: FileReading, tables: Sequence[PlacedRows], test_numbers: Array, source: Source, knowledge: Knowledge
) -> None:
    """Add to the reading's audit. `test_numbers` gives its number for each test of the tables."""
    if not tables:
        return
    rows = AuditRows(**reading.audit)
    tests = set(reading.results["test"][reading.results["skip"] == 0].tolist()) - {row["test"] for row in rows.steps}
    # Several tables may bring the same figure.
    methods: dict[tuple[int, str, str], dict[FieldFigure, None]] = defaultdict(dict)
    for table in tables:
        for test, figure in figures_of(table._replace(test=test_numbers[table.test]), source):
            if test in tests and number_of(figure.run) not in reading.voided_runs.get(test, ()):
                methods[test, figure.location, figure.method][figure] = None
    for (test, _, method), figures in methods.items():
        pollutants = {name: _pollutant(name, knowledge) for name in {each.analyte for each in figures} - {""}}
        analytes = _analytes(set(pollutants.values()))
        named = [
            replace(each, analyte=analytes[pollutants[each.analyte]]) if each.analyte else each for each in figures
        ]
        trains = audit_test(named, _setting(method, set(analytes.values()), knowledge))
        names = {analyte: pollutant for pollutant, analyte in analytes.items() if analyte not in DILUENTS}
        RowWriter(rows, test, lambda cell: place_of(cell, source), names, {}).add(trains)
    reading.audit = vars(rows)


def _pollutant(reported: str, knowledge: Knowledge) -> str:
    name = knowledge.pollutants.match(reported).name
    return "O2" if name.casefold() in ("oxygen", "o2") else name


def _analytes(pollutants: set[str]) -> dict[str, str]:
    """The audit's name for each pollutant. It has one name for the organics, which only one of them can take."""
    organics = [each for each in pollutants if family_of(each.partition(" (")[0]) == ORGANICS]
    return {each: ORGANICS if organics == [each] else each for each in pollutants}


def _setting(method: str, analytes: set[str], knowledge: Knowledge) -> Setting:
    known = filter(None, map(knowledge.pollutants.get, analytes - {ORGANICS, *DILUENTS}))
    weights = {each.name: each.molecular_weight for each in known if each.molecular_weight and not each.particulate}
    # A diluent has as many runs as the pollutant that it is measured for, whose count is checked.
    criteria = {key: each for key, each in knowledge.criteria.items() if key != "runs" or analytes - set(DILUENTS)}
    return Setting(criteria, weights, method)
