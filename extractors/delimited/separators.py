"""Finds the field separator."""

import re
from collections import Counter

from warehouse.errors import UsageError

# On a tie the earlier wins: commas turn up inside numbers and names, tabs hardly ever.
SEPARATORS = "\t;|,"
SAMPLE_LINES = 200
QUOTED = re.compile(r'(?:^|(?<=[\t;|,\r\n])) *"(?:[^"]|"")*"')
DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d)")


def given_separator(option: str) -> str:
    separator = {"tab": "\t", "\\t": "\t"}.get(option.lower(), option)
    if len(separator) != 1 or not separator.isascii() or separator in '"\r\n':
        raise UsageError(f"{option!r} cannot separate fields. Give one character, such as ';', or the word tab.")
    return separator


def find_separator(sample: str) -> str | None:
    """The mark that splits the most lines alike, or None for prose and single columns."""
    lines = [
        line for line in re.split(r"[\r\n]+", QUOTED.sub("q", sample), maxsplit=SAMPLE_LINES)[:SAMPLE_LINES] if line
    ]
    scores = {separator: _score(lines, separator) for separator in SEPARATORS}
    best = max(scores, key=scores.__getitem__)
    if not scores[best] or (best in ",;" and _is_prose(lines, best)):
        return None
    if best == ",":
        # Decimal commas can be as regular as the separator, but they stand between digits.
        bare = _score([DECIMAL_COMMA.sub("", line) for line in lines], ",")
        rival = max(SEPARATORS[:-1], key=scores.__getitem__)
        if scores[rival] > max(bare, scores[best] / 2):
            return rival
    return best


def _score(lines: list[str], separator: str) -> float:
    """Lines that share their number of fields with others count in full, lone ones a little; all alike, double."""
    widths = Counter(count for line in lines if (count := line.count(separator)))
    # Wide tables count for more, so that a few "Key,value" lines or a comma in each name do not outvote them.
    score = sum((n if n > 1 else 0.3) * (1 if width > 1 else 0.6) for width, n in widths.items())
    if len(lines) == 1:
        return score * lines[0].count(separator)
    return 2 * score if len(lines) in widths.values() else score


def _is_prose(lines: list[str], mark: str) -> bool:
    """In sentences a space follows every comma, and the commas fall irregularly between runs of words."""
    text = "\n".join(lines)
    if re.search(rf"{mark}(?![ \n]|\d{{3}}\b|$)", text):
        return False
    counts = Counter(line.count(mark) for line in lines)
    width, alike = counts.most_common(1)[0]
    if width and alike > max(1, 0.8 * len(lines)):
        return False
    return len(text.split()) > 3.5 * (text.count(mark) + len(lines))
