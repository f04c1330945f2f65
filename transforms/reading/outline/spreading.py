"""Setting a header's texts over every column that they cover."""

from __future__ import annotations

from collections.abc import Sequence

from transforms.reading.labels.cells import is_blank
from transforms.reading.labels.runs import is_bare_run
from transforms.reading.labels.tags import Tags, key_of, tag
from transforms.reading.outline.rows import Row
from transforms.vocabulary.headers import Headers
from warehouse.grid import Grid


def spread_header(rows: Sequence[Row], grid: Grid, headers: Headers) -> list[list[str]]:
    """Each header row with a text over every column that it covers."""
    rows = [row for row in rows if not row.is_rule]
    lines = [["" if is_blank(text) and text.strip("-=_ ") == "" else text for text in row.texts] for row in rows]
    for number in reversed(range(len(rows))):
        row, line = rows[number], lines[number]
        spans = [span for span in grid.spans if span.top == row.row and span.right > span.left]
        for span in spans:
            left, right = span.left - row.left, min(span.right + 1 - row.left, len(line))
            if 0 <= left < len(line):
                line[left:right] = [line[left]] * (right - left)
        below = [" ".join(filter(None, texts)) for texts in zip(*lines[number + 1 :], strict=True)]
        if below:
            # A centred text may be merged over only some of its group.
            lines[number] = _by_repeats(line, below) or (line if spans else _rightwards(line, below, headers))
    return lines


def _by_repeats(line: list[str], below: list[str]) -> list[str] | None:
    """Where the labels below come in like groups, each group takes the one text that stands over it."""
    first = next((text for text in below if text and below.count(text) > 1), None)
    starts = [at for at, text in enumerate(below) if text == first]
    if len(starts) < 2:
        return None
    size = starts[-1] - starts[-2]
    groups = [
        range(start, min(stop, len(line))) for start, stop in zip(starts, [*starts[1:], starts[-1] + size], strict=True)
    ]
    over = [list(dict.fromkeys(filter(None, (line[at] for at in group)))) for group in groups]
    if any(len(texts) != 1 for texts in over):
        return None
    spread = list(line)
    for group, (text,) in zip(groups, over, strict=True):
        spread[group.start : group.stop] = [text] * len(group)
    return spread


def _rightwards(line: list[str], below: list[str], headers: Headers) -> list[str]:
    spread, carried = list(line), ""
    for at, text in enumerate(line):
        if text:
            carried = text if below[at] else ""
        elif carried and below[at] and _is_under(tag(carried, headers), below[at], headers):
            spread[at] = carried
        else:
            carried = ""
    # A text centred over a row of runs covers them all.
    runs = [at for at, text in enumerate(below) if text and (is_bare_run(text) or tag(text, headers).run)]
    if len(over := {line[at] for at in runs} - {""}) == 1 and len(runs) > 1:
        for at in runs:
            spread[at] = next(iter(over))
    return spread


def _is_under(upper: Tags, lower: str, headers: Headers) -> bool:
    tags = tag(lower, headers)
    if key_of(lower, headers) not in ("", "limit", "flag") or (key_of(upper.text, headers) not in ("", "run")):
        return False
    if upper.location or upper.facets or upper.run or (upper.unit and not tags.unit):
        return True
    return not (tags.pollutant or tags.rest or (upper.role and not tags.unit)) or is_bare_run(lower)
