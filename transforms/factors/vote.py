"""When a run's reported figures contradict each other: overrule the one that the others outvote, or hold them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from transforms.columns import Array, group, scatter
from transforms.factors.routes import CORRECTED, FROM_RATE, PER_HEAT, RATE, Routes
from transforms.factors.traced import doubts_of

RATE_AGREEMENT_PERCENT = 2.0
# How close to a power of ten a ratio must be to count as a slipped decimal mark, in decades.
_SLIP_WIDTH = 0.03


@dataclass
class Verdicts:
    is_overruled: Array
    # For a record that is held, the record that contradicts it; else -1.
    contradicted_by: Array


def excess_percent(value: Array, expected: Array, rounding: Array) -> Array:
    """How far a value lies from what was expected beyond rounding, as a percentage of that."""
    excess = np.maximum(np.abs(value - expected) - rounding, 0)
    return np.where(excess == 0, 0, 100 * excess / np.abs(expected))


def slipped_decades(ratio: Array) -> Array:
    """The power of ten that the ratio is close to, or 0."""
    decades = np.log10(np.abs(ratio))
    return np.where(np.abs(decades - np.round(decades)) < _SLIP_WIDTH, np.round(decades), 0)


def vote(records: pd.DataFrame, routes: Routes, is_confirmed: Array) -> Verdicts:
    """Compare each run's routes to lb/hr and to lb/MMBtu, and return a verdict for every record.

    `is_confirmed` marks the records that something else bears out; one such outweighs the rest of its run.
    """
    verdicts = Verdicts(np.zeros(len(records), bool), np.full(len(records), -1))
    slot, is_detected = records["slot"].to_numpy(), records["detection"].isin(["detected", "estimated"]).to_numpy()
    can_win = records["kind"].eq("number").to_numpy() & (records["doubtful_cell"].to_numpy() < 0)
    oddness = None
    for unit, on_rates in ((RATE, True), (PER_HEAT, False)):
        rows = routes.found.get(unit)
        if rows is None or np.bincount(slot[rows["record"]]).max() == 1:
            continue
        is_concentration = rows["rank"].to_numpy() <= CORRECTED
        has_concentration = scatter(slot.max() + 1, slot[rows["record"]][is_concentration], True, False)[
            slot[rows["record"]]
        ]
        rows = rows[
            (~has_concentration if on_rates else is_concentration) & is_detected[rows["record"]] & rows["value"].notna()
        ]
        for candidates in _disputes(rows, slot):
            oddness = _oddness(records) if oddness is None else oddness
            _decide(candidates, on_rates, can_win, is_confirmed, oddness, verdicts)
    return verdicts


def _disputes(rows: pd.DataFrame, slot: Array) -> list[dict[str, Array]]:
    columns = {name: rows[name].to_numpy() for name in ("record", "value", "error", "rank", "trail")}
    ids, firsts = group(slot[columns["record"]])
    first = firsts[ids]
    differs = (
        excess_percent(columns["value"], columns["value"][first], columns["error"] + columns["error"][first])
        > RATE_AGREEMENT_PERCENT
    )
    at = np.flatnonzero(np.isin(ids, ids[differs]))
    at = at[np.argsort(ids[at], kind="stable")]
    return [
        {name: column[part] for name, column in columns.items()}
        for part in np.split(at, np.flatnonzero(np.diff(ids[at])) + 1)
        if len(part)
    ]


def _decide(
    found: dict[str, Array], on_rates: bool, can_win: Array, is_confirmed: Array, oddness: Array, verdicts: Verdicts
) -> None:
    record, value, error = found["record"], found["value"], found["error"]
    apart = excess_percent(value[:, None], value, error[:, None] + error) > RATE_AGREEMENT_PERCENT
    apart &= apart.T
    support = (~apart).sum(axis=1) + 10 * (is_confirmed[record] & (is_confirmed[record].sum() == 1))
    has_slipped = apart & (slipped_decades(value[:, None] / value) != 0)
    # Of two figures a power of ten apart, the wrong one is out of line with its own row.
    is_out_of_line = has_slipped & (oddness[record][:, None] > oddness[record] + 0.5) & (support[:, None] <= support)
    loses = (apart & (support[:, None] < support) & (on_rates | has_slipped)) | is_out_of_line
    # A figure that rests on a default may differ from the rest through our fault, though not by a power of ten.
    is_sure = np.array([not (on_rates and doubts_of(trail)) for trail in found["trail"].tolist()])
    is_overruled = (loses & (is_sure[:, None] | has_slipped)).any(axis=1)
    verdicts.is_overruled[record[is_overruled]] = True
    standing = ~is_overruled & can_win[record]
    is_rate = on_rates & (found["rank"] == FROM_RATE)
    is_stuck = (
        ((apart & is_rate & is_rate[:, None]) | (has_slipped & ~is_rate & ~is_rate[:, None] & on_rates))
        & standing
        & standing[:, None]
    )
    held = is_stuck.any(axis=1)
    verdicts.contradicted_by[record[held]] = record[is_stuck.argmax(axis=1)][held]


def _oddness(records: pd.DataFrame) -> Array:
    """Decades between each value and the median of its row: the same pollutant and unit in the same table."""
    size = pd.Series(np.log10(records["amount"].abs().where(records["amount"] != 0)))
    ids = group(records["file"], records["name"], records["unit_id"], records["location"])[0]
    by_row = size.groupby(ids)
    return np.nan_to_num((size - by_row.transform("median")).abs().where(by_row.transform("count") > 2).to_numpy())
