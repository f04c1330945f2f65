"""Spell a scan's words as the vocabulary and the rest of the document do."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import cache

from transforms.knowledge import Knowledge
from transforms.reading.labels.cells import is_data
from transforms.scans.cells import Proposals
from transforms.scans.decimal_marks import MARKED, with_marks_of_neighbours
from transforms.vocabulary.datafiles import DATA, read_toml
from warehouse.grid import Grid

# How much likelier a reading becomes for each of its words that is known.
FOR_A_KNOWN_WORD = 20
# A word is the document's own if it was read this often with this confidence.
LEAST_SIGHTINGS, SURE = 2, 0.9
# In characters. Only a longer word is put together from two parts, or respelled by its shape.
SHORT_TO_REJOIN, SHORT_TO_RESPELL = 5, 3
# Most faces print these alike, or nearly.
_SAME_SHAPES = str.maketrans("I1|i0", "llllo")
_WORD = re.compile(r"[^\W_]+")
_FORMULAS = ("O2", "CO2", "SO2", "SO3", "NO2", "N2O", "NOx", "SOx", "H2O", "H2SO4", "HCl", "Cl2", "VOC", "TOC", "PM10")
_MENDS = [
    (re.compile(pattern), meant)
    for pattern, meant in (
        (
            r"(?<![^\W_])[1Ii|]{1,2}b(?=s?(?: ?/|\)|-mol| per ))|(?<=/)[1Ii|]b(?![a-z]{2})"
            r"|(?<![^\s,])b(?=/(?:hr|MM|ton))",
            "lb",
        ),
        # Oxygen among words. A day, an hour or a serial number is joined to its neighbours, or follows a word for it.
        (r"(?<![\w.:/#-])(?<!Run )(?<!RUN )(?<!No\. )(?<!Unit )(?<!Test )02(?![\w/-]|[.,:]\d)", "O2"),
        # What a raised or lowered character leaves behind.
        (r"(?<=\^[23]) (?=[/)\]])|(?<=[OH0])_(?=[2-4xX])", ""),
        (r"(?<=\b[NSC]O)[zZ]\b", "2"),
        (r"(?<=[A-Za-z#] )[!|](?![\w|])", "1"),
        (r"(?<!\w)\+[1|l/] ?[-.]", "+/-"),
        (r"(?<=[A-Za-z]{2}),(?=[A-Za-z%°]{2}|%)|(?<=[a-z] \d\d),(?=(?:19|20)\d\d\b)", ", "),
    )
]
# A reading, what it stands for, and the words without which a document is unlikely to mean it.
_UNLIKELY = [
    (re.compile(reading), meant, re.compile(unless))
    for reading, meant, unless in (
        (r"(?<![^\W_])[py]g(?=/|\)|$)", "µg", r"(?i)dioxin|furan|CD[DF]|TEQ|PCB|PFAS|picogram"),
        (r"^NO(?:[,.]?,|\.(?= [a-z(]))", "NOx,", r"(?i)nitric oxide|nitrogen monoxide|^NO2[, ]*(?:\(|ppm|lb|$)"),
        (r"^[Cc][o0](?![^\W_]|\.)", "CO", r"(?i:cobalt|chromium|cadmium|nickel|arsenic)|\b(?:Cr|Cd|Ni|Pb|Mn|Zn)\b"),
    )
]
_SERIAL = re.compile(r"0[13]")


class Spelling:
    """Called with a cell's proposals, it returns them respelled and weighed by their words, likeliest first."""

    def __init__(self, grids: Sequence[Grid], knowledge: Knowledge) -> None:
        self._pollutants = knowledge.pollutants
        seen = Counter(
            word
            for grid in grids
            for (row, column), detail in grid.details.items()
            if (detail.confidence or 0) >= SURE
            for word in _WORD.findall(_respelled(grid.text(row, column) or ""))
        )
        self._own = {word for word, count in seen.items() if count >= LEAST_SIGHTINGS}
        self._unlikely = [
            (pattern, meant)
            for pattern, meant, unless in _UNLIKELY
            if not any(unless.search(text) for grid in grids for text in grid.texts)
        ]

    def __call__(self, grid: Grid, row: int, column: int, proposals: Proposals) -> Proposals:
        first = next(iter(proposals))
        if (is_data(first) or MARKED.fullmatch(first)) and not (first == "02" and _is_no_serial(grid, row, column)):
            return with_marks_of_neighbours(grid, row, column, proposals)
        merged: Proposals = defaultdict(float)
        for text, chance in proposals.items():
            spelled = "O2" if text == "02" else _respelled(text)
            for pattern, meant in self._unlikely:
                spelled = pattern.sub(meant, spelled)
            merged[spelled] += chance
        best = next(iter(merged))
        # Wording may not choose between two figures.
        weights = {
            text: chance * FOR_A_KNOWN_WORD ** (self._gain(text, best) if figures_in(text) == figures_in(best) else 0)
            for text, chance in merged.items()
        }
        scale = min(sum(merged.values()), 1) / (sum(weights.values()) or 1)
        return {text: weights[text] * scale for text in sorted(weights, key=lambda text: -weights[text])}

    def _gain(self, text: str, over: str) -> int:
        """How much better known the words are in which the first text differs from the second."""
        ours, theirs = set(_WORD.findall(text)), set(_WORD.findall(over))
        differing = ours - theirs, theirs - ours
        if not all(differing):
            return 0
        if all(len(words) == 1 for words in differing):
            # A lowered character is often lost, and never made up.
            (our,), (their,) = differing
            if gain := (our in _FORMULAS and our[:-1] == their) - (their in _FORMULAS and their[:-1] == our):
                return gain
        # One letter makes another compound, so only the document's own use speaks for one name against another.
        has_name = any(self._pollutants.named(word) for word in ours ^ theirs)
        is_ours_known, is_theirs_known = (
            all(word in self._own or (not has_name and word.lower() in _lexicon()) for word in words)
            for words in differing
        )
        # Symbols of elements are one letter apart, and a table of metals has many.
        is_symbol_at_stake = has_name and all(len(word) <= 2 for word in ours ^ theirs)
        is_word_against_name = has_name and any(
            word.lower() in _lexicon() and not self._pollutants.named(word) for word in ours ^ theirs
        )
        return 0 if is_symbol_at_stake or is_word_against_name else is_ours_known - is_theirs_known


