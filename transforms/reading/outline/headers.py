"""Which rows are a table's header, and what each column's header says."""

from __future__ import annotations

import re
from collections.abc import Sequence

from transforms.reading.cues import word
from transforms.reading.labels.cells import is_blank, is_when, is_words
from transforms.reading.labels.runs import is_bare_run, tidy_run, without_asides
from transforms.reading.labels.tags import key_of, tag
from transforms.reading.model import FACTS
from transforms.reading.outline.captions import opens_caption
from transforms.reading.outline.pairs import read_pairs
from transforms.reading.outline.rows import Row
from transforms.vocabulary.headers import Headers
from warehouse.grid import Grid

MOST_HEADER_ROWS = 5
# A table's first figure is at most this many rows under its header.
_MOST_ROWS_TO_A_FIGURE = 14
_LONGEST_LABEL = 110
_NAMING_KEYS = ("run", "test_id", "parameter", "pollutant", "unit")
_PERCENT = re.compile(r"\d{1,3}(?:\.\d)? ?%|[1-4]/[24]")
_MARKS_A_KEY = re.compile(r"[:=]|\.{3}| \. \.")


def is_label(text: str, headers: Headers) -> bool:
    """Whether the text says something that a header says."""
    if len(text) > _LONGEST_LABEL or not is_words(text) or (len(text) == 1 and text != "%"):
        return False
    tags = tag(text, headers)
    if key_of(text, headers) or tags.unit or tags.run or (tags.location and len(tags.rest.split()) < 2):
        return True
    is_tagged = tags.role or tags.pollutant or tags.sort or tags.says_result or tags.facets
    return bool(is_tagged and len(tags.rest.split()) < 2) or headers.condition(tags.name, "", True) is not None


def heads_runs(row: Row, headers: Headers) -> bool:
    """Whether the row names runs across: "Run 1, Run 2", or bare labels beside a word that bears them out."""
    texts = [row.texts[at] for at in row.filled]
    words = [text for text in texts if is_words(text)]
    named = [tags.run for text in words if len(text) < 60 and (tags := tag(text, headers)).run[:1] not in ("", "(")]
    bare = [tidy_run(without_asides(text)) for text in texts if is_bare_run(text)]
    if any(not is_bare_run(row.texts[at]) and not row.texts[at].isalpha() for at in row.figures):
        return False
    if len(named) > 1 or (
        named and not row.figures and len(texts) > 1 and all(is_label(text, headers) for text in texts)
    ):
        return True
    if len(set(bare)) < 2:
        return False
    if is_bare_run(texts[0]) and row.filled[0] == 0 and len(bare) < 3:
        return False
    corner = "" if is_bare_run(texts[0]) else key_of(texts[0], headers) or "other"
    has_average = any(word("average").search(text) for text in texts[1:])
    counts_up = bare[:3] == ["1", "2", "3"][: len(bare)]
    return (
        corner == "run"
        or (corner == "test_id" and (counts_up or has_average))
        or (counts_up and corner in ("", *_NAMING_KEYS))
        or (counts_up and len(bare) > 2 and any(key_of(text, headers) == "parameter" for text in words))
        or has_average
    )


def heads_loads(row: Row, headers: Headers) -> bool:
    """Such as "Load, 100%, 75%", or shares under no label at all."""
    shares = [at for at in row.filled if _PERCENT.fullmatch(row.texts[at])]
    others = [row.texts[at] for at in row.filled if at not in shares]
    if len({row.texts[at] for at in shares}) < 2 or set(row.figures) - set(shares):
        return False
    return not others or any(
        re.search(r"(?i)\bload\b", text) or key_of(text, headers) in _NAMING_KEYS for text in others
    )


def is_line_of_pairs(row: Row, headers: Headers) -> bool:
    """Keys with their values, rather than a header or a row of a table."""
    texts = [row.texts[at] for at in row.filled]
    # With no mark after a key, a line of three figures in a row is a table's.
    if len(row.figures) > 2 and row.figures[-1] - row.figures[-3] == 2 and not _MARKS_A_KEY.search(" ".join(texts)):
        return False
    found = read_pairs(texts, range(len(texts)), headers)
    if not found.pairs:
        return False
    if found.has_colon and found.is_only_pairs and len(row.figures) <= len({pair.label for pair in found.pairs}):
        return True
    keys = [key_of(pair.label, headers) for pair in found.pairs]
    facts = [pair for pair, key in zip(found.pairs, keys, strict=True) if key not in ("", "parameter", "ignore")]
    values_are_labels = not found.has_colon and any(
        _is_header_cell(pair.text, key, headers) for pair, key in zip(found.pairs, keys, strict=True)
    )
    pairs_up = (
        len(texts) % 2 == 0
        and 4 * len(found.pairs) >= len(texts)
        and len({pair.label for pair in found.pairs}) == len(found.pairs)
    )
    return (
        bool(facts)
        and not values_are_labels
        and pairs_up
        and (found.is_only_pairs or not row.figures)
        and len(texts) <= 8
    )


