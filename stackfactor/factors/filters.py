"""A selection's filters as SQL. A name is matched to the warehouse's own, in any case and by any synonym."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache

from duckdb import DuckDBPyConnection

from stackfactor.factors.selection import TEXT_FILTERS, Selection
from stackfactor.output.control_names import control_in_words
from stackfactor.output.words import pollutant_hint
from transforms.vocabulary.categories import Categories
from transforms.vocabulary.pollutants import builtin_pollutants
from warehouse.sqltext import literals

NOT_STATED = "not stated"
_NAMES_LISTED = 12
_NAMES_FROM = {
    "pollutant": "(SELECT pollutant FROM test_factors UNION SELECT pollutant FROM quarantine)",
    "method": "test_factors",
    "control_device": "(SELECT control_device FROM tests UNION VALUES ('None'), ('Unnamed device'))",
}


@dataclass
class Filters:
    conditions: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def sql(self) -> str:
        return " AND ".join(self.conditions.values()) or "true"

    @property
    def pollutant_sql(self) -> str:
        return self.conditions.get("pollutant", "true")


def resolve_filters(connection: DuckDBPyConnection, selection: Selection) -> Filters:
    filters = Filters()
    for column in TEXT_FILTERS:
        if not (wanted := getattr(selection, column)):
            continue
        listing = f"SELECT DISTINCT {column} FROM {_NAMES_FROM.get(column, 'tests')} WHERE {column} IS NOT NULL"
        present = sorted(name for (name,) in connection.execute(listing).fetchall())
        found = {text: matching_names(column, text.strip(), present) for text in wanted if text.lower() != NOT_STATED}
        names = sorted({name for names in found.values() for name in names})
        condition = f"{column} IN ({literals(names)})" if names else "false"
        takes_null = NOT_STATED in map(str.lower, wanted)
        filters.conditions[column] = f"({condition} OR {column} IS NULL)" if takes_null else condition
        filters.notes += [
            _no_match(column, text, present, selection.anonymize) for text, names in found.items() if not names
        ]
    for column, label, ends in (("rated_hp", "rated power", selection.size), ("load_percent", "load", selection.load)):
        if ends != (None, None):
            tested = f"test_key IN (SELECT test_key FROM test_factors WHERE {filters.pollutant_sql})"
            [(unstated,)] = connection.execute(
                f"SELECT count(*) FROM tests WHERE {column} IS NULL AND {tested}"
            ).fetchall()
            filters.notes += [f"Tests that state no {label} fail that filter: {unstated:,}."] * bool(unstated)
        for sign, end in zip((">=", "<="), ends, strict=True):
            if end is not None:
                filters.conditions[column + sign] = f"round({column}, 6) {sign} {float(end)!r}"
    return filters


def matching_names(column: str, text: str, present: Sequence[str]) -> list[str]:
    if column == "scc":
        digits = re.sub(r"[-\s]", "", text)
        return [name for name in present if digits and name.startswith(digits)]
    if column == "method":
        wanted = _method_words(text)
        return [name for name in present if name == text or (wanted and wanted <= _method_words(name))]
    # Case counts first, since CO is not Co. Nor is it when the warehouse has only the other.
    known = _canonical(column)(text)
    if exact := [name for name in present if name in (text, known)]:
        return exact
    return [name for name in present if name.casefold() == (known or text).casefold()]


def _method_words(text: str) -> set[str]:
    return set(re.findall(r"\d+[a-z]?\b|[^\W\d]+|\d+", text.lower())) - {"epa", "method", "m", "rm"}


@cache
def _canonical(column: str) -> Callable[[str], str | None]:
    if column == "pollutant":
        return lambda text: builtin_pollutants().match(text).name
    categories = Categories.load()
    if column == "control_device":
        return categories.control
    if column in ("fuel", "source_type", "engine_family"):
        return lambda text: getattr(getattr(categories, column)(text), "name", None)
    return lambda text: None


def _no_match(column: str, text: str, present: Sequence[str], is_hidden: bool) -> str:
    label = column.replace("_", " ")
    if is_hidden:
        return f"A {label} that was asked for matches no test."
    present = [control_in_words(name, column) for name in present]
    near = [name for name in present if text.casefold() in name.casefold()] or present
    more = ", and more" if len(near) > _NAMES_LISTED else ""
    listed = f" The warehouse has {', '.join(near[:_NAMES_LISTED])}{more}." if near else ""
    hint = pollutant_hint(text, present) if column == "pollutant" else ""
    return f"No test has the {label} {text!r}.{hint}{listed}"
