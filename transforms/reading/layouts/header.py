"""Finding a table's header, which may take up to three rows, and the layout that claims it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from transforms.reading.layouts.facts import read_line
from transforms.reading.layouts.meaning import ANCHORS, FACTS, IGNORE, KEYS, UNKNOWN, VALUE, Meaning, meaning_of
from transforms.reading.layouts.spec import BY_SYNONYMS, Layout, TableSpec
from transforms.vocabulary.headers import Headers, key
from transforms.vocabulary.numbers import parse_number
from transforms.vocabulary.runs import AVERAGE, split_run

MOST_ROWS = 3
# Such as 1, #2, 3A or C-4.
_SHORT_LABEL = re.compile(r"#?\d{1,2}[A-Za-z]?|(?:[A-Za-z][A-Za-z\d]{0,5}-){1,2}\d{1,2}[A-Za-z]?")


@dataclass(frozen=True)
class LoadPoint:
    name: str
    percent: str
    cell: int


@dataclass(frozen=True)
class Header:
    labels: tuple[str, ...]
    height: int
    layout: Layout
    spec: TableSpec
    score: float
    # Per column, where a row of loads heads the table.
    loads: tuple[LoadPoint | None, ...] = ()


@lru_cache(maxsize=20_000)
def is_data(text: str) -> bool:
    """A number, a non-detect or a mark for no value."""
    return bool(text) and (parse_number(text).kind != "unreadable" or bool(re.fullmatch(r"[-<\d][\d.,\s]*", text)))


def find_header(
    lines: Sequence[Sequence[str]], table_name: str, layouts: Sequence[Layout], headers: Headers
) -> Header | None:
    """The best header that starts on the first of these lines."""
    best = None
    for height in range(1, min(MOST_ROWS, len(lines)) + 1):
        rows = [list(line) for line in lines[:height]]
        if not any(rows[-1]):
            break
        rows = [_with_run_words(row, rows[:index], headers) for index, row in enumerate(rows)]
        is_text = not any(is_data(text) and not _is_header_word(text, headers) for row in rows for text in row)
        if height > 1 and (not is_text or _states_facts(lines[0], headers) or _ends_in_heading(rows, headers)):
            break
        found = claim(_labels(rows, headers), height, table_name, layouts, headers, by_synonyms=is_text)
        if found and (best is None or found.score > best.score):
            best = found
    return best or (_tests_across(lines, headers) if lines else None)


def claim(
    labels: Sequence[str],
    height: int,
    table_name: str,
    layouts: Sequence[Layout],
    headers: Headers,
    by_synonyms: bool = True,
) -> Header | None:
    for layout in layouts:
        for spec in layout.tables:
            # A name alone says which table, not which of its rows is the header.
            if not spec.rows and spec.fits(table_name, labels):
                listed = sum(spec.listed(label, headers) is not None for label in labels)
                if spec.headers or listed or not spec.columns:
                    return Header(tuple(labels), height, layout, spec, 1000 + listed)
    meanings = [meaning_of(label, headers) for label in labels if label and by_synonyms]
    if _is_header(meanings):
        return Header(tuple(labels), height, BY_SYNONYMS, BY_SYNONYMS.tables[0], sum(map(_worth, meanings)))
    return None


def _states_facts(texts: Sequence[str], headers: Headers) -> bool:
    """Such a line is never the upper row of the header under it."""
    if sum(map(bool, texts)) > 8:
        return False
    line = read_line(texts, 0, headers)
    values = [meaning_of(fact.text, headers).field for fact in line.facts if not fact.unit]
    return line.is_only_facts and bool(line.facts) and (line.has_colon or set(values) <= {UNKNOWN})


def _ends_in_heading(rows: Sequence[Sequence[str]], headers: Headers) -> bool:
    """A lone "Inlet" or "NOx" under an empty corner heads the rows below it, and is no column's name."""
    filled = [column for column, text in enumerate(rows[-1]) if text]
    if len(filled) > 1 or any(text for row in rows[:-1] for text in row[: filled[0] + 1]):
        return False
    return headers.role(rows[-1][filled[0]]) is None


def _is_header(meanings: Sequence[Meaning]) -> bool:
    fields = [meaning.field for meaning in meanings]
    values = [meaning for meaning in meanings if meaning.field == VALUE]
    if len(meanings) < 2:
        return False
    if any(value.run not in ("", AVERAGE) for value in values):
        return True
    if any(field in ANCHORS for field in fields) and values:
        # Two cells such as "Pollutant, NOx" are a fact.
        return len(meanings) > 2 or bool(values[0].unit or values[0].run or not values[0].is_known)
    anchors = sum(field in KEYS for field in fields) + sum(value.is_known and bool(value.unit) for value in values)
    if anchors > 1 and any(value.is_result and value.unit for value in values):
        return True
    facts = sum(field in (*KEYS, *FACTS) for field in fields)
    # Facts side by side alternate keys and values; a table of tests has its keys next to each other.
    adjacent = any(UNKNOWN not in pair for pair in pairwise(fields))
    return "test_id" in fields and facts >= 2 and adjacent and 2 * facts > len(fields) - facts


