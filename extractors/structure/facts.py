"""Blocks of keys and values that have no rules: telling them from headers, and mending their wrapped values."""

from __future__ import annotations

from collections.abc import Sequence

from extractors.structure import wording
from extractors.structure.lines import Line, Phrase
from extractors.structure.rows import TIGHTER

# In words.
LONGEST_KEY = 6
LONGEST_VALUE_LINE = 8  # more is a paragraph beside its heading
# In ems: how far the left sides of one column's entries may differ.
ALIGNED = 0.3
# In ems: the widest white band between the lines of one value.
LINE_GAP = 0.6
# The most keys and values, together, in one line.
MOST_PHRASES = 6
# In ems. A line that overlaps its neighbour's height by more is part of a value that wraps around its key.
AROUND_KEY = 0.2
# Type sizes that differ by less than this share are the same.
SAME_SIZE = 0.1


def are_keyed(lines: Sequence[Line]) -> bool:
    """Whether the lines are "key  value" or "key  value  key  value", one under the other and aligned left."""
    left = min((line.box.left for line in lines), default=0)
    rows = [line.phrases for line in lines if len(line.phrases) > 1 and line.box.left < left + line.box.height]
    if len(rows) < 2:
        return False
    model = max(rows, key=len)
    aligned = all(any(_aligned(phrase, other) for other in model) for row in rows for phrase in row)
    paired = [row for row in rows if len(row) % 2 == 0]
    keyed = all(_is_key(key) for row in paired for key in row[::2])
    return aligned and keyed and len(model) <= MOST_PHRASES and len(paired) > len(rows) / 2


def _is_key(phrase: Phrase) -> bool:
    return phrase.length <= LONGEST_KEY and phrase.text[0].isupper() and not phrase.is_value


def _aligned(first: Phrase, second: Phrase) -> bool:
    return abs(first.box.left - second.box.left) < ALIGNED * first.words[0].box.height


def join_wrapped_values(lines: Sequence[Line]) -> list[Line]:
    """Take lines of loose text, and return them with each value that wraps around its key moved to the key's line."""
    joined = list(lines)
    index = 0
    while index < len(joined):
        host = _host(joined, index)
        if host is None:
            index += 1
            continue
        joined[host] = _with(joined[host], joined[index])
        del joined[index]
        index = max(0, index - 1)
    return joined


def _host(lines: Sequence[Line], index: int) -> int | None:
    """The neighbour whose value the line is a part of."""
    line = lines[index]
    if any(phrase.is_value or phrase.length > LONGEST_VALUE_LINE for phrase in line.phrases):
        return None
    hosts = [n for n in (index - 1, index + 1) if 0 <= n < len(lines) and _could_hold(lines[n], line)]
    for host in hosts:
        if lines[host].box.shared_height(line.box) > AROUND_KEY * line.words[0].box.height:
            return host
    for host in hosts:
        upper, lower = (lines[n] for n in sorted((host, index)))
        pairs = [(above, below) for above in upper.phrases for below in lower.phrases if _aligned(above, below)]
        if len(pairs) == len(line.phrases) and all(wording.runs_on(a.text, b.text) for a, b in pairs):
            return host
    # Failing that, the line is the top of the next value if it is aligned with it and stands apart from all else.
    if index + 1 in hosts and all(any(_aligned(a, b) for b in lines[index + 1].phrases[1:]) for a in line.phrases):
        before = line.box.top - lines[index - 1].box.bottom if index else line.box.height
        if lines[index + 1].box.top - line.box.bottom < before - TIGHTER * line.box.height:
            return index + 1
    return None


def _could_hold(host: Line, line: Line) -> bool:
    key, em = host.phrases[0], line.words[0].box.height
    close = host.box.shared_height(line.box) > -LINE_GAP * em
    under = [other for phrase in line.phrases for other in host.phrases if other.box.shared_width(phrase.box) > 0]
    keyed = _is_key(key) and (len(host.phrases) > 1 or key.text.endswith(":") or _same_size(key, line))
    return (
        close
        and keyed
        and line.box.left > key.box.right
        and not any(other.is_value or other.length > 2 * LONGEST_VALUE_LINE for other in under)
    )


def _same_size(key: Phrase, line: Line) -> bool:
    return abs(key.words[0].box.height / line.words[0].box.height - 1) < SAME_SIZE


def _with(host: Line, line: Line) -> Line:
    phrases = list(host.phrases)
    for phrase in line.phrases:
        over = [other for other in phrases if other.box.shared_width(phrase.box) > 0]
        words = [word for part in sorted([*over, phrase], key=lambda part: part.box.top) for word in part.words]
        phrases = [*(other for other in phrases if other not in over), Phrase(words)]
    return Line(sorted(phrases, key=lambda phrase: phrase.box.left))
