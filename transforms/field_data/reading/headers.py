"""The header of a table of field data: which columns are runs, keys, symbols and averages."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from transforms.field_data.reading.labels import quantities_named, read_label, word
from transforms.field_data.reading.numbers import Number, number_in
from transforms.reading.labels.cells import DATE, TIME, is_blank, is_plain_number, is_when
from transforms.reading.labels.runs import is_bare_run, run_number, split_named_run, tidy_run, without_asides
from transforms.reading.labels.tags import key_of
from transforms.vocabulary.headers import Headers
from warehouse.grid import Grid

_SUMMARY = re.compile(
    r"(?i)(?:(?:\d|three|test|run|series|overall)[ -]?(?:run )?)?(?:average|avg|ave|av|mean)s?\.?(?: \(.*\))?"
)
_NO_FIGURES = re.compile(r"(?i).*\b(?:limits?|allowable|criteri\w+|spec\w*|required|permit\w*|standard$)\b.*")
# Where a process works in batches, each run samples one and is named for it.
_BATCH = "batch|cremation|cycle|heat|melt|charge|burn"
_NUMBERED_BATCH = re.compile(rf"(?i)(?:{_BATCH}) (?:no\.? ?|#)?(\d)")
_RUN_KEY = re.compile(
    rf"(?i)(?:test |sample )?(?:(?:run|test|repetition|replicate)s?|{_BATCH})\.? ?(?:no\.?|number|#|id)?:?"
)
_SYMBOL = re.compile(r"(?i)vm|tm|ts|pb|pbar|cp|dn|y|yd|as|vs|qsd?|md|ms|bws|vlc|ps|pg|theta|vm ?\(?std\)?|mn|qa")
_KEY_COLUMN = re.compile(r"(?i)\b(?:no|number|#|impinger|container|trial|item|line|sample|id|minute)\b|^$")
_REMARK = re.compile(r"(?i)remarks?|notes?|comments?|status|pass.*|result|source|basis|equation|formula|reference")
_GAS = re.compile(r"\b(?:[CNS]?O2|N2|H2O|NH3|CH4)\b")
_FEWEST_SYMBOLS = 3
# Any other key, such as "Plant", opens a line of facts.
_HEADS_A_TABLE = ("", "run", "parameter", "pollutant", "test_id", "test_date", "ignore")


@dataclass
class Header:
    width: int
    labels: dict[int, str]  # without their runs
    corner: str = ""
    runs: dict[int, str] = field(default_factory=dict)
    # Columns whose numbers name a row, and those of averages or limits.
    keys: set[int] = field(default_factory=set)
    summaries: set[int] = field(default_factory=set)
    run_column: int = -1
    symbols: int = -1
    is_traverse: bool = False
    periods: dict[str, str] = field(default_factory=dict)
    # No row of figures has come yet, so another row of words is more of the header.
    is_open: bool = True

    def is_remark(self, column: int) -> bool:
        return column in self.summaries or (column > 1 and bool(_REMARK.fullmatch(self.labels.get(column, ""))))

    def covers(self, texts: Sequence[str], figures: Mapping[int, Number], is_in_a_table: bool) -> bool:
        """Whether a row is one of this table's, and not a line of keys and values."""
        values = [at for at in figures if at not in self.keys]
        if self.runs:
            return any(at in self.runs for at in values) and (is_in_a_table or len(values) >= len(self.runs))
        between = [
            text for at, text in enumerate(texts) if values and values[0] < at < values[-1] and at not in figures
        ]
        has_second_key = any(quantities_named(read_label(text)) for text in between if len(text) > 5)
        is_lone_pair = len(values) == 1 and sum(map(bool, texts)) == 2 and len(self.labels) > 3 and values[0] == 1
        is_headed = all(self.labels.get(at) for at in values[1:]) and bool(values)
        return is_in_a_table and is_headed and not has_second_key and not is_lone_pair

    def run_of_period(self, period: str) -> str:
        """Rows that give only their times are runs in their order."""
        return self.periods.setdefault(period, str(len(self.periods) + 1))

    def run_of_row(self, words: Mapping[int, str]) -> str:
        own = words.get(self.run_column, "")
        if own and is_bare_run(own):
            return number_of(without_asides(own))
        if any(_SUMMARY.fullmatch(text) for text in words.values()) and self.run_column >= 0:
            return NO_RUN
        return next(filter(None, map(run_in, words.values())), "")


# Of a row of averages, or of anything else that is about no one run and does not hold for each.
NO_RUN = "-"


def number_of(run: str) -> str:
    """ "2" of "Run Two", "M5-2" and "R2"."""
    return run_number(tidy_run(run))


@lru_cache(maxsize=50_000)
def run_in(text: str) -> str:
    """The run that a title or label names, if it names one."""
    if is_plain_number(text):
        return ""
    if batch := _NUMBERED_BATCH.fullmatch(text):
        return batch[1]
    run = split_named_run(TIME.sub(" ", DATE.sub(" ", re.sub(r"(?i)(?<=no\.)|(?<=no):", " ", text))))[1]
    return number_of(run) if run else ""