def _is_header_cell(text: str, key: str, headers: Headers) -> bool:
    """Whether what follows a key is the next column's header, and not the key's value."""
    if key_of(text, headers) not in ("", key) and not _names_a_thing(text):
        return True
    if not is_words(text):
        return False
    tags = tag(text, headers)
    is_measured = (tags.pollutant and not tags.rest) or headers.condition(tags.name, "", True)
    has_unit = (
        tags.unit
        and (len(tags.rest.split()) < 1 + (not tags.unit.istitle()) or key in ("run", "test_id"))
        and not re.search(r"\d ?" + re.escape(tags.unit), text)
        and key != "unit"
    )
    is_heading = not tags.rest and not tags.facets and (tags.says_result or tags.role or tags.sort)
    return bool(
        (tags.run and key != "run")
        or has_unit
        or is_heading
        or (is_measured and key in ("run", "test_id", "test_date", "facility", "source_id"))
    )


def _names_a_thing(text: str) -> bool:
    """ "Boiler" or "Mill" heads a column, but is also a source type or a name."""
    return bool(
        re.fullmatch(r"(?i)boiler|engine|turbine|kiln|furnace|heater|dryer|stack|mill|landfill|generator", text)
    )


def is_strong_header(row: Row, headers: Headers) -> bool:
    """A header on its own words, whatever stands under it."""
    if len(row.filled) < 2 or row.count > 1:
        return False
    if heads_runs(row, headers):
        return True
    if row.figures or any(is_when(row.texts[at]) for at in row.filled[:1]):
        return False
    labels = sum(is_label(row.texts[at], headers) for at in row.filled)
    return labels >= 2 and 2 * labels >= len(row.filled) and not is_line_of_pairs(row, headers)


def header_at(rows: Sequence[Row], at: int, headers: Headers, is_inside_table: bool) -> int:
    """How many rows from this one on are a header; 0 if none starts here."""
    row = rows[at]
    if len(row.filled) == 2 and opens_caption(row.texts[row.filled[0]]):
        return 0  # a caption that a comma has split
    is_loads = not is_inside_table and heads_loads(row, headers)
    if len(row.filled) < 2 or row.count > 1 or (row.figures and not is_loads and not heads_runs(row, headers)):
        return 0
    is_strong = (
        is_loads
        or is_strong_header(row, headers)
        or _tops_a_header(rows[at : at + 2], headers)
        or (not is_inside_table and _stands_over_figures(rows[at : at + 3], headers))
    )
    is_title = (
        any(re.search(r"\b(?:for|with)$", text) for text in row.texts)
        and at + 1 < len(rows)
        and is_strong_header(rows[at + 1], headers)
    )
    if is_title or (
        not is_strong and (is_line_of_pairs(row, headers) or any(len(text) > _LONGEST_LABEL for text in row.texts))
    ):
        return 0
    height = 1
    while (
        height < MOST_HEADER_ROWS
        and at + height < len(rows)
        and _goes_on(rows[at : at + height], rows[at + height], headers)
    ):
        height += 1
    height += 2 * _are_times_over_units(rows[at + height : at + height + 2], headers)
    is_strong = is_strong or any(is_strong_header(each, headers) for each in rows[at + 1 : at + height])
    below = [each for each in rows[at + height : at + height + _MOST_ROWS_TO_A_FIGURE] if not each.is_rule]
    below = below[: next((number for number, each in enumerate(below) if each.starts_sheet), len(below))]
    if is_strong:
        keys = [key_of(row.texts[column], headers) for column in row.filled]
        lists_tests = sum(map(bool, keys)) > 1 and below and below[0].grid == row.grid and len(below[0].filled) > 1
        return height if lists_tests or any(each.figures for each in below) else 0
    first = next((each for each in below[:3] if len(each.filled) > 1), None)
    if first is None or first.grid != row.grid or is_line_of_pairs(first, headers):
        return 0
    above = rows[at - 1] if at else row
    if (
        len(row.filled) == 2
        and (above.grid, above.row + 1, above.filled) == (row.grid, row.row, row.filled)
        and is_line_of_pairs(above, headers)
    ):
        return 0  # one more key and value, though the key is not known
    headed = {column for each in rows[at : at + height] for column in each.filled}
    needed = 1 if any(is_label(row.texts[column], headers) for column in row.filled[1:]) else 2
    return height if len(headed & set(first.figures)) >= needed or _is_dates(row) else 0


