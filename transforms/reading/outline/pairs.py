"""Keys and their values on one line, as in forms and the blocks above a table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from transforms.reading.labels.cells import is_blank, is_figure, is_words
from transforms.reading.labels.tags import key_of, tag
from transforms.reading.labels.units import find_unit
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.values import unit_with_basis

_KEY_THEN_VALUE = re.compile(r"([^:=]*?[^\W\d][^:=]*?)\s*(?::(?!\d\d\b)|:(?= )|=|\.{3,}|(?: \.){3,})[\s.:]*(.*)")
# Looked for first, since the pattern above is slow to fail on a long line.
_AFTER_A_KEY = re.compile(r"[:=]|\. ?\.")
_SERIAL = re.compile(r"\(?(?:\d{1,2}|[a-z]|[ivx]{1,4})[.)]?")
BOX = re.compile(r"[\[(] ?[xX✓✔]? ?[\])]|[☐☒☑□■]")
_MOST_KEY_WORDS = 12


class Pair(NamedTuple):
    label: str
    text: str
    unit: str
    cell: int


class Pairs(NamedTuple):
    pairs: list[Pair]
    # The line is nothing but keys, known or not, and their values.
    is_only_pairs: bool
    has_colon: bool
    # A last key whose value must stand on the next line.
    open_key: str = ""


def read_pairs(texts: Sequence[str], cells: Sequence[int], headers: Headers) -> Pairs:
    """`texts` are a line's cells, empty or not, and `cells` their IDs."""
    left = [(cell, text) for cell, text in zip(cells, texts, strict=True) if text]
    if len(left) > 2 and _SERIAL.fullmatch(left[0][1]) and is_words(left[1][1]):
        del left[0]
    # A table's columns may cut a typed key in two, as in "NOx emission | rate = | 8.17".
    if len(left) > 2 and is_words(left[0][1]) and re.fullmatch(r"[a-z]{3,} ?=", left[1][1]):
        left[:2] = [(left[0][0], f"{left[0][1]} {left[1][1]}")]
    pairs: list[Pair] = []
    leftovers, has_colon, open_key = 0, False, ""
    while left:
        cell, label = left.pop(0)
        marked = _KEY_THEN_VALUE.fullmatch(label) if _AFTER_A_KEY.search(label) else None
        marked = marked if marked and len(marked[1].split()) <= _MOST_KEY_WORDS else None
        if (
            marked
            and "=" in label
            and (
                (len(marked[1].split()) < 2 and len(marked[1]) < 5) or "=" in marked[2] or re.search(r" [x×*/] ", label)
            )
        ):
            leftovers += 1  # an equation
            continue
        if marked and marked[2]:
            has_colon = True
            unit = left.pop(0)[1] if left and is_figure(marked[2]) and unit_with_basis(left[0][1]) else ""
            pairs += [Pair(name, value, unit, cell) for name, value in _split_further(marked[1], marked[2], headers)]
            continue
        label, is_key = (marked[1], True) if marked else (label, False)
        if left and left[0][1][:1] in ":=":
            is_key, (at, rest) = True, left.pop(0)
            left = [(at, rest[1:].strip()), *left] if rest[1:].strip() else left
        has_colon |= is_key
        if (
            not is_words(label)
            or (
                len(label) < 3
                and not label[-1:].isdigit()
                and label not in ("CO", "PM", "ID", "Fd", "Fc")
                and len(texts) > 1
                and any(each.startswith("=") for each in texts)
            )
            or not left
            or _opens_a_pair(left[0][1], headers)
        ):
            leftovers += not is_key and not is_blank(label)
            open_key = label if is_key and not left else ""
        elif figures := _take_figures(label, left):
            pairs += figures
        elif is_key or key_of(label, headers):
            cell, text = left.pop(0)
            while left and BOX.match(text) and BOX.match(left[0][1]):
                text = f"{text} {left.pop(0)[1]}"
            pairs.append(Pair(label, text, "", cell))
        elif (
            len(left) > 1
            and not key_of(left[0][1], headers)
            and is_words(left[0][1])
            and is_figure(left[1][1])
            and not pairs
        ):
            left[0] = (left[0][0], f"{label} {left[0][1]}")
        else:
            leftovers += 1
    return Pairs(pairs, not leftovers, has_colon, open_key)


def _take_figures(label: str, left: list[tuple[int, str]]) -> list[Pair]:
    """The figures that follow a label, each with the unit before or after it."""
    pairs: list[Pair] = []
    while left:
        if len(left) > 1 and unit_with_basis(left[0][1]) and is_figure(left[1][1]) and not pairs:
            (_, unit), (cell, text) = left.pop(0), left.pop(0)
        elif is_figure(left[0][1]):
            cell, text = left.pop(0)
            unit = left.pop(0)[1] if left and _is_unit(left[0][1]) else ""
        else:
            break
        pairs.append(Pair(label, text, unit, cell))
    return pairs


def _is_unit(text: str) -> bool:
    found = find_unit(text, follows_number=True)
    return (
        bool(found.unit)
        and not found.before
        and not _SERIAL.fullmatch(text.split()[0])
        and not text.endswith(":")
        and not re.match(r"%? ?[A-Z][a-z]{3}", text)
    )


def _opens_a_pair(text: str, headers: Headers) -> bool:
    marked = _KEY_THEN_VALUE.fullmatch(text)
    return bool(marked and (not marked[2] or key_of(marked[1], headers)))


def _split_further(label: str, value: str, headers: Headers) -> list[tuple[str, str]]:
    """Split "A Fuel: Diesel" after "Test ID:", where one cell holds several pairs."""
    if more := _KEY_THEN_VALUE.fullmatch(value):
        words = more[1].split()
        for start in range(max(1, len(words) - 3), len(words)):
            name = " ".join(words[start:])
            is_set_off = words[start - 1][-1] in ",;|" and name[0].isupper() and not find_unit(name).unit
            if is_set_off or (
                name[0].isupper()
                and (key_of(name, headers) or headers.condition(name, "", True) or tag(name, headers).role)
            ):
                return [(label, " ".join(words[:start]).rstrip(",;|")), *_split_further(name, more[2], headers)]
    return [(label, value)]
