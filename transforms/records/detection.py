"""Non-detects: classify each result first, and substitute later under a named policy."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from transforms.columns import Array, Distinct, choose, total
from transforms.contracts import step
from transforms.reading.layouts.spec import Layout
from transforms.records.cells import read_cell
from transforms.records.combine import Places
from transforms.vocabulary.numbers import flag_meaning, parse_number
from transforms.vocabulary.values import unit_with_basis

ABSENT = "absent"
NONDETECTS = ("below_limit", "no_limit", "substituted")


def classify(records: pd.DataFrame, layouts: Sequence[Layout], places: Places) -> pd.DataFrame:
    """Adds `detection`, `detection_limit`, `unknown_flag` and `amount`, which for a non-detect is its whole limit."""
    words = choose(records["text"].isin(_layout_words(records, layouts)).to_numpy(), records["text"], "")
    states = Distinct(
        lambda kind, word, *flags_and_layout: _state(
            kind, word, flags_and_layout[:2], layouts[flags_and_layout[2]].flags
        ),
        records["kind"],
        words,
        records["flag"],
        records["cell_flag"],
        records["layout"],
    )
    decimals = places.decimal_of(records["cell"].to_numpy())
    limits = Distinct(_limit, records["limit"], decimals, records["limit_unit"], records["unit"])
    stated_limit, number = limits.array(lambda limit: limit[0]), records["number"].to_numpy()
    detection = states.text(lambda state: state[0])
    is_censored = detection == "below_limit"
    has_own_limit = is_censored & (number > 0)
    limit = np.where(has_own_limit, number, stated_limit)
    needs_limit = is_censored & ~has_own_limit
    return records.assign(
        detection=choose(is_censored & np.isnan(limit), "no_limit", detection),
        detection_limit=limit,
        amount=np.where(is_censored, limit, number),
        flag=choose((records["flag"] != "").to_numpy(), records["flag"], records["cell_flag"]),
        unknown_flag=states.text(lambda state: state[1]),
        is_limit_readable=~needs_limit | limits.mask(lambda limit: limit[1]),
        limit_cell=np.where(needs_limit, records["limit_cell"], -1),
    )


@step(
    takes=("slot", "skip", "is_rack", "amount", "rounding", "unit_kind", "kind"),
    changes=("detection", "detection_limit"),
)
def share_nondetects(records: pd.DataFrame) -> pd.DataFrame:
    """The records, with a run that is a non-detect in one printed unit so in all: its plain numbers are limits."""
    slot, is_live = records["slot"].to_numpy(), (records["skip"].eq("") & ~records["is_rack"]).to_numpy()
    is_open = is_live & (total(slot, is_live, 0)[slot] > 1)
    if not is_open.any():
        return records
    amount, is_censored = (
        records["amount"].to_numpy(),
        records["detection"].isin(["below_limit", "no_limit"]).to_numpy(),
    )
    is_measured = records["unit_kind"].isin(["fraction", "mass_concentration", "mass"]).to_numpy()
    # "<0.01 lb/hr" beside a measured concentration says only that the rate is too small to print.
    is_floor = ~is_measured & np.isclose(amount, 2 * records["rounding"].to_numpy(), atol=0)
    is_limit = is_open & (total(slot, is_open & is_censored & ~is_floor, 0)[slot] > 0)
    is_limit &= (records["detection"].eq("detected") & records["kind"].eq("number")).to_numpy() & (amount > 0)
    return records.assign(
        detection=choose(is_limit, "below_limit", records["detection"]),
        detection_limit=np.where(is_limit, amount, records["detection_limit"]),
    )


def share_of_limit(policies: pd.Categorical, all_undetected: Array) -> Array:
    """What a non-detect counts as under each policy, in parts of its limit."""
    shares = Distinct({"half": 0.5, "api347": 0.5, "zero": 0.0, "limit": 1.0}.__getitem__, policies).array(float)
    return np.where((policies == "api347") & all_undetected, 0.0, shares)


def _layout_words(records: pd.DataFrame, layouts: Sequence[Layout]) -> list[str]:
    words = {word for layout in layouts for word in layout.flags}
    return (
        [text for text in records["text"].cat.categories.tolist() if text.casefold() in words or not text]
        if words
        else [""]
    )


def _state(kind: str, word: str, flags: Sequence[str], own: Mapping[str, str]) -> tuple[str, str]:
    """The detection state, and a flag whose meaning is not known."""
    meanings = {flag: own.get(flag.casefold()) or flag_meaning(flag) for flag in flags if flag}
    # Lower-case letters are footnote marks.
    unknown = next(
        (
            flag
            for flag, meaning in meanings.items()
            if not meaning and not flag.islower() and parse_number(flag).kind != ABSENT
        ),
        "",
    )
    said = {own.get(word.casefold()), *meanings.values()}
    if ABSENT in said:
        return ABSENT, ""
    if kind == "number" and "substituted" in said:
        return "substituted", unknown
    if kind in ("below", "nondetect") or (said & {"below_limit", "substituted"} and (kind != "unreadable" or word)):
        return "below_limit", unknown
    if kind in (ABSENT, "above"):
        return kind, unknown
    return next((state for state in ("partly_detected", "above", "estimated") if state in said), "detected"), unknown


def _limit(text: str, decimal: str, limit_unit: str, result_unit: str) -> tuple[float, bool]:
    """The limit in the result's unit, and whether the cell could be read."""
    reading, cell_unit = read_cell(text, decimal)
    if reading.kind in (ABSENT, "nondetect") or reading.value == 0:
        return np.nan, True
    if not reading.value > 0:
        return np.nan, False
    stated = cell_unit or limit_unit
    if not stated or stated == result_unit:
        return reading.value, True
    own, theirs = unit_with_basis(stated), unit_with_basis(result_unit)
    if own and theirs and own.kind != theirs.kind:
        return np.nan, True  # a limit for another sort of figure
    return (reading.value * own.scale / theirs.scale, True) if own and theirs else (np.nan, False)
