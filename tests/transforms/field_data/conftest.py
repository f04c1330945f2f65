import csv
import io
from dataclasses import replace

import pytest

from expectations.gate import Gate
from stackfactor.pipeline.gating import transform_and_gate
from stackfactor.settings import load_settings
from tests.conftest import Loaded
from transforms.knowledge import load_knowledge
from transforms.reading.read import read_file
from warehouse.grid import Grid


@pytest.fixture
def read(load, monkeypatch):
    """As `load`, but the gate is shown only the audit's findings: its other rules take most of the time."""
    check = Gate.check
    monkeypatch.setattr(
        Gate,
        "check",
        lambda gate, suite, frame, among=None: check(gate, suite, frame if suite == "audits" else frame.iloc[:0]),
    )
    return load


@pytest.fixture(scope="session")
def load_each():
    """`{name: CSV text}` as `{name: its tables}`. One batch goes through the whole gate as quickly as one file."""

    def run(documents):
        knowledge, names = load_knowledge(None), [str(name) for name in documents]
        grids = (Grid.from_rows("table", "delimited", csv.reader(io.StringIO(text))) for text in documents.values())
        readings = [read_file([grid], knowledge, name) for name, grid in zip(names, grids, strict=True)]
        gated = transform_and_gate(names, readings, knowledge, load_settings())

        def of_file(name, counts):
            tables = {table: frame[frame["file"] == str(name)] for table, frame in gated.tables.items()}
            return Loaded(replace(gated, tables=tables, counts=[counts]))

        return {name: of_file(name, counts) for name, counts in zip(documents, gated.counts, strict=True)}

    return run
