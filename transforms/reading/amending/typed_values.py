"""Results and run conditions that a user has typed in. Each has a small table of its own, named for its author."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from transforms.columns import Array
from transforms.knowledge import Knowledge
from transforms.reading.amendments import Amendment, Amendments
from transforms.reading.entries import Entries, FileReading, concatenate, entries, select
from transforms.reading.identity import full_test_id
from transforms.reading.layouts.spec import Layout
from transforms.reading.source import Pool, cell_id
from transforms.vocabulary.runs import AVERAGE
from transforms.vocabulary.values import unit_with_basis
from warehouse.grid import Grid

TYPED_VALUE = "value"
TYPED_IN = Layout("typed-in", "Values that a user read from the document and typed in.")
REPLACED = "a typed-in value takes its place"
_HEADER = ("Test", "Run", "Location", "Quantity", "Value", "Unit")


def typed_grid(amendment: Amendment) -> Grid:
    """What a trace of the value shows as its source."""
    said = amendment.details
    row = [said[name] for name in ("test_id", "run", "location")]
    row += [said["pollutant"] or said["condition"], said["text"], said["unit"]]
    name = f"typed by {amendment.author} (amendment {amendment.id})"
    return Grid.from_rows(name, "sheet", [_HEADER, row], page=said["page"])


def ids_of_tests(reading: FileReading) -> list[str]:
    names = zip(reading.tests["test_id"].tolist(), reading.tests["mode"].tolist(), strict=True)
    return [full_test_id(reading.texts[name], reading.texts[mode]) for name, mode in names]


def add_typed_values(reading: FileReading, amendments: Amendments, pool: Pool, knowledge: Knowledge) -> None:
    """Change the reading in place. One that has no results must have been made one test, with the document's facts."""
    typed = amendments.of_kind(TYPED_VALUE)
    if not reading.size:
        reading.layouts = []
        reading.tests["test_id"] = pool.ids([typed[0].details["test_id"]])
        reading.tests["mode"] = pool.ids([""])
    reading.layouts = [*reading.layouts, TYPED_IN]
    opened = {each.details["test_id"] for each in typed if each.details["opens_test"]}
    for amendment in typed:
        said, grid = amendment.details, typed_grid(amendment)
        name_cell, cell, unit_cell = (
            cell_id(len(reading.tables), 1, _HEADER.index(name)) for name in ("Quantity", "Value", "Unit")
        )
        tests = [number for number, name in enumerate(ids_of_tests(reading)) if name == said["test_id"]]
        if len(tests) > 1 or not (tests or said["test_id"] in opened):
            amendments.lapsed(amendment, f"the file no longer has just one test called {said['test_id']}")
            continue
        test = tests[0] if tests else _open_test(reading, pool.id(said["test_id"]), cell)
        rows = reading.results if said["pollutant"] else reading.conditions
        is_rival = _rivals(rows, test, said, pool, knowledge)
        printed = "; ".join(pool.distinct(rows["text"][is_rival]))
        if printed and amendment.earlier_text not in (None, printed):
            amendments.lapsed(amendment, f'the file has changed, and now says "{printed}"')
            continue
        reading.tables.append((grid.name, grid.page))
        reading.decimals.append(".")
        own_set = max(reading.results["set"].max(initial=0), reading.conditions["set"].max(initial=0)) + 1
        shared = {"test": test, "set": own_set, "cell": cell, "unit_cell": unit_cell}
        shared |= {name: pool.id(said[name]) for name in ("text", "unit")}
        shared["location"] = pool.id("inlet" if said["location"] == "inlet" else "")
        if said["pollutant"]:
            rows["skip"] = np.where(is_rival, pool.id(REPLACED), rows["skip"]).astype(np.int32)
            own = {"name": pool.id(said["pollutant"]), "run": pool.id(said["run"] or AVERAGE), "name_cell": name_cell}
            added = entries("results", 1, **shared, **own, layout=len(reading.layouts) - 1)
            reading.results = concatenate("results", [reading.results, added])
        else:
            added = entries("conditions", 1, **shared, field=pool.id(said["condition"]), run=pool.id(said["run"]))
            added["shared"][:] = 1
            reading.conditions = concatenate("conditions", [select(rows, ~is_rival), added])
        amendments.applied(amendment, printed)


def _open_test(reading: FileReading, test_id: int, cell: int) -> int:
    added = entries("tests", 1, test_id=test_id, layout=len(reading.layouts) - 1, cell=cell)
    reading.tests = concatenate("tests", [reading.tests, added])
    return len(reading.tests["test_id"]) - 1


def _rivals(rows: Entries, test: int, said: Mapping[str, Any], pool: Pool, knowledge: Knowledge) -> Array:
    """Which of the document's own results or conditions are figures for the same thing."""
    runs = pool.ids([said["run"] or AVERAGE, said["run"]])
    is_inlet = rows["location"] == pool.id("inlet")
    is_rival = (rows["test"] == test) & np.isin(rows["run"], runs) & (is_inlet == (said["location"] == "inlet"))
    if not said["pollutant"]:
        return is_rival & (rows["field"] == pool.id(said["condition"]))
    wanted, typed_unit = knowledge.pollutants.match(said["pollutant"]).name, unit_with_basis(said["unit"])

    def is_same(name: str, verdict: str, unit_text: str, label: str) -> bool:
        unit = unit_with_basis(unit_text, label)
        if unit and typed_unit and (unit.kind, unit.reference_o2) != (typed_unit.kind, typed_unit.reference_o2):
            return False
        return knowledge.pollutants.match(verdict or knowledge.headers.pollutant_name(name) or name).name == wanted

    at = np.flatnonzero(is_rival & (rows["skip"] == 0))
    is_rival[:] = False
    is_rival[at] = pool.test(is_same, *(rows[name][at] for name in ("name", "pollutant", "unit", "label")))
    return is_rival
