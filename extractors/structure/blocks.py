"""Find the runs of lines that may be tables without drawn cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import takewhile

from extractors.structure import wording
from extractors.structure.fringes import is_stop, lines_above, lines_below
from extractors.structure.header import starts_with_data
from extractors.structure.lines import Line, find_lines, has_values, ruled_across, states_facts
from extractors.structure.model import SIDE_BY_SIDE, Box, Rule, Word
from extractors.structure.prose import find_prose, is_wordy
from extractors.structure.stacked import SAMPLE_ROWS, crossings, keeps_columns, starts_another

# In ems: the tallest white band inside a table.
MOST_GAP = 3.2
# Headings and wrapped text that may come between two rows.
MOST_LOOSE_LINES = 5
# In ems: the widest white band under a section's heading, and how far right of its rows it may start.
HEADING_GAP, HEADING_INDENT = 1.2, 0.5
# In ems: the least room for labels between the start of such a heading and the rows' second column.
LABEL_ROOM = 3
# A paragraph or an obstacle ends a block if it covers this share of the block's width.
BLOCKING_SHARE = 0.3
# A loose line is a sentence if it covers this share of the block's width and has this many spaces.
SENTENCE_SHARE, SENTENCE_SPACES = 0.7, 7
# In lines, counting the title or the break itself: how far to look for a header, and for more rows.
TITLE_LOOKAHEAD, BREAK_LOOKAHEAD = 4, 3
# In phrases. A narrower block is not trimmed, and under a wider one even a pair with a value may be a footer.
NARROW_TABLE = 3
# In words. A last line of two phrases is a note if the second is running text of this length.
SHORTEST_NOTE = 8
# In ems: the least white band that sets facts apart from a header under them.
FACTS_GAP = 0.8


def find_blocks(
    words: Sequence[Word], rules: Sequence[Rule], obstacles: Sequence[Box], middle: float
) -> Iterator[list[Line]]:
    """Yield each run of a page's lines that may be a table, from the top. `middle` is the x of the page's centre.

    No block reaches across a paragraph or an obstacle.
    """
    everything = find_lines(words, rules)
    prose = find_prose(everything, rules)
    barriers = [*obstacles, *(phrase.box for phrase in prose)]
    kept = [word for line in everything for phrase in line.phrases if phrase not in prose for word in phrase.words]
    lines = find_lines(kept, rules)
    start = floor = 0
    while start < len(lines):
        if not _is_row(lines[start]):
            start += 1
            continue
        end = _last_row(lines, start, barriers) + 1
        first, last = _trimmed(lines, start, end, rules)
        if first > floor and _is_section_heading(lines[first - 1], lines[first]):
            first -= 1
        else:
            first -= lines_above(lines[floor:first], lines[first:last], rules, middle)
        last += lines_below(lines[last:], lines[first:last], rules)
        yield lines[first:last]
        start = last
        floor = last if last - first > 1 else floor


def _is_row(line: Line) -> bool:
    texts = [phrase.text for phrase in line.phrases]
    if len(texts) < 2 or is_stop(line) or states_facts(texts):
        return False
    if len(texts) == 2 and texts[1].startswith("= "):
        return False
    return not (len(texts) == 2 and wording.is_list_marker(texts[0]) and not line.phrases[1].is_value)


def _is_section_heading(line: Line, row: Line) -> bool:
    """Whether the line heads rows that have no header, as at the top of a continued table."""
    em = row.box.height
    close = row.box.top - line.box.bottom < HEADING_GAP * em and line.box.left < row.box.left + HEADING_INDENT * em
    headless = (
        len(row.phrases) > 2 and starts_with_data(row) and row.phrases[1].box.left > line.box.left + LABEL_ROOM * em
    )
    return close and headless and len(line.phrases) == 1 and wording.is_heading(line.text)


def _last_row(lines: Sequence[Line], start: int, barriers: Sequence[Box]) -> int:
    """The index of the last row of the block that opens at `start`."""
    last, box = start, lines[start].box
    rows = [lines[start]]
    for index in range(start + 1, len(lines)):
        line, before = lines[index], lines[index - 1]
        em = max(line.words[0].box.height, before.words[0].box.height)
        gap = (line.box.top - before.box.bottom) / em
        blocked = any(
            before.box.y < b.y < line.box.y and b.shared_width(box) > BLOCKING_SHARE * box.width for b in barriers
        )
        if blocked or is_stop(line) or gap > 2 * MOST_GAP:
            break
        is_row = _is_row(line)
        if not is_row and wording.is_title(line.text) and _header_follows(lines[index + 1 : index + TITLE_LOOKAHEAD]):
            break
        sentence = (
            not is_row
            and line.box.shared_width(box) > SENTENCE_SHARE * box.width
            and line.text.count(" ") >= SENTENCE_SPACES
        )
        if (gap > MOST_GAP or sentence) and not _resumes(lines[index : index + BREAK_LOOKAHEAD], rows):
            break
        if is_row:
            set_off = gap > 1 or any(_stands_alone(lines[n - 1 : n + 2]) for n in range(last + 1, index))
            if set_off and starts_another(_coming_rows(lines[index:]), rows):
                break
            rows.append(line)
            last, box = index, Box.around([box, line.box])
        elif index - last > MOST_LOOSE_LINES and (crossings(line, rows) or line.box.left < box.left + em):
            break
    return last


def _header_follows(lines: Sequence[Line]) -> bool:
    row = next(filter(_is_row, lines), None)
    return row is not None and not starts_with_data(row)


def _stands_alone(lines: Sequence[Line]) -> bool:
    """Whether the middle one of three lines is not level with either neighbour, as a centred cell's text is."""
    above, line, below = (each.box for each in lines)
    return max(line.shared_height(above), line.shared_height(below)) < SIDE_BY_SIDE * line.height


