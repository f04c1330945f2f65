"""Figures that look like results and are none: a plant monitor's readings, and what a process is fed."""

from __future__ import annotations

import re
from dataclasses import replace

import numpy as np

from transforms.reading.assembly.figures import Figures
from transforms.reading.cues import compile_cues, cues, word
from transforms.reading.labels.measures import NOT_AN_EMISSION, REASONS
from transforms.reading.model import VALUE, Shape
from transforms.reading.purposes.documents import DocumentKind
from transforms.vocabulary.datafiles import read_toml

_REAGENTS = (
    "NH3",
    "Propane",
    "Butane",
    "Methane",
    "Chlorine",
    "Methanol",
    "Ethanol",
    "Toluene",
    "Aluminum",
    "Lead",
    "Zinc",
    "Copper",
    "H2SO4",
)


SAYS_RESULTS = compile_cues(read_toml("cues.toml")["yielding"]["results"])


def mark_monitors(shape: Shape, kind: DocumentKind, title: str) -> None:
    """Beside a reference method's column, or among a plant's own data, one headed "CEMS" holds the plant's readings."""
    is_of_plant = cues("roles")["monitor"].search(title) or re.search(
        r"(?i)\b(?:facility|plant|operating|process) data", title
    )
    values = [shape.columns[at] for at in shape.all(VALUE)]
    if (
        any(word("reference").search(each.header) and not word("monitor").search(each.header) for each in values)
        or kind.is_relative_accuracy
        or is_of_plant
    ):
        for column in values:
            if word("monitor").search(column.header) and not word("reference").search(column.header):
                column.tags = replace(column.tags, role=column.tags.role or "monitor")


def mark_monitor_rows(figures: Figures, kind: DocumentKind) -> None:
    names = [f"{each.name} {each.variant}" for each in figures.measures]
    if kind.is_relative_accuracy or any(word("reference").search(name) for name in names):
        for at, name in enumerate(names):
            if word("monitor").search(name) and not word("reference").search(name) and not figures.measures[at].skip:
                figures.measures[at] = replace(figures.measures[at], skip=REASONS["monitor"])


def mark_field_readings(figures: Figures, cells: list[int], reason: int) -> None:
    """Skip these cells for that reason. An analyzer's bias and drift stay, as the conditions that they are."""
    if cells and len(figures["row"]):
        is_of_analyzer = np.array([each.field.startswith("analyzer") for each in figures.measures])[figures["measure"]]
        is_reading = np.isin(figures.table.cells(figures["row"], figures["column"]), cells) & ~is_of_analyzer
        figures["skip"][is_reading & (figures["skip"] == 0)] = reason


def mark_fuel_oxygen(figures: Figures) -> None:
    """Beside carbon and hydrogen, oxygen is the fuel's and not the stack's."""
    if {"carbon", "hydrogen"} <= {each.name.lower() for each in figures.measures}:
        for at, measure in enumerate(figures.measures):
            if measure.field in ("o2_percent", "moisture_percent"):
                figures.measures[at] = replace(measure, skip=NOT_AN_EMISSION)


def mark_feeds(figures: Figures) -> None:
    """Among operating data, a rate of ammonia, carbon or propane is what the process is fed."""
    title = figures.table.title or figures.table.section
    is_of_process = (
        word("process_caption").search(title)
        and not SAYS_RESULTS.search(title)
        and not re.search(r"(?i)emission", title)
    )
    for at, measure in enumerate(figures.measures):
        if (
            measure.is_result
            and measure.kind == "mass_rate"
            and figures.shape.one("pollutant") is None
            and not re.search(r"(?i)emi|slip", measure.name)
        ) and (measure.pollutant in ("Carbon", "Sulfur") or (is_of_process and measure.pollutant in _REAGENTS)):
            figures.measures[at] = replace(measure, skip=NOT_AN_EMISSION)