def _worth(meaning: Meaning) -> float:
    if meaning.field in (UNKNOWN, IGNORE):
        return 0
    if meaning.field != VALUE:
        return 2
    is_named = meaning.is_known or meaning.family in ("any", "concentration", "rate", "factor")
    return 1 + is_named + bool(meaning.unit) + bool(meaning.run) + meaning.is_known / 2 + bool(meaning.location) / 2


def _is_header_word(text: str, headers: Headers) -> bool:
    return headers.role(text) is not None


def _with_run_words(row: list[str], above: Sequence[list[str]], headers: Headers) -> list[str]:
    """Spell out run labels that stand bare: beside or under "Run", or counting up from a parameter column."""
    bare = [index for index, text in enumerate(row) if _is_bare_label(text, headers)]
    if len(bare) < 2 or len({row[index] for index in bare}) < 2:
        return row
    before = [headers.role(text) for text in row[: bare[0]] if text]
    over = [headers.role(text) for line in above for text in line[bare[0] : bare[-1] + 1] if text]
    counts_up = [row[index] for index in bare] == [str(number + 1) for number in range(len(bare))]
    has_average = any(headers.words["average"].fullmatch(text.rstrip(".")) for text in row[bare[-1] :])
    says_id = "id" in key(" ".join(row[: bare[0]])).split()
    if set(over) == {"run"}:
        for line in above:
            line[:] = ["" if headers.role(text) == "run" else text for text in line]
    elif "run" in before[:1] or ("test_id" in before[:1] and (has_average or (counts_up and not says_id))):
        row = ["Parameter" if headers.role(text) in ("run", "test_id") else text for text in row]
    elif not (counts_up and {"parameter", "pollutant"} & set(before)):
        return row
    return [f"Run {text.lstrip('#')}" if index in bare else text for index, text in enumerate(row)]


def _is_bare_label(text: str, headers: Headers) -> bool:
    return bool(_SHORT_LABEL.fullmatch(text)) and (text[0].isdigit() or meaning_of(text, headers).field == UNKNOWN)


def _tests_across(lines: Sequence[Sequence[str]], headers: Headers) -> Header | None:
    """ "Test ID, A, B" over rows of values. That row stays in the body, where it names each column's test."""
    if headers.role(next(filter(None, lines[0]), "")) != "test_id":
        return None
    roles = [headers.role(text) if text else "" for text in lines[0]]
    tests = [column for column, role in enumerate(roles) if role is None]
    if len(tests) < 2 or set(roles) - {"test_id", "unit", "", None}:
        return None
    if any(meaning_of(lines[0][column], headers).field != UNKNOWN for column in tests):
        return None
    label = roles.index("test_id")
    below = [line for line in lines[1:] if line[label] and all(line[column] for column in tests)]
    if not any(headers.role(line[label]) or headers.quantity(line[label]).is_known for line in below):
        return None
    labels = [{"test_id": "Parameter", "unit": "Unit", "": "", None: "Value"}[role] for role in roles]
    return Header(tuple(labels), 0, BY_SYNONYMS, BY_SYNONYMS.tables[0], 0)


def _labels(rows: Sequence[Sequence[str]], headers: Headers) -> list[str]:
    """Join each column's header rows. An upper cell also covers the empty cells to its right that have text below."""
    labels = list(rows[-1])
    for row in reversed(rows[:-1]):
        spread = ""
        for column, text in enumerate(row):
            spread = text or (spread if labels[column] else "")
            if text and not labels[column]:
                labels[column], spread = text, ""
            elif spread and spread != labels[column]:
                labels[column] = _joined(spread, labels[column], headers)
    return labels


def _joined(upper: str, lower: str, headers: Headers) -> str:
    """Leave out a group heading that says nothing about the value, such as "Gaseous pollutants"."""
    joined = f"{upper} {lower}"
    matters = split_run(upper, headers)[1] or headers.location(upper) or headers.words["not_emission"].search(upper)
    alone, together = meaning_of(lower, headers), meaning_of(joined, headers)
    if alone.field not in (VALUE, UNKNOWN, IGNORE) and together.field in (UNKNOWN, IGNORE):
        return lower
    if alone.run and not alone.name and together.field != VALUE and not matters:
        return lower
    return lower if not matters and alone.is_known and not together.is_known else joined