def _coming_rows(lines: Sequence[Line]) -> list[Line]:
    """The first line, and the rows that follow it before the next caption."""
    later = takewhile(lambda line: not (is_stop(line) or wording.is_title(line.text)), lines[1 : 2 * SAMPLE_ROWS])
    return [lines[0], *filter(_is_row, later)]


def _resumes(lines: Sequence[Line], rows: Sequence[Line]) -> bool:
    """Whether more data in the same columns follows a wide gap or a long heading."""
    row = next(filter(_is_row, lines), None)
    return row is not None and len(row.phrases) > 2 and starts_with_data(row) and keeps_columns(row, rows)


def _trimmed(lines: Sequence[Line], start: int, end: int, rules: Sequence[Rule]) -> tuple[int, int]:
    """Leave out running heads above the table's top rule, and notes and footers under its last row."""
    rows = [line for line in lines[start:end] if _is_row(line)]
    widest = max(len(row.phrases) for row in rows)
    if widest < NARROW_TABLE or len(rows) < 2:
        return start, end
    box = Box.around(row.box for row in rows if len(row.phrases) > 2)
    while end - start > 2:
        line, before = lines[end - 1], lines[end - 2]
        apart = line.box.top - before.box.bottom > line.box.height or ruled_across(before.box, line.box, rules, box)
        stray = (
            len(line.phrases) == 2
            and (not has_values(line) or widest > NARROW_TABLE)
            and apart
            and crossings(line, rows)
        )
        if _is_row(line) and not stray and not (len(line.phrases) == 2 and is_wordy(line.phrases[1], SHORTEST_NOTE)):
            break
        end -= 1
    full = next(index for index in range(start, end + 1) if index == end or len(lines[index].phrases) > 2)
    if start < full < end and _are_facts(lines[start:full], lines[full], rules):
        return full, end
    first, second = lines[start], lines[start + 1]
    if len(first.phrases) == 2 and first.box.left < box.left + first.box.height:
        apart = second.box.top - first.box.bottom > first.box.height
        outside = first.box.right > box.right + 2 * first.box.height
        if apart and (outside or crossings(first, rows) or not _is_row(second)):
            start = next(index for index in range(start + 1, end) if _is_row(lines[index]))
    return start, end


def _are_facts(lines: Sequence[Line], header: Line, rules: Sequence[Rule]) -> bool:
    """Whether these are keys and values, written without colons, over a wider table with a header of its own."""
    em = header.box.height
    labelled = all(line.box.left < header.phrases[0].box.right for line in lines)
    apart = header.box.top - lines[-1].box.bottom > FACTS_GAP * em or ruled_across(
        lines[-1].box, header.box, rules, header.box
    )
    return labelled and apart and _is_row(lines[-1]) and not starts_with_data(header)
