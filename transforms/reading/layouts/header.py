"""The header, of up to three rows, that a layout claims."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from transforms.reading.facts.keyed import facts_of
from transforms.reading.labels.cells import is_data
from transforms.reading.layouts.meaning import IGNORE, UNKNOWN, VALUE, meaning_of
from transforms.reading.layouts.spec import Layout, TableSpec
from transforms.reading.outline.pairs import read_pairs
from transforms.vocabulary.headers import Headers, key
from transforms.vocabulary.runs import split_run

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
        found = claim(_labels(rows, headers), height, table_name, layouts, headers)
        if found and (best is None or found.score > best.score):
            best = found
    return best


def claim(
    labels: Sequence[str],
    height: int,
    table_name: str,
    layouts: Sequence[Layout],
    headers: Headers,
) -> Header | None:
    for layout in layouts:
        for spec in layout.tables:
            # A name alone says which table, not which of its rows is the header.
            if not spec.rows and spec.fits(table_name, labels):
                listed = sum(spec.listed(label, headers) is not None for label in labels)
                if spec.headers or listed or not spec.columns:
                    return Header(tuple(labels), height, layout, spec, 1000 + listed)
    return None


def _states_facts(texts: Sequence[str], headers: Headers) -> bool:
    """Such a line is never the upper row of the header under it."""
    if sum(map(bool, texts)) > 8:
        return False
    line = read_pairs(texts, range(len(texts)), headers)
    facts = facts_of(line.pairs, headers)
    values = [meaning_of(fact.text, headers).field for fact in facts if not fact.unit]
    return line.is_only_pairs and bool(facts) and (line.has_colon or set(values) <= {UNKNOWN})


def _ends_in_heading(rows: Sequence[Sequence[str]], headers: Headers) -> bool:
    """A lone "Inlet" or "NOx" under an empty corner heads the rows below it, and is no column's name."""
    filled = [column for column, text in enumerate(rows[-1]) if text]
    if len(filled) > 1 or any(text for row in rows[:-1] for text in row[: filled[0] + 1]):
        return False
    return headers.role(rows[-1][filled[0]]) is None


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
