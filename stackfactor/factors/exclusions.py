"""Which results are left out, and why."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from stackfactor.factors.conversion import conversion_hint
from stackfactor.factors.grouping import group_keys, number_groups
from stackfactor.factors.selection import Selection
from stackfactor.factors.steps import KEYS
from transforms.contracts import step
from transforms.vocabulary.units import parse_unit

NO_VALUE, OTHER_UNIT, OUTLIER, NOT_BEST = "no value", "other unit", "outlier", "not a best performer"
_STORED_BY_KIND = {"per_work": "lb/hp-hr", "mass_rate": "lb/hr"}


@step(
    takes=(
        KEYS, "test_key", "location", "unit", "tier", "stored_unit", "stored_value", "held_units", "is_duplicate",
        "is_vendor_data", "is_suspect", "rating", "rating_source", "rating_reasons", "original_test_id",
        "original_file",
    ),
    adds=(),
    changes=("left_out", "reason"),
)  # fmt: skip
def with_exclusions(results: pd.DataFrame, missing: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """The keyed results with `left_out` and its `reason`, both null where a result counts.

    The warehouse's own verdict stands unless the selection includes that kind. `missing` is that of `Fetched`.
    """
    left_out = _with_inclusions(results, selection.include) if selection.include else results["left_out"]
    lacks_unit = results["tier"].isna() & results["stored_unit"].notna()
    groups = number_groups(results, group_keys(selection))
    counting = results[["tier", "unit"]].where(left_out.isna() & ~lacks_unit)
    best_tier = counting["tier"].groupby(groups).transform("min")
    left_out = left_out.mask(left_out.isna() & (lacks_unit | (results["tier"] > best_tier)), OTHER_UNIT)
    group_unit = counting["unit"].where(counting["tier"] == best_tier).groupby(groups).transform("first")
    out = results.assign(left_out=left_out, wanted=selection.unit or group_unit)[left_out.notna()]
    return results.assign(left_out=left_out, reason=_reasons(out, missing, selection))


def _with_inclusions(results: pd.DataFrame, include: Sequence[str]) -> pd.Series:
    """A result that is let in on one count may still be out on another."""
    applying = {
        "duplicate": results["is_duplicate"],
        "vendor": results["is_vendor_data"],
        "suspect": results["is_suspect"],
        "d-rated": (results["rating"] == "D") & (results["rating_source"] != "suggested"),
        NO_VALUE: results["stored_value"].isna(),
    }
    left_out = results["left_out"].mask(results["left_out"].isin(include))
    for kind, applies in applying.items():
        if kind not in include:
            left_out = left_out.mask(left_out.isna() & applies, kind)
    return left_out


def _reasons(out: pd.DataFrame, missing: pd.DataFrame, selection: Selection) -> pd.Series:
    original = "" if selection.anonymize else " " + out["original_test_id"] + " in " + out["original_file"]
    wordings = {
        "duplicate": "a copy of another test" if selection.anonymize else "a copy of test" + original,
        "vendor": "a maker's figure, not a measurement",
        "suspect": "the source or an amendment marks the test as suspect",
        "d-rated": "rated D. " + out["rating_reasons"],
        NO_VALUE: out["reason"].fillna("the test has no value"),
        OTHER_UNIT: _unit_reasons(out[out["left_out"] == OTHER_UNIT], missing, selection.unit),
    }
    reasons = pd.Series(None, out.index, "str")
    for kind, wording in wordings.items():
        reasons = reasons.mask(out["left_out"] == kind, wording)
    return reasons


def _unit_reasons(out: pd.DataFrame, missing: pd.DataFrame, unit: str | None) -> pd.Series:
    kind = getattr(parse_unit(unit), "kind", "") if unit else ""
    series = ["test_key", "pollutant", "location"]
    lacking = missing[missing["unit"] == _STORED_BY_KIND.get(kind, "lb/MMBtu")]
    if kind in ("fraction", "mass_concentration", "mass"):
        lacking = lacking[:0]
    facts = out[[*series, "wanted", "held_units"]].merge(lacking, how="left", on=series)
    facts = facts[["wanted", "held_units", "needs"]].astype("str").fillna("")
    texts = [
        f"has no value in {wanted or 'a factor unit'}, only in {held}"
        + (f" ({needs})" if needs else "")
        + (conversion_hint(unit, held.split(", ")) if unit else "; choose one with --unit")
        for wanted, held, needs in facts.drop_duplicates().itertuples(index=False)
    ]
    which = facts.groupby(list(facts.columns), sort=False).ngroup().to_numpy()
    return pd.Series(np.array(texts, object)[which], out.index, "str")