def runs_across(texts: Sequence[str]) -> dict[int, str]:
    """The run that each column of a header row is for; empty unless there are two or more."""
    named = {at: run for at, text in enumerate(texts) if len(text) < 50 and (run := run_in(text))}
    if len(set(named.values())) > 1:
        return named
    bare = {at: number_of(without_asides(text)) for at, text in enumerate(texts) if at and text and is_bare_run(text)}
    bare = {at: run for at, run in bare.items() if not _GAS.search(texts[at]) and not read_label(texts[at]).kind}
    if len(bare) < 2:
        return {}
    others = [text for at, text in enumerate(texts) if text and at not in bare]
    numbers = [int(run) for run in bare.values() if run.isdigit()]
    is_counted = (
        len(numbers) == len(bare) > 1 and numbers == sorted(set(numbers)) and numbers[-1] - numbers[0] < len(bare) + 2
    )
    says_so = any(_RUN_KEY.fullmatch(text) for text in others)
    is_plain = not any(map(number_in, others)) and not any(quantities_named(read_label(text)) for text in others)
    has_one_stem = len({re.sub(r"\d+\D*$", "", texts[at]) for at in bare}) == 1
    is_first = numbers[:1] == [1] and len(bare) > 2 and has_one_stem
    return (
        bare if (says_so and len(set(bare.values())) == len(bare) > 1) or (is_counted and is_plain and is_first) else {}
    )


def is_header(
    texts: Sequence[str],
    figures: Mapping[int, Number],
    below: Sequence[Sequence[str]],
    current: Header | None,
    is_in_a_table: bool,
    headers: Headers,
) -> bool:
    """Whether a row heads the rows under it."""
    if runs_across(texts):
        return True
    filled = [text for text in texts if text and not is_blank(text)]
    if figures or len(filled) < 2 or not is_in_a_table or any(is_when(text) and len(text) < 14 for text in filled[1:]):
        return False
    has_units = sum(bool(read_label(text).kind) for text in filled[1:]) > 1
    if key_of(filled[0].rstrip(":"), headers) not in _HEADS_A_TABLE and not has_units:
        return False
    if filled[0].endswith(":") or any(text.startswith("=") for text in filled):
        return False
    columns = {at for at, text in enumerate(texts) if text}
    has_figures_below = any(number_in(row[at]) for row in below for at in columns if at < len(row) and at)
    if current and not current.is_open:
        known = sum(bool(read_label(text).kind or quantities_named(read_label(text))) for text in filled[1:])
        is_value_row = len(set(filled[1:])) < len(filled) - 1 or (
            bool(current.runs)
            and columns >= current.runs.keys()
            and not known
            and len(filled) <= len(current.labels)
            and _is_one_kind(filled[1:])
        )
        return has_figures_below and not is_value_row
    return has_figures_below


def _is_one_kind(texts: Sequence[str]) -> bool:
    """Such as the IDs of three filters, or the answers to one question."""
    return len({re.sub(r"\d+", "", text) for text in texts}) == 1 or all(
        len(text.split()) == 1 and not text.istitle() for text in texts
    )


def read_header(grid: Grid, rows: Sequence[Sequence[str]], row: int, above: Header | None, headers: Headers) -> Header:
    """The header that a row gives, joined to the header row `above` it."""
    texts = list(rows[row])
    for span in (span for span in grid.spans if span.top == row):
        # What spans from the first column is the table's title.
        text = texts[span.left] if span.left or span.right == 0 else ""
        texts[span.left : span.right + 1] = [text] * (span.right + 1 - span.left)
    runs = runs_across(texts)
    labels = {at: _without_run(text) if at in runs else text for at, text in enumerate(texts) if text}
    if above:
        upper = _spread(above, labels)
        runs = runs or {at: above.runs[start] for at, start in upper.items() if start in above.runs}
        # Words with a figure are a line of facts that was set into the header.
        tops = {at: _without_facts(above.labels[start]) for at, start in upper.items()}
        labels = {at: f"{tops.get(at, '')} {labels.get(at, '')}".strip() for at in sorted({*labels, *upper})}
    header = Header(len(texts), labels, runs=runs)
    first = min(labels, default=0)
    header.corner = labels.get(first, "") if first not in runs else ""
    for at, label in labels.items():
        if at not in runs and at > first and (_NO_FIGURES.fullmatch(label) or (runs and _SUMMARY.fullmatch(label))):
            header.summaries.add(at)
        elif not runs and (_RUN_KEY.fullmatch(label) or key_of(label, headers) == "run") and header.run_column < 0:
            header.run_column = at
            header.keys.add(at)
        elif not runs and at <= first + 1 and word("point").search(label.lower()) and not read_label(label).kind:
            header.is_traverse = True
            header.keys.add(at)
        elif at == first and at not in runs and _KEY_COLUMN.search(label) and not read_label(label).kind:
            header.keys.add(at)
    for at in range(min(3, len(texts))):
        if (
            sum(bool(_SYMBOL.fullmatch(each[at])) and each[at] != "pg" for each in rows[row + 1 : row + 60])
            >= _FEWEST_SYMBOLS
        ):
            is_described = any(
                len(each[other].split()) > 2
                for each in rows[row + 1 : row + 9]
                for other in range(min(3, len(texts)))
                if other != at
            )
            header.symbols = at if is_described else header.symbols
    return header


def _without_run(text: str) -> str:
    return "" if not run_in(text) or _NUMBERED_BATCH.fullmatch(text) else split_named_run(text)[0].strip()


def _spread(above: Header, labels: Mapping[int, str]) -> dict[int, int]:
    """For each column, the column of the upper row's text that stands over it."""
    starts = sorted(above.labels)
    is_sparse = 2 * len(starts) <= len(labels) + 1
    spread = {at: max((start for start in starts if start <= at), default=-1) for at in labels} if is_sparse else {}
    return {at: start for at, start in spread.items() if start > 0} | {at: at for at in starts}


def _without_facts(text: str) -> str:
    """The words after the last figure or time: "O2 PCT" of "09:15 TO 10:15 O2 PCT", none of "FLOW 21180 DSCFM"."""
    *before, after = re.split(r"\d\d:\d\d|\d+\.\d+|\d{4,}", text)
    return after.strip() if not before or read_label(after).words.split()[:1] not in ([], ["standard"], ["at"]) else ""