def merged_header_height(rows: Sequence[Row], grid: Grid) -> int:
    """How many rows a table's first cells are merged over, if they hold words and the next figures; else 0."""
    first = rows[0]
    depths = (
        [span.bottom + 1 for span in grid.spans if span.top == 0 < span.bottom]
        if first.row == 0 and grid.is_table
        else []
    )
    height = sum(row.grid == first.grid and row.row < max(depths) for row in rows) if len(depths) > 1 else 0
    is_header = (
        0 < height < len(rows) and not any(row.figures for row in rows[:height]) and len(rows[height].figures) > 1
    )
    return height if is_header else 0


def _stands_over_figures(rows: Sequence[Row], headers: Headers) -> bool:
    """Words with figures side by side under them are a header, even if they could be read as keys and values."""
    row, *below = rows
    if (
        len(row.filled) < 3
        or row.figures
        or any(":" in text for text in row.texts)
        or not is_line_of_pairs(row, headers)
    ):
        return False
    return bool(below) and all(
        each.grid == row.grid
        and not each.after_gap
        and any(at in row.filled and at + 1 in row.filled and at + 1 in each.figures for at in each.figures)
        for each in below[:1]
    )


def _tops_a_header(rows: Sequence[Row], headers: Headers) -> bool:
    """A row such as "Run, Process, NOx" may look like keys and values, but the header under it has an empty corner."""
    row, below = rows[0], rows[-1]
    if (
        below.grid != row.grid
        or below.row != row.row + 1
        or below.texts[row.filled[0]]
        or any(":" in text for text in row.texts)
    ):
        return False
    return key_of(row.texts[row.filled[0]], headers) in _NAMING_KEYS and is_strong_header(below, headers)


def _are_times_over_units(rows: Sequence[Row], headers: Headers) -> bool:
    """The runs' times may stand within a header, between the runs' names and their units."""
    if len(rows) < 2 or rows[0].grid != rows[1].grid or rows[1].figures or len(rows[1].filled) < 2:
        return False
    times, units = rows
    return (
        bool(times.filled)
        and key_of(times.texts[times.filled[0]], headers) in ("ignore", "test_date")
        and units.filled[0] > times.filled[0]
        and all(tag(units.texts[at], headers).unit for at in units.filled)
    )


def _is_dates(row: Row) -> bool:
    return sum(is_when(row.texts[at]) for at in row.filled) > 1


def _goes_on(above: Sequence[Row], row: Row, headers: Headers) -> bool:
    """Whether the row is one more of the header."""
    if row.grid != above[-1].grid or row.count > 1:
        return False
    if row.is_rule:
        return True
    if heads_runs(row, headers) or (heads_loads(row, headers) and not any(heads_runs(each, headers) for each in above)):
        return True
    corner = min(_label_column(each, headers) for each in above if each.filled)
    if row.figures or row.after_gap or (len(row.filled) == 1 and row.filled[0] <= corner):
        return False
    texts = [row.texts[at] for at in row.filled if not is_blank(row.texts[at])]
    if texts and key_of(texts[0], headers) in ("ignore", "test_date") and any(map(is_when, texts)):
        return False
    if row.filled[0] > corner:
        is_heading = (
            len(row.filled) == 1
            and not any(each.texts[row.filled[0]] for each in above)
            and not tag(texts[0], headers).unit
        )
        return not is_heading
    over = " ".join(each.texts[row.filled[0]] for each in above)
    if (
        texts
        and key_of(texts[0], headers) in FACTS
        and key_of(over, headers)
        and not key_of(f"{over} {texts[0]}", headers)
    ):
        return False
    if any(heads_runs(each, headers) for each in above) and key_of(texts[0] if texts else "", headers) not in (
        "parameter",
        "pollutant",
        "unit",
    ):
        return len(texts) > 2 and all(tag(text, headers).unit for text in texts[1:])
    return (
        not is_line_of_pairs(row, headers)
        and 2 * sum(is_label(text, headers) for text in texts) > len(texts)
        and not any(map(is_when, texts))
    )


def _label_column(row: Row, headers: Headers) -> int:
    """Where the rows' labels stand: under the header's first cell, unless that already heads values."""
    text = row.texts[row.filled[0]]
    tags = tag(text, headers)
    heads_values = not key_of(text, headers) and (
        tags.run or tags.unit or tags.pollutant or tags.facets or is_bare_run(text)
    )
    return row.filled[0] - bool(heads_values and row.filled[0])
