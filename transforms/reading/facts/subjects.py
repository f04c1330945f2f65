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


def with_subjects(sentences: Sequence[Sentence], kinds: frozenset[str]) -> Iterator[tuple[Sentence, frozenset[str]]]:
    """Each clause with the kinds that it is about: those that it names, or else the last named since a title."""
    subjects: frozenset[str] = frozenset()
    for sentence in sentences:
        for clause in sentence.text.split("; "):
            named = kinds.intersection(names_in("source_type", clause))
            subjects = named or (subjects if sentence.text.endswith(".") else frozenset())
            yield sentence._replace(text=clause), subjects
