"""The audits of a batch's files as frames, with the batch's numbers for tests and cells."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from transforms.columns import Array
from transforms.field_data.model import AGREES, DISAGREES
from transforms.reading.entries import FileReading
from transforms.reading.source import cell_id


@dataclass
class Audits:
    """Each is empty, with no columns, where no file has field data."""

    steps: pd.DataFrame
    checks: pd.DataFrame
    findings: pd.DataFrame

    def bear_out(self, cells: Array) -> Array:
        """Which cells follow from the field readings, in a test where another figure does not."""
        steps = self.steps
        if steps.empty:
            return np.zeros(len(cells), bool)
        faulty = steps.loc[steps["verdict"] == DISAGREES, "test"]
        return np.isin(cells, steps.loc[(steps["verdict"] == AGREES) & steps["test"].isin(faulty), "cell"])


def combine_audits(readings: Sequence[FileReading]) -> Audits:
    rows: dict[str, list[dict[str, Any]]] = {"steps": [], "checks": [], "findings": []}
    tests = tables = 0
    for reading in readings:
        shift = cell_id(tables, 0, 0)
        for kind, found in reading.audit.items():
            for row in found:
                moved = {"test": row["test"] + tests, "cell": row["cell"] + shift * (row["cell"] >= 0)}
                rows[kind].append(row | moved)
        tests, tables = tests + len(reading.tests["cell"]), tables + len(reading.tables)
    return Audits(**{kind: pd.DataFrame(found) for kind, found in rows.items()})
