"""Naming a document's tests, so that no two share their keys."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Sequence

from transforms.reading.assembly.evidence import Test
from transforms.reading.assembly.row_keys import place_free
from transforms.reading.facts.phrases import without_devices
from transforms.reading.labels.facets import named
from transforms.reading.model import KEYS, Fact
from transforms.reading.source import NO_CELL, Source
from transforms.vocabulary.headers import Headers

UNTOLD = (
    "Several tables give different results for this source and date, and nothing that was read says how they differ. "
    "Each was loaded as a test: check that none is an inlet, a limit or an earlier test."
)


def name_tests(tests: Sequence[Test], facts: Sequence[dict[str, Fact]], source: Source, headers: Headers) -> None:
    """Add a source and an operating condition to each test's facts, as far as its tables name them."""
    for test, stated in zip(tests, facts, strict=True):
        table = test.parts[0].figures.table
        cell = table.caption[0].cells[0] if table.caption else NO_CELL
        if "source_id" in stated and any(each.measure.location == "inlet" for each in test.results):
            stated["source_id"] = stated["source_id"]._replace(
                text=place_free(stated["source_id"].text, headers) or stated["source_id"].text
            )
        sources = [facet for facet in test.facets if facet.is_source]
        sources = [facet for facet in sources if without_devices(facet.words) == facet.words][:1] or sources[:1]
        for field, text in (
            ("source_id", named(sources, True)),
            ("mode", named(test.facets, False) if len(tests) > 1 else ""),
        ):
            if text and field not in stated:
                stated[field] = Fact(field, table.title, text, "", cell)
    namers: list[Callable[[Test, list[Test]], str]] = [
        lambda test, alike: named(
            (facet for facet in test.facets if any(facet not in other.facets for other in alike)), True
        ),
        lambda test, alike: named(test.facets, False),
        _own_words,
        lambda test, alike: next((fact.text for part in test.parts for fact in part.dates), test.stated("test_date")),
        lambda test, alike: source.grids[test.parts[0].figures.table.grid].name,
        lambda test, alike: f"test {alike.index(test) + 1}",
    ]
    for namer in namers:
        for alike in _namesakes(tests, facts):
            if namer is namers[-2] and len(
                {source.grids[tests[at].parts[0].figures.table.grid].origin for at in alike} - {"sheet"}
            ):
                for at in alike:
                    tests[at].doubts.append(UNTOLD)
            names = [namer(tests[at], [tests[each] for each in alike]) for at in alike]
            for at, name in zip(alike, names, strict=True) if len(set(names)) > 1 else ():
                earlier = facts[at]["mode"].text if "mode" in facts[at] else ""
                if name and name not in earlier:
                    facts[at]["mode"] = Fact("mode", "", f"{earlier}, {name}" if earlier else name, "", NO_CELL)


def _namesakes(tests: Sequence[Test], facts: Sequence[dict[str, Fact]]) -> list[list[int]]:
    """A key that some tests lack tells none apart: it would be filled in from the others."""
    names = [name for name in KEYS if name in ("test_id", "mode") or all(name in stated for stated in facts)]
    groups: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for at, stated in enumerate(facts):
        groups[tuple(stated[name].text.casefold() if name in stated else "" for name in names)].append(at)
    return [alike for alike in groups.values() if len(alike) > 1]


def _own_words(test: Test, alike: list[Test]) -> str:
    """The words of its caption or sheet that some namesake lacks. A data sheet's first section needs none."""
    table = test.parts[0].figures.table
    if not table.header and test is alike[0]:
        return ""
    telling = test.parts[0].words - frozenset.intersection(*(each.parts[0].words for each in alike))
    words = [each.strip(".,;:()") for each in re.split(r"[\s_]+", f"{table.title} {table.section}")]
    return " ".join(dict.fromkeys(each for each in words if each.lower() in telling))[:60]
