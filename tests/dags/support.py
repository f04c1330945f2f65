"""Inputs and comparisons for the tests of scheduled ingestion."""

import os
import time
from collections import Counter

from warehouse import fields, reader

# These say when and in which run a row was loaded.
RUN_COLUMNS = ("batch", "superseded_in", "started_at", "finished_at", "ingested_at")
POLLUTANTS = ("NOx", "CO", "Formaldehyde")


def content(warehouse):
    """Every row of every table, counted, so that a doubled row shows."""
    tables = {}
    for name, table in fields.tables().items():
        # Derived tables hold sums, whose last digits depend on the order of the rows.
        digits = 9 if table.kept == "derived" else 17
        tables[name] = Counter(_text(row, digits) for row in reader.query(warehouse, f'FROM "{name}"'))
    return tables


def _text(row, digits):
    return repr({k: f"{v:.{digits}g}" if isinstance(v, float) else v for k, v in row.items() if k not in RUN_COLUMNS})


def assert_same_content(first, second):
    ours, theirs = content(first), content(second)
    assert ours["records"] and ours["test_factors"]
    for name in ours:
        assert ours[name] == theirs[name], name


def write_runs(path, test_id, level=100):
    """One made-up test of nine records."""
    lines = ["Test ID,Fuel,Run,Pollutant,Concentration,Unit,O2 (%)"]
    lines += [f"{test_id},Natural gas,{run},{name},{level + run},ppmvd,12" for name in POLLUTANTS for run in (1, 2, 3)]
    path.write_text("\n".join(lines) + "\n")
    return path


def write_broken(path):
    path.write_bytes(b"%PDF-1.7\n" + path.name.encode() + b" was cut off here")
    return path


def set_back(path, seconds=3600):
    os.utime(path, (time.time() - seconds,) * 2)
