"""From failed expectations to what loads: held records, blocked files, and findings few enough to read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from expectations.rules import FILE_BLOCKED


@dataclass
class Split:
    # One failure per held record, under the record's row. `condition` is the row of the condition at fault, or -1.
    quarantine: pd.DataFrame
    is_held: NDArray[Any]
    is_blocked: NDArray[Any]  # per file
    # Failures of conditions that held no record.
    condition_findings: pd.DataFrame


def split(
    records: pd.DataFrame,
    record_failures: pd.DataFrame,
    conditions: pd.DataFrame,
    condition_failures: pd.DataFrame,
    file_count: int,
    block_share: float,
) -> Split:
    """From the failures of `Gate.check`, decide which records are held and which files are blocked.

    A record is held if it fails a rule, or depends on a condition that does. A file is blocked, and all its records
    held, if more than `block_share` of those that are not skipped are held.
    """
    is_live, file = records["skip"].eq("").to_numpy(), records["file"].to_numpy()
    errors = condition_failures[condition_failures["severity"] == "error"].drop_duplicates("row")
    errors = errors.rename(columns={"row": "condition"}).join(
        conditions[["condition_set", "input_bit"]], on="condition"
    )
    affected = records.loc[
        is_live & records["condition_set"].isin(errors["condition_set"]), ["condition_set", "input_bits"]
    ]
    dependent = affected.reset_index(names="row").merge(errors, on="condition_set")
    dependent = dependent[(dependent["input_bits"] & dependent["input_bit"]) > 0]
    own = record_failures.assign(condition=-1)
    quarantine = pd.concat([own, dependent[own.columns]], ignore_index=True).drop_duplicates("row")

    held, counted = (np.bincount(files, minlength=file_count) for files in (file[quarantine["row"]], file[is_live]))
    is_blocked = held > block_share * counted
    is_held = np.zeros(len(records), bool)
    is_held[quarantine["row"]] = True
    rest = records[is_live & ~is_held & is_blocked[file]]
    if len(rest):
        message = (
            "This record passed, but too many others in its file did not. Correct those, or raise `--block-share`."
        )
        blocked = {
            "row": rest.index,
            "code": FILE_BLOCKED,
            "severity": "error",
            "message": message,
            "cell": rest["cell"],
            "text": rest["text"].astype(str),
        }
        quarantine = pd.concat(
            [quarantine, pd.DataFrame(blocked).assign(suggestion="", condition=-1)], ignore_index=True
        )
        is_held[rest.index] = True

    harmless = condition_failures[~condition_failures["row"].isin(dependent["condition"])]
    harmless = harmless.assign(severity=harmless["severity"].replace("error", "warning"))
    return Split(quarantine.sort_values("row").reset_index(drop=True), is_held, is_blocked, harmless)


def fold(failures: pd.DataFrame, *keys: Any) -> pd.DataFrame:
    """Keep the first failure of each code among rows with the same keys, and say how many more cells there are."""
    if failures.empty:
        return failures
    by = [failures["code"].to_numpy(), *map(np.asarray, keys)]
    groups = failures.groupby(by, sort=False)
    more = (groups["cell"].transform("nunique") - 1)[groups.cumcount() == 0]
    firsts = failures.loc[more.index]
    return firsts.assign(
        message=firsts["message"].where(more == 0, firsts["message"] + " (" + more.astype(str) + " more like it.)")
    )
