"""What went together into a group or a value, said so that a reader can judge it."""

from collections.abc import Iterator, Sequence
from typing import Any

import pandas as pd

from stackfactor.factors.selection import Selection
from stackfactor.output.control_names import with_controls_in_words
from warehouse.plurals import counted

# Their emissions depend on the fuel. Other source types may burn none.
FUEL_FIRED = ("Reciprocating engine", "Gas turbine", "Boiler", "Process heater")
HOW_TO_COMPLETE = (
    "Complete the tests with `stackfactor amend --test ID --set {fields} --reason TEXT`, "
    "or on the dashboard's Complete tests page."
)
_EXAMPLE_FACTS = {"source type": "source_type=TYPE", "fuel": "fuel=FUEL"}
_MOST_NAMED = 10  # tests or devices in one cell
_MOST_EXAMPLES = 3  # merged sources in a note


def unstated_facts(tests: pd.DataFrame) -> dict[int, tuple[str, str]]:
    """For each group with a test that states no source type or fuel: which it is, and why it then has no rating."""
    has_no_type = tests["source_type"].isna()
    needs_fuel = has_no_type | tests["source_type"].isin(FUEL_FIRED)
    lacks = {"source type": has_no_type, "fuel": tests["fuel"].isna() & needs_fuel}
    sizes = pd.DataFrame({fact: tests["test_key"].where(rows) for fact, rows in lacks.items()})
    sizes = sizes.assign(total=tests["test_key"]).groupby(tests["group"]).nunique()
    found = {}
    rows: Any = sizes[sizes[list(lacks)].any(axis=1)].to_dict("index")
    for group, size in rows.items():
        facts = [fact for fact in lacks if size[fact]]
        lacking = " and ".join(f"no {fact} is stated for {size[fact]:,}" for fact in facts)
        found[group] = (
            " and ".join(facts),
            f"Not rated: of {counted(size['total'], 'test')}, {lacking}, so unlike sources may be averaged together. "
            + _how_to_complete(facts),
        )
    return found


def describe_pools(tests: pd.DataFrame, selection: Selection) -> dict[int, str]:
    """For each group, the controls and kinds of method that `--pool` put together, with their numbers of tests."""
    found: dict[int, str] = {}
    for kind in selection.pool:
        if kind == "control":
            names = with_controls_in_words(tests[["device"]])["device"].fillna("not stated")
        else:
            names = tests["method_kind"].fillna("other or not stated")
        sizes: Any = tests["test_key"].groupby([tests["group"], names]).nunique()
        for group, own in sizes.sort_values(ascending=False, kind="stable").groupby(level=0):
            parts = _listed([f"{name} ({size:,})" for (_, name), size in own.items()], len(own), "; ")
            found[group] = f"{found.get(group, '')} {kind.capitalize()}s pooled on request: {parts}.".strip()
    return found


def merged_with(tests: pd.DataFrame) -> pd.Series:
    """For each row, the IDs of the other tests that are averaged into the same value, or null."""
    shared = _merged(tests)
    members: dict[int, dict[int, str]] = {}
    rows = list(zip(shared["point"].tolist(), shared["test_key"].tolist(), shared["test_id"].tolist(), strict=True))
    for point, key, name in rows:
        members.setdefault(point, {})[key] = name
    named = {point: list(own.items())[: _MOST_NAMED + 1] for point, own in members.items()}
    texts = [
        _listed([name for other, name in named[point] if other != key], len(members[point]) - 1)
        for point, key, _ in rows
    ]
    return pd.Series(texts, shared.index, "str").reindex(tests.index)


def about_pools(tests: pd.DataFrame, factors: pd.DataFrame, selection: Selection) -> Iterator[str]:
    """Notes on the separations that were lifted, and on the groups whose tests do not say what was tested."""
    if "control" in selection.pool:
        yield (
            "Pooled on request (`--pool control`): controlled and uncontrolled results are averaged together, "
            "whatever the device."
        )
        if inlets := tests.loc[tests["location"] == "inlet", "test_key"].nunique():
            yield f"The pooled results include the inlets of {counted(inlets, 'test')}, as uncontrolled."
    if "method" in selection.pool:
        yield (
            "Pooled on request (`--pool method`): kinds of method that give unlike results, such as dilution sampling "
            "and filters, are averaged together."
        )
    if len(marked := factors["unstated"].dropna()):
        facts = [fact for fact in _EXAMPLE_FACTS if marked.str.contains(fact).any()]
        yield (
            f"Not rated, and marked `unstated`: {counted(len(marked), 'group')} with tests that state no "
            f"{' or no '.join(facts)}, where unlike sources may be averaged together. {_how_to_complete(facts)}"
        )


def about_merges(tests: pd.DataFrame, selection: Selection) -> Iterator[str]:
    """Notes on the tests that were taken for one source, and on those that only share its name."""
    shared = _merged(tests)
    if len(shared):
        points = shared["point"].unique()
        examples = [_name_merge(shared[shared["point"] == point], selection) for point in points[:_MOST_EXAMPLES]]
        yield (
            f"Merged as one {selection.one_value_per}: {_listed(list(dict.fromkeys(examples)), len(points), '; ')}. "
            "`--show tests` has them under `merged_with`, and `--one-value-per test` counts each test."
        )
    if selection.one_value_per == "source":
        named = tests.dropna(subset="source_id")
        name = [named["group"], named["facility"].fillna(named["file"]).str.lower(), named["source_id"].str.lower()]
        if apart := named.loc[named["source"].groupby(name).transform("nunique") > 1, "test_key"].nunique():
            yield (
                f"Not merged: {counted(apart, 'test')} that share a source ID, but differ in site, report, type, "
                "make, model or rated power, or whose names are placeholders."
            )


def _merged(tests: pd.DataFrame) -> pd.DataFrame:
    return tests[tests.groupby("point")["test_key"].transform("nunique") > 1]


def _name_merge(rows: pd.DataFrame, selection: Selection) -> str:
    names = rows.drop_duplicates("test_key")["test_id"].tolist()
    place = rows.iloc[0][["facility"] if selection.one_value_per == "facility" else ["facility", "source_id"]]
    return f"{_listed(names, len(names))} ({', '.join(place.dropna())})"


def _listed(names: Sequence[str], total: int, separator: str = ", ") -> str:
    shown = names[:_MOST_NAMED]
    return separator.join([*shown, *([f"and {total - len(shown):,} more"] if total > len(shown) else [])])


def _how_to_complete(facts: Sequence[str]) -> str:
    return HOW_TO_COMPLETE.format(fields=" --set ".join(_EXAMPLE_FACTS[fact] for fact in facts))
