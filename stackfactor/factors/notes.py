"""What a reader should know about a set of factors, in sentences."""

from collections.abc import Iterator

import pandas as pd

from stackfactor.factors.constants import count_conversions
from stackfactor.factors.exclusions import NO_VALUE, NOT_BEST, OTHER_UNIT, OUTLIER
from stackfactor.factors.selection import INCLUDABLE, Selection
from warehouse.plurals import counted

_LEFT_OUT = {
    "suspect": "marked suspect",
    "d-rated": "rated D",
    "duplicate": "repeated in another file",
    "vendor": "from vendor data",
    NO_VALUE: "with no value",
    OTHER_UNIT: "not available in the unit",
    NOT_BEST: "not of a best performer",
    OUTLIER: "dropped as outlying",
}
_POLICIES = {
    "half": "half their limit",
    "api347": "zero if every run is one, else half their limit",
    "zero": "zero",
    "limit": "their limit",
}
_USUALLY_APART = {"source_type": "source types", "engine_family": "engine families", "fuel": "fuels"}


def write_notes(
    tests: pd.DataFrame, excluded: pd.DataFrame, factors: pd.DataFrame, files: pd.DataFrame, selection: Selection
) -> list[str]:
    """Notes on what was left out, converted and averaged. `tests` has one row per result that counts."""
    notes = [] if len(tests) else ["No test counts in this selection."]
    if unread := int(files["status"].isin(["failed", "blocked"]).sum()):
        notes.append(
            f"Files that failed to load or were blocked, and so are absent: {unread:,}. See `stackfactor status`."
        )
    return [*notes, *_about_exclusions(excluded), *_about_tests(tests, selection), *_about_factors(factors, selection)]


def _about_exclusions(excluded: pd.DataFrame) -> Iterator[str]:
    for kind, wording in _LEFT_OUT.items():
        rows = excluded[excluded["left_out"] == kind]
        if not len(rows):
            continue
        note = f"Left out: {counted(len(rows), 'result')} {wording} ({counted(rows['test_key'].nunique(), 'test')})."
        if kind in INCLUDABLE:
            note += f" `--include {kind}` counts such results."
        elif kind not in (OUTLIER, NOT_BEST):
            reasons = rows["reason"].value_counts()
            note += f" {'Reason' if len(reasons) == 1 else 'Commonest reason'}: {reasons.index[0]}."
        yield note


def _about_tests(tests: pd.DataFrame, selection: Selection) -> Iterator[str]:
    for conversion, size in count_conversions(tests["conversion"].dropna().tolist()).items():
        yield f"Converted {counted(size, 'result')} {conversion}."
    if len(undetected := tests[tests["qualifier"] != ""]):
        yield "`<` marks some non-detects, and `<<` all."
    has_limit = undetected["value_at_limit"].notna()
    ruled = undetected[has_limit].groupby("nondetect_policy", observed=True)["pollutant"].unique()
    for policy, pollutants in ruled.items():
        whose = f" of {', '.join(sorted(pollutants))}" if len(ruled) > 1 else ""
        yield f"Non-detect runs{whose} count as {_POLICIES[str(policy)]}."
    if substituted := int((~has_limit).sum()):
        yield f"The source's own substitutes for non-detects are kept in {counted(substituted, 'result')}."
    if (values := tests["point"].nunique()) < len(tests) and selection.one_value_per != "run":
        per = "source and load" if selection.one_value_per == "source" else selection.one_value_per
        yield f"{counted(len(tests), 'result')} were averaged into {counted(values, 'value')}, one per {per}."
    for column, plural in _USUALLY_APART.items():
        if column not in selection.by and (tests.groupby("group")[column].nunique(dropna=False) > 1).any():
            yield f"Some groups pool different {plural}. Add {column} to --by to keep them apart."
    if (tests[tests["facility"].isna()].groupby(["group", "file"])["test_key"].nunique() > 1).any():
        yield "For the factor rating, the tests of a file that name no facility count as one facility."
    if poor := int(((tests["rating"] == "D") & (tests["rating_source"] == "suggested")).sum()):
        yield f"Counted though D is suggested: {counted(poor, 'unrated result')}. `stackfactor rate` sets a rating."


def _about_factors(factors: pd.DataFrame, selection: Selection) -> Iterator[str]:
    if (flagged := int(factors["n_outliers"].sum())) and not selection.drop_outliers:
        yield f"Flagged and kept: {counted(flagged, 'outlier')}. `--drop-outliers` leaves them out."
    if selection.weights and (unweighted := int(factors["weighted_mean"].isna().sum())):
        yield f"No weighted mean for {counted(unweighted, 'group')}: `not_computed` says why."
