"""Each test's facts, in the vocabulary's words."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from transforms import frames
from transforms.columns import Distinct, categorical, choose, group, scatter
from transforms.contracts import step
from transforms.knowledge import Knowledge
from transforms.reading.identity import full_test_id, stable_key
from transforms.reading.model import FACTS, KEYS
from transforms.records.combine import Combined
from transforms.vocabulary.dates import parse_date
from transforms.vocabulary.numbers import is_absent

_SUSPECT_ID = r"\d[xX]$"
# If one test states two of these, its defaults and its group may be wrong.
_MUST_AGREE = ("fuel", "engine_family", "control_device", "source_type")


@step(gives=frames.DESCRIBED_TESTS)
def describe_tests(
    combined: Combined,
    files: Sequence[str],
    day_first: Sequence[bool | None],
    knowledge: Knowledge,
    reference_o2: float | None,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """From the files' entries: one row per test, and the entries of the facts that it ends with, as reported."""
    tests, categories, size = combined.tests.copy(), knowledge.categories, len(combined.tests)
    facts = combined.facts.assign(
        text=Distinct(
            lambda field, text: _canonical(field, text, knowledge), combined.facts["field"], combined.facts["text"]
        ).text()
    )
    facts = facts[facts["text"] != ""]
    facts = facts.iloc[group(facts["test"], facts["field"], facts["text"])[1]]
    is_first = scatter(len(facts), group(facts["test"], facts["field"])[1], True, False)
    for field in FACTS:
        tests[field] = _per_test(facts[is_first & (facts["field"] == field)], "text", size)
    tests["conflicting_fact"] = _per_test(facts[~is_first & facts["field"].isin(_MUST_AGREE)], "field", size)
    stated = combined.facts
    doubtful = stated[stated["cell"].isin(combined.places.marks.doubts) & stated["field"].isin(_MUST_AGREE)]
    tests["doubtful_cell"] = combined.places.first_doubtful(
        tests["cell"].to_numpy(), scatter(size, doubtful["test"].to_numpy(), doubtful["cell"].to_numpy(), -1)
    )

    dates = Distinct(lambda text, file: parse_date(text, day_first[file]), tests["test_date"], tests["file"])
    tests["unread_date"] = choose(dates.mask(lambda date: date is None), tests["test_date"], "")
    tests["test_date"] = dates.array(lambda date: date or "NaT", "datetime64[D]")

    def source_type(stated: str, family: str, scc: str) -> str:
        by_family, by_scc = categories.engine_family(family), categories.source_type_of_scc(scc)
        return stated or (by_family.source_type if by_family else by_scc.name if by_scc else "")

    tests["source_type"] = Distinct(source_type, tests["source_type"], tests["engine_family"], tests["scc"]).text()
    tests["control_device"] = Distinct(categories.controls_on, tests["source_type"], tests["control_device"]).text()
    kinds = Distinct(categories.source_type, tests["source_type"])
    usual_o2 = kinds.array(lambda kind: kind.reference_o2 if kind else None)
    tests["reference_o2"] = usual_o2 if reference_o2 is None else reference_o2

    layouts = Distinct(combined.layouts.__getitem__, tests["layout"])
    tests["is_vendor_data"] = layouts.mask(lambda layout: layout.vendor_data)
    for fact in {fact for layout in combined.layouts for fact in layout.vendor_unless}:
        is_sign = np.array([fact in layout.vendor_unless for layout in combined.layouts])[tests["layout"].to_numpy()]
        tests["is_vendor_data"] &= ~(is_sign & (tests[fact] != ""))
    tests["is_unlisted"] = layouts.mask(lambda layout: layout.require_test) & (tests["is_listed"] == 0)
    pattern = layouts.text(lambda layout: layout.suspect_id or _SUSPECT_ID)
    tests["is_suspect"] = Distinct(re.search, pattern, tests["test_id"]).mask(bool) & (tests["has_no_id"] == 0)
    tests["is_suspect"] &= Distinct(
        lambda layout, report: report not in combined.layouts[layout].suspect_id_except_reports,
        tests["layout"],
        tests["report"],
    ).mask(bool)
    keys = Distinct(
        lambda file, *parts: stable_key(files[file], *parts), tests["file"], *(tests[name] for name in KEYS)
    )
    tests["test_key"] = keys.array(int, np.int64)
    tests["test_id"] = Distinct(full_test_id, tests["test_id"], tests["mode"]).text()
    _apply_amended(tests, stated[stated["is_amended"] > 0])
    return tests, combined.facts.loc[facts.index[is_first]]


def _canonical(field: str, text: str, knowledge: Knowledge) -> str:
    categories = knowledge.categories
    if field == "control_device" and (name := categories.control(text)) == "None":
        return name
    if is_absent(text) or text == "?":
        return ""
    if field == "control_device":
        return categories.control(text)
    if field == "scc":
        return re.sub(r"[-\s]", "", text)
    if field == "reported_rating":
        return text.upper() if len(text) == 1 else text
    finders = {
        "fuel": categories.fuel,
        "engine_family": categories.engine_family,
        "source_type": categories.source_type,
    }
    found = finders[field](text) if field in finders else None
    return getattr(found, "name", text)


def _per_test(facts: pd.DataFrame, column: str, size: int) -> pd.Categorical:
    texts = facts[column].array
    return categorical([*texts.categories.tolist(), ""], scatter(size, facts["test"].to_numpy(), texts.codes, -1))


def _apply_amended(tests: pd.DataFrame, amended: pd.DataFrame) -> None:
    """Columns that come from no fact of the source. A test keeps its key when a user names its facility."""
    for field in amended["field"].unique():
        own = amended[amended["field"] == field]
        is_set, texts = scatter(len(tests), own["test"].to_numpy(), True, False), _per_test(own, "text", len(tests))
        if field in KEYS:
            tests[field] = choose(is_set, texts, tests[field])
        elif field in ("is_vendor_data", "is_suspect"):
            tests[field] = np.where(is_set, texts == "true", tests[field])
