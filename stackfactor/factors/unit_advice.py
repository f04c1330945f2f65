"""Warns where the default unit loses many of a group's results, and finds the unit that would keep most."""

import shlex
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from stackfactor.factors.exclusions import OTHER_UNIT
from stackfactor.factors.fetch import count_kept
from stackfactor.factors.grouping import number_groups
from stackfactor.factors.selection import Selection
from stackfactor.output.control_names import with_controls_in_words
from transforms.vocabulary.units import parse_unit
from warehouse.plurals import counted

MANY_LOST = 0.25  # share of a group's results: with fewer gone, the usual note on exclusions is enough
_MOST_GROUPS = 5  # that get a note of their own, those that lose most first
_MOST_UNITS = 6  # tried for each group, the commonest first: each is a query
_FACTOR_KINDS = ("per_heat", "per_work", "per_process")
_IDENTIFYING = ("facility", "manufacturer", "model")


def about_lost_results(
    warehouse: Path, results: pd.DataFrame, keys: Sequence[str], selection: Selection
) -> Iterator[str]:
    """Notes on the rows of `with_exclusions`, if the selection names no unit."""
    if selection.unit or not (results["left_out"] == OTHER_UNIT).any():
        return
    usable = results[results["left_out"].isna() | (results["left_out"] == OTHER_UNIT)]
    usable = usable.assign(group=number_groups(usable, keys), is_lost=usable["left_out"].notna())
    losses = usable.groupby("group")["is_lost"].agg(["sum", "mean", "size", "all"])
    # A lone result is not many. A factor from few of its results misleads more than no factor, so it comes first.
    losses = losses[(losses["mean"] >= MANY_LOST) & (losses["size"] > 1)]
    worst = losses.sort_values(["all", "sum"], ascending=[True, False]).index
    if worst.empty:
        return
    named = usable[usable["group"].isin(worst[:_MOST_GROUPS])]
    groups = {group: named[named["group"] == group] for group in worst[:_MOST_GROUPS]}
    units = {group: _units_to_try(rows) for group, rows in groups.items()}
    kept = count_kept(warehouse, named, sorted({unit for own in units.values() for unit in own}))
    for group, rows in groups.items():
        by_unit = {unit: kept.get((group, unit), 0) for unit in units[group]}
        yield f"{_name_group(rows, keys, selection)}: {_loss(rows)} {_advice(by_unit, int((~rows['is_lost']).sum()))}"
    if others := len(worst) - len(groups):
        yield (
            f"Likewise {MANY_LOST:.0%} or more of the results fall out of {counted(others, 'other group')} "
            "for want of the unit. Narrow the selection to see which unit would keep most."
        )


def _units_to_try(rows: pd.DataFrame) -> list[str]:
    """The group's own unit, which converts once it is named, then those that its lost results are stored in."""
    held = rows.loc[rows["is_lost"], "held_units"].dropna().str.split(", ").explode().value_counts()
    commonest = sorted(held.index, key=lambda unit: (not _is_factor(unit), -held[unit], unit != "lb/hr", unit))
    return list(dict.fromkeys([*rows.loc[~rows["is_lost"], "unit"][:1], *commonest[:_MOST_UNITS]]))


def _loss(rows: pd.DataFrame) -> str:
    units = rows.loc[~rows["is_lost"], "unit"]
    if units.empty:
        return f"no factor, since none of its {counted(len(rows), 'result')} has a factor unit."
    return f"{len(rows) - len(units):,} of {len(rows):,} results fall out for want of {units.iloc[0]}."


def _advice(by_unit: dict[str, int], kept_now: int) -> str:
    """Names the factor unit that keeps most, and a rate or concentration only if that keeps more still."""
    offers, most = [], kept_now
    for is_factor in (True, False):
        best = max((unit for unit in by_unit if _is_factor(unit) == is_factor), key=by_unit.__getitem__, default=None)
        if best and by_unit[best] > most:
            most = by_unit[best]
            caveat = "" if is_factor else ", though not as a factor"
            offers.append(f"`--unit {shlex.quote(best)}` would keep {most:,}{caveat}.")
    return " ".join(offers) or "No other unit keeps more. `--show excluded` says what each result lacks."


def _is_factor(unit: str) -> bool:
    return unit == "mg/L" or getattr(parse_unit(unit), "kind", "per_process") in _FACTOR_KINDS


def _name_group(rows: pd.DataFrame, keys: Sequence[str], selection: Selection) -> str:
    shown = [key for key in keys if not (selection.anonymize and key in _IDENTIFYING)]
    return ", ".join(with_controls_in_words(rows[shown].head(1)).iloc[0].dropna().astype(str))
