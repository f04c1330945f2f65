"""The figures of a scan that are in use although no other figure shows that they were read right."""

from __future__ import annotations

import numpy as np
import pandas as pd

from transforms.batch import Batch
from transforms.columns import Array, group, total
from transforms.factors.support import DIFFERS
from transforms.vocabulary.runs import AVERAGE


def unchecked_figures(batch: Batch, is_loaded: Array) -> pd.DataFrame:
    """One row per result or condition: its `cell`, `text` and `name`, and the `row` of a record that rests on it."""
    records = batch.records
    is_open = is_loaded & records["is_scanned"].to_numpy() & (records["ground"].to_numpy() <= DIFFERS)
    results = records.loc[is_open, ["cell", "text", "name"]].reset_index(names="row")
    found = pd.concat([results.astype({"text": str, "name": str}), _conditions(batch, is_loaded)], ignore_index=True)
    return found[~batch.places.is_confirmed(found["cell"].to_numpy())].drop_duplicates("cell")


def _conditions(batch: Batch, is_loaded: Array) -> pd.DataFrame:
    conditions = batch.conditions
    conditions = conditions[batch.places.is_scanned(conditions["cell"].to_numpy()) & conditions["value"].notna()]
    records = batch.records[is_loaded & batch.records["condition_set"].isin(conditions["condition_set"])]
    uses = conditions[["cell", "text", "label", "field", "condition_set", "input_bit"]].merge(
        records[["condition_set", "input_bits", "checked_inputs"]].reset_index(names="row"), on="condition_set"
    )
    is_checked = np.array(
        [field in inputs.split() for field, inputs in zip(uses["field"], uses["checked_inputs"], strict=True)], bool
    )
    checked = [*uses.loc[is_checked, "cell"], *_averaged(batch)]
    uses = uses[((uses["input_bits"] & uses["input_bit"]) > 0) & ~uses["cell"].isin(checked)]
    return uses[["row", "cell"]].assign(text=uses["text"].astype(str), name=uses["label"].astype(str))


def _averaged(batch: Batch) -> list[int]:
    """The scanned conditions whose runs give their printed average, within rounding."""
    stated = batch.stated[batch.places.is_scanned(batch.stated["cell"].to_numpy()) & batch.stated["number"].notna()]
    if stated.empty:
        return []
    line = group(stated["test"], stated["field"], stated["unit"], stated["location"])[0]
    is_average = stated["run"].isin([AVERAGE, ""]).to_numpy()
    runs, averages = total(line, ~is_average, 0)[line], total(line, is_average, 0)[line]
    share = np.where(is_average, 1 / np.maximum(averages, 1), 1 / np.maximum(runs, 1))
    misfit = total(line, np.where(is_average, -share, share) * stated["number"].to_numpy(), 0)[line]
    slack = total(line, share * stated["rounding"].to_numpy(), 0)[line]
    return list(stated.loc[(runs > 0) & (averages > 0) & (np.abs(misfit) <= slack), "cell"])
