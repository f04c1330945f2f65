"""How a layout names headers and cell texts."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from transforms.vocabulary.headers import key


def matches(pattern: str, label: str) -> re.Match[str] | None:
    """Compare a header with a pattern, ignoring case, spacing and punctuation. `*` stands for anything."""
    return compiled(pattern).fullmatch(unicodedata.normalize("NFKC", label)) if len(label) <= 300 else None


@lru_cache(maxsize=5000)
def compiled(pattern: str) -> re.Pattern[str]:
    placeholders = {
        "*": ".*?",
        "{run}": r"(?P<run>[^\W_]+)",
        "{pollutant}": r"(?P<pollutant>\S.*?)",
        "{test}": r"(?P<test>\S.*?)",
        "{unit}": r"(?P<unit>[^\s(].*?)",
    }
    tokens = re.findall(r"\{(?:run|pollutant|test|unit)\}|\*|[^\W_]", unicodedata.normalize("NFKC", pattern))
    gap = r"[\W_]*"
    return re.compile(gap + gap.join(placeholders.get(token) or re.escape(token) for token in tokens) + gap, re.I)


def tight(label: str) -> str:
    """Equal for a header and a pattern without wildcards that fits it."""
    return key(label).replace(" ", "")


def is_one_of(texts: Sequence[str], cell: str) -> bool:
    """Whether a cell holds one of a layout's texts. `*` stands for anything, and "" for the empty cell."""
    if not cell:
        return "" in texts
    return any(matches(text, cell) if "*" in text else text and key(text) == key(cell) for text in texts)
