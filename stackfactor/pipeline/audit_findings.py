"""The audit's findings, put through the gate and joined to the records that they are about."""

from __future__ import annotations

import numpy as np
import pandas as pd

from expectations.gate import Gate
from transforms.batch import Batch
from transforms.columns import Array
from transforms.field_data.model import DISAGREES, INHERITS
from transforms.field_data.rows import CRITERION_FAILED, STEP_DISAGREES

# What the gate would say again of a figure that the audit has followed to its cause.
_REPEATS = ("reported_disagrees", "rate_overruled")


def about_field_data(gate: Gate, batch: Batch, is_loaded: Array) -> tuple[list[pd.DataFrame], list[pd.DataFrame]]:
    """The failures about one pollutant, whose `row` is a record; and those about a train, whose `row` is a test."""
    found, steps = batch.audits.findings, batch.audits.steps
    if found.empty:
        return [], []
    records = batch.records[is_loaded & batch.records["test"].isin(found["test"]).to_numpy()]
    found = found[found["test"].isin(records["test"])]
    evidence = found.assign(
        text=found["cell"].map(dict(zip(steps["cell"], steps["text"], strict=True))).fillna(""),
        **{code: found["message"].where(found["code"] == code) for code in (STEP_DISAGREES, CRITERION_FAILED)},
    )
    failures = gate.check("audits", evidence)
    about = found.loc[failures["row"]]
    record = np.array([_record_of(each, records) for _, each in about.iterrows()], np.int64)
    on_tests = failures.assign(row=about["test"].to_numpy())[record < 0]
    return [failures.assign(row=record)[record >= 0]], [on_tests]


def _record_of(finding: pd.Series, records: pd.DataFrame) -> int:
    """A record of the finding's pollutant, in its run if there is one; or -1."""
    own = records[(records["test"] == finding["test"]) & (records["pollutant"] == finding["pollutant"])]
    own = own[own["location"] == finding["location"]]
    return int(next(iter([*own.index[own["run"] == finding["run"]], *own.index]), -1))


def without_repeats(doubts: pd.DataFrame, batch: Batch) -> pd.DataFrame:
    steps = batch.audits.steps
    if steps.empty:
        return doubts
    explained = steps.loc[steps["verdict"].isin((DISAGREES, INHERITS)), "cell"]
    return doubts[~(doubts["code"].isin(_REPEATS) & doubts["cell"].isin(explained))]