def _respelled(text: str) -> str:
    """The text with look-alike characters changed where that makes a formula, a unit or a known word."""
    for pattern, meant in _MENDS if re.search(r"[A-Za-z%]", text) else ():
        text = pattern.sub(meant, text)
    return _WORD.sub(lambda found: _spelled(found[0]), _rejoined(text))


def _rejoined(text: str) -> str:
    """Large type is sometimes parted within a word: "Appen dix"."""
    words = text.split(" ")
    for at in reversed(range(len(words) - 1)):
        first, second = words[at].lower(), words[at + 1].lower().rstrip(".,:")
        if len(first + second) > SHORT_TO_REJOIN and first + second in _lexicon() and not {first, second} <= _lexicon():
            words[at : at + 2] = [words[at] + words[at + 1]]
    return " ".join(words)


@cache
def _spelled(word: str) -> str:
    if word.isdigit() or word.lower() in _lexicon():
        return word
    shape = _shape(word)
    formula = next((each for each in _FORMULAS if _shape(each) == shape and word.upper() != each.upper()), None)
    if formula and not word.islower():
        return formula
    known = _by_shape().get(shape) if len(word) > SHORT_TO_RESPELL and sum(map(str.isdigit, word)) < 2 else None
    if not known or word[-1].isdigit():
        return word
    is_upper = sum(map(str.isupper, word)) > len(word) / 2
    return "".join(
        own if own.lower() == right else right.upper() if is_upper or (at == 0 and right == "i") else right
        for at, (own, right) in enumerate(zip(word, known, strict=True))
    )


def _shape(word: str) -> str:
    return word.translate(_SAME_SHAPES).lower().translate(_SAME_SHAPES)


def figures_in(text: str) -> list[str]:
    """The numbers among a text's words."""
    return re.findall(r"(?<![^\W\d])\d[\d.,]*\d|(?<!\w)\d(?!\w)", text)


def _is_no_serial(grid: Grid, row: int, column: int) -> bool:
    beside = [*grid.row(row), *(grid.text(other, column) for other in range(grid.height))]
    return not any(_SERIAL.fullmatch(text or "") for text in beside)


@cache
def _lexicon() -> frozenset[str]:
    """The words of the cues, the labels and the units."""
    words = {spelling for unit in read_toml("units.toml")["units"] for spelling in unit["spelled"]}
    for name in ("cues.toml", "facts.toml", "headers.toml", "categories.toml"):
        words |= set(re.findall(r"(?<![\\\w])[a-z]{3,}", (DATA / name).read_text(encoding="utf-8").lower()))
    return frozenset(words | {f"{word}s" for word in words if len(word) > 1})


@cache
def _by_shape() -> dict[str, str]:
    """Each known word that no other looks like."""
    counts = Counter(map(_shape, _lexicon()))
    return {_shape(word): word for word in _lexicon() if counts[_shape(word)] == 1 and word.isalpha()}
