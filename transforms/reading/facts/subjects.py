"""In a report on several kinds of source, which of them each sentence is about."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence

from transforms.reading.facts.phrases import Sentence, names_in


def distinct_kinds(kinds: Collection[str]) -> frozenset[str]:
    """Those of the source types that are surely not one another, as "Kiln" may be the "Lime kiln". None, or several."""
    found = frozenset(
        kind for kind in kinds if kind and not any(other.lower().endswith(f" {kind.lower()}") for other in kinds)
    )
    return found if len(found) > 1 else frozenset()


def not_about_others(kind: str, kinds: frozenset[str], sentences: Sequence[Sentence]) -> Iterator[Sentence]:
    """A sentence that names none of the kinds goes on about the last one named, until a title comes."""
    subjects: frozenset[str] = frozenset()
    for sentence in sentences:
        named = kinds.intersection(names_in("source_type", sentence.text))
        subjects = named or (subjects if sentence.text.endswith(".") else frozenset())
        if not subjects or kind in subjects:
            yield sentence
