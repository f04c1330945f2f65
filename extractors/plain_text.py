"""Tells delimited records from text that was typed or printed for people to read."""

import re
from collections import Counter
from itertools import pairwise
from pathlib import Path

from extractors.delimited import SEPARATOR_LINE, read_delimited
from extractors.delimited.separators import QUOTED, SAMPLE_LINES, find_separator, given_separator
from extractors.encodings import wide_encoding
from extractors.options import ReadOptions
from warehouse.grid import Grid

SAMPLE_BYTES = 65536
DELIMITED_SUFFIXES = (".csv", ".tsv")
LETTER_CUE = re.compile(r"\s*(?:(?:subject|re)\s*:|dear |sincerely|(?:very truly )?yours\b|memorandum\b)", re.I)
# A sentence has at least this many words on a line, and this many for each comma.
LEAST_WORDS, WORDS_PER_MARK = 6, 2
# So many lines that are split alike make an export, whatever notes come with them.
MANY_RECORDS = 50
MOST_LINES = 0.8  # as a share


def read_plain_text(path: Path, options: ReadOptions) -> list[Grid]:
    """One grid of records, or a document's text and tables."""
    if path.suffix.lower() not in DELIMITED_SUFFIXES:
        with path.open("rb") as file:
            head = file.read(SAMPLE_BYTES)
        sample = head.decode(wide_encoding(head) or "utf-8", "replace").removeprefix("\ufeff")
        is_told = bool(options.separator and given_separator(options.separator) in sample)
        if not is_told and not SEPARATOR_LINE.match(sample.encode()) and is_typed(sample):
            from extractors.typed import read_typed

            return read_typed(path, options)
    return read_delimited(path, options)


def is_typed(sample: str) -> bool:
    """Whether text is prose or laid out with spaces. In doubt it is delimited."""
    lines = [line for line in QUOTED.sub("q", sample).splitlines() if line.strip()][:SAMPLE_LINES]
    mark = find_separator(sample)
    if mark is None:
        return any(len(line.split()) > 1 for line in lines)
    spaced = {line for line in lines if _is_spaced(line, mark)}
    prose = {line for line in lines if _is_sentence(line, mark)}
    records = [line for line in lines if mark in line.strip() and line not in spaced and line not in prose]
    if mark in "\t|":
        is_letter = _is_letter(lines, prose) and len(records) < MANY_RECORDS
        return is_letter or sum(line in spaced for line in lines) > 2 * len(records)
    tight = Counter(line.count(mark) for line in records if _has_tight_mark(line, mark))
    # A lone such line is a header if most others have as many marks.
    counts = Counter(line.count(mark) for line in lines)
    if any(found > 1 or counts[marks] > MOST_LINES * len(lines) for marks, found in tight.items()):
        return False
    alike = Counter(line.count(mark) for line in lines if mark in line and line not in spaced)
    if max(alike.values(), default=0) > max(1, MOST_LINES * len(lines)) or _has_spaced_records(records, mark):
        return False
    return _is_letter(lines, prose) or sum(line in spaced or line in prose for line in lines) > len(records)


def _has_spaced_records(records: list[str], mark: str) -> bool:
    """Whether lines such as "1, 2.5, 12" repeat. A date and an address have fewer marks, or more words."""
    brief = [line for line in records if len(line.split()) < WORDS_PER_MARK * (line.count(mark) + 1)]
    return any(marks > 1 and lines > 2 for marks, lines in Counter(line.count(mark) for line in brief).items())


def _has_tight_mark(line: str, mark: str) -> bool:
    """Whether a mark has no space after it, other than in a figure that stands alone, such as 12,500."""
    bare = re.sub(r"(?<= )[(<$]?\d{1,3}(?:,\d{3}|,\d\d?)(?![\d,])", "", line)
    return bool(re.search(rf"{mark}\S", bare))


def _is_spaced(line: str, mark: str) -> bool:
    """Whether wide gaps or dot leaders part the line more often than the mark does. Padding of the mark is no gap."""
    if mark in "\t|" and mark in line.strip():
        return False
    other = rf"[^\s{re.escape(mark)}]"
    gaps = len(re.findall(rf"{other}(?: {{2,}}| ?\.{{4,}} ?)(?={other})", line))
    tight = len(re.findall(rf"(?<!\d){re.escape(mark)}\S|{re.escape(mark)}[^\s\d]", line))
    return gaps > tight and not re.search(r"\d,[\d.]*\.\d+,|\.\d+,\d", line)


def _is_sentence(line: str, mark: str) -> bool:
    words = line.split()
    if mark in "\t|":
        return len(words) >= LEAST_WORDS and mark not in line.strip()
    is_tight = re.search(rf"[^\W\d]{mark}[^\s\"']|{mark}[^\W\d]|{mark}{mark}", line)
    return len(words) >= max(LEAST_WORDS, WORDS_PER_MARK * line.count(mark)) and not is_tight


def _is_letter(lines: list[str], prose: set[str]) -> bool:
    """Whether there are the forms of a letter, or sentences that run on from line to line, as no export's notes do."""
    cues = sum(bool(LETTER_CUE.match(line)) for line in lines)
    run_on = sum(above in prose and line in prose and line.lstrip()[0].islower() for above, line in pairwise(lines))
    return bool(prose) and cues + run_on >= 2
