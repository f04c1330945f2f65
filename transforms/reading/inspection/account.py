"""An account of how a file is read: each table's purpose and the reason, what its columns became, and the tests."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from transforms.columns import group
from transforms.knowledge import Knowledge
from transforms.reading.entries import FileReading
from transforms.reading.inspection.draft import draft_layout
from transforms.reading.inspection.tables import of_layout, of_mapped, of_reader
from transforms.reading.model import KEYS, UNCLEAR
from transforms.reading.read import Recognition, entries_of, recognize
from transforms.reading.source import cell_place
from warehouse.grid import Grid

_MOST_TESTS = 50


def inspect_grids(grids: Sequence[Grid], knowledge: Knowledge, stem: str, decimal: str | None = None) -> dict[str, Any]:
    """What `stackfactor inspect` prints, as plain lists and dictionaries."""
    found = recognize(grids, knowledge)
    reading = entries_of(found, knowledge, stem, decimal)
    read = [
        of_reader(table, found.source) for table in found.tables if not table.is_prose or table.figures.used_measures()
    ]
    laid_out = [of_layout(table, found.source, knowledge.headers) for table in found.by_layouts.tables]
    return {
        "recognized": bool(reading.size),
        "seems": found.kind.seems,
        "tables": [*laid_out, *(of_mapped(table, found.source) for table in found.mapped), *read],
        "tests": _tests(found),
        "quantities": _quantities(reading, knowledge),
        "left_over": [{"table": each["table"], "rows": each["rows"]} for each in read if each["purpose"] == UNCLEAR],
        "notes": list(dict.fromkeys(note for grid in grids for note in grid.notes)),
        "draft": draft_layout(stem, found, knowledge.headers),
    }


def _tests(found: Recognition) -> list[dict[str, Any]]:
    """The tests that were put together from a document's tables, each fact with its page and words."""
    grids, tests = found.source.grids, []
    for test, facts in list(zip(found.assembly.tests, found.assembly.facts, strict=True))[:_MOST_TESTS]:
        tests.append(
            {
                "name": ", ".join(facts[name].text for name in KEYS if name in facts),
                "runs": test.runs,
                "tables": list(dict.fromkeys(grids[part.figures.table.grid].name for part in test.parts)),
                "remarks": list(dict.fromkeys(test.remarks)),
                "facts": [
                    {
                        "fact": name,
                        "text": fact.text,
                        "page": grids[cell_place(fact.cell)[0]].page if fact.cell >= 0 else None,
                        "words": fact.label,
                    }
                    for name, fact in facts.items()
                ],
            }
        )
    return tests


def _quantities(reading: FileReading, knowledge: Knowledge) -> list[dict[str, str]]:
    """Each distinct name and unit among the values, and what it was taken for."""
    texts, rows = reading.texts, []
    if not reading.size:
        return []
    for entries, name in ((reading.conditions, "label"), (reading.results, "name")):
        role = entries["field"] if name == "label" else entries["skip"]
        for at in group(entries[name], entries["unit"], role)[1].tolist():
            label, became = texts[entries[name][at]], texts[role[at]]
            if name == "name":
                match = knowledge.pollutants.match(
                    texts[entries["pollutant"][at]] or knowledge.headers.pollutant_name(label)
                )
                known = "" if match.pollutant else ", outside the vocabulary"
                became = f"skipped: {became}" if became else f"pollutant {match.name}{known}"
            rows.append({"name": label, "unit": texts[entries["unit"][at]], "became": became})
    return rows
