"""Signs that two tables of runs are of different stacks, though they share no pollutant that could show it."""

from __future__ import annotations

from functools import lru_cache

from transforms.reading.assembly.parts import Part
from transforms.reading.facts.phrases import Sentence, fact_word, source_type_in
from transforms.reading.facts.subjects import distinct_kinds

# Two trains on one stack at one load measure flows closer than this ratio.
_MOST_FLOW_RATIO = 1.5


def are_of_other_stacks(first: Part, second: Part) -> bool:
    """Whether their captions name different kinds of source, or differ while their flows are far apart."""
    if not all(part.results and part.runs for part in (first, second)) or first.figures is second.figures:
        return False
    if distinct_kinds({_kind_titled(part.figures.table.title) for part in (first, second)}):
        return True
    is_named_apart = not (first.words <= second.words or second.words <= first.words)
    ours, theirs = _flows(first), _flows(second)
    return is_named_apart and any(
        max(ours[key], theirs[key]) > _MOST_FLOW_RATIO * min(ours[key], theirs[key]) for key in ours.keys() & theirs
    )


@lru_cache(maxsize=2000)
def _kind_titled(title: str) -> str:
    found = source_type_in([Sentence(title, -1)])
    return found.text if found and not fact_word("may_name_another").search(found.text) else ""


def _flows(part: Part) -> dict[tuple[str, str], float]:
    """The mean flow by its place and unit. A table of several places or units has several."""
    flows = [each for each in part.conditions if each.measure.field == "gas_flow_cfm" and each.mean[0] > 0]
    return {(each.measure.location or "outlet", each.measure.unit): each.mean[0] for each in flows}
