"""Find the runs of lines that may be tables without drawn cells."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

from extractors.structure import wording
from extractors.structure.columns import lines_up
from extractors.structure.header import starts_with_data
from extractors.structure.lines import Line, find_lines, has_values, ruled_across, states_facts
from extractors.structure.model import Box, Rule, Word
from extractors.structure.prose import find_prose, is_wordy

# In ems: the tallest white band inside a table.
MOST_GAP = 3.2
# Headings and wrapped text that may come between two rows.
MOST_LOOSE_LINES = 5


def find_blocks(words: Sequence[Word], rules: Sequence[Rule], obstacles: Sequence[Box]) -> Iterator[list[Line]]:
    """From the top of the page. No block reaches across a paragraph or one of the obstacles."""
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
            first -= _lines_above(lines[floor:first], lines[first:last], rules)
        last += _lines_below(lines[last:], lines[first:last], rules)
        yield lines[first:last]
        start = last
        floor = last if last - first > 1 else floor


def _is_row(line: Line) -> bool:
    texts = [phrase.text for phrase in line.phrases]
    if len(texts) < 2 or _is_stop(line) or states_facts(texts):
        return False
    return not (len(texts) == 2 and wording.is_list_marker(texts[0]) and not line.phrases[1].is_value)


def _is_section_heading(line: Line, row: Line) -> bool:
    """Whether the line heads rows that have no header, as at the top of a continued table."""
    em = row.box.height
    close = row.box.top - line.box.bottom < 1.2 * em and line.box.left < row.box.left + 0.5 * em
    headless = len(row.phrases) > 2 and starts_with_data(row) and row.phrases[1].box.left > line.box.left + 3 * em
    return close and headless and len(line.phrases) == 1 and wording.is_heading(line.text)


def _is_stop(line: Line) -> bool:
    running_head = len(line.phrases) <= 3 and any(wording.is_page_label(phrase.text) for phrase in line.phrases)
    return running_head or wording.is_caption(line.text) or wording.is_note(line.text)


def _last_row(lines: Sequence[Line], start: int, barriers: Sequence[Box]) -> int:
    last, box = start, lines[start].box
    rows = [lines[start]]
    for index in range(start + 1, len(lines)):
        line, before = lines[index], lines[index - 1]
        em = max(line.words[0].box.height, before.words[0].box.height)
        gap = (line.box.top - before.box.bottom) / em
        blocked = any(before.box.y < b.y < line.box.y and b.shared_width(box) > 0.3 * box.width for b in barriers)
        if blocked or _is_stop(line) or gap > 2 * MOST_GAP:
            break
        is_row = _is_row(line)
        sentence = not is_row and line.box.shared_width(box) > 0.7 * box.width and line.text.count(" ") >= 7
        if (gap > MOST_GAP or sentence) and not _resumes(lines[index : index + 3], rows):
            break
        if is_row:
            if (gap > 1 or index > last + 1) and _starts_another(line, rows):
                break
            rows.append(line)
            last, box = index, Box.around([box, line.box])
        elif index - last > MOST_LOOSE_LINES and (_crossings(line, rows) or line.box.left < box.left + em):
            break
    return last


def _resumes(lines: Sequence[Line], rows: Sequence[Line]) -> bool:
    """Whether more data in the same columns follows a wide gap or a long heading."""
    row = next(filter(_is_row, lines), None)
    return row is not None and len(row.phrases) > 2 and starts_with_data(row) and _keeps_columns(row, rows)


def _keeps_columns(line: Line, rows: Sequence[Line]) -> bool:
    boxes = [phrase.box for row in rows[-6:] for phrase in row.phrases[1:]]
    return all(any(lines_up(phrase.box, box, 0.4 * box.height) for box in boxes) for phrase in line.phrases[1:])


def _crossings(line: Line, rows: Sequence[Line]) -> int:
    """How many of the line's phrases bridge a gap of the fullest recent row."""
    model = max(rows[-6:], key=lambda row: len(row.phrases))
    return sum(
        any(phrase.box.left < a.box.right and b.box.left < phrase.box.right for a, b in pairwise(model.phrases))
        for phrase in line.phrases
    )


def _starts_another(line: Line, rows: Sequence[Line]) -> bool:
    """Whether a row that is set off from the rows before it belongs to something else."""
    data = [row for row in rows[1:] if has_values(row)]
    if len(data) < 2:
        return False
    if line.phrases[0].text == rows[0].phrases[0].text and not has_values(rows[0]):
        return True
    if not has_values(line) and len(line.phrases) > 2 and len(data) > 0.6 * len(rows):
        sparse = len(line.phrases) < max(len(row.phrases) for row in data) and _keeps_columns(line, rows)
        return not sparse and len({phrase.text for phrase in line.phrases}) == len(line.phrases)
    return _crossings(line, rows) >= max(2, len(line.phrases) / 2)


def _trimmed(lines: Sequence[Line], start: int, end: int, rules: Sequence[Rule]) -> tuple[int, int]:
    """Leave out running heads above the table's top rule, and notes and footers under its last row."""
    rows = [line for line in lines[start:end] if _is_row(line)]
    widest = max(len(row.phrases) for row in rows)
    if widest < 3 or len(rows) < 2:
        return start, end
    box = Box.around(row.box for row in rows if len(row.phrases) > 2)
    while end - start > 2:
        line, before = lines[end - 1], lines[end - 2]
        apart = line.box.top - before.box.bottom > line.box.height or ruled_across(before.box, line.box, rules, box)
        stray = len(line.phrases) == 2 and (not has_values(line) or widest > 3) and apart and _crossings(line, rows)
        if _is_row(line) and not stray and not (len(line.phrases) == 2 and is_wordy(line.phrases[1], 8)):
            break
        end -= 1
    full = next(index for index in range(start, end + 1) if index == end or len(lines[index].phrases) > 2)
    if start < full < end and _are_facts(lines[start:full], lines[full], rules):
        return full, end
    first, second = lines[start], lines[start + 1]
    if len(first.phrases) == 2 and first.box.left < box.left + first.box.height:
        apart = second.box.top - first.box.bottom > first.box.height
        outside = first.box.right > box.right + 2 * first.box.height
        if apart and (outside or _crossings(first, rows) or not _is_row(second)):
            start = next(index for index in range(start + 1, end) if _is_row(lines[index]))
    return start, end


def _are_facts(lines: Sequence[Line], header: Line, rules: Sequence[Rule]) -> bool:
    """Whether these are keys and values, written without colons, over a wider table with a header of its own."""
    em = header.box.height
    labelled = all(line.box.left < header.phrases[0].box.right for line in lines)
    apart = header.box.top - lines[-1].box.bottom > 0.8 * em or ruled_across(
        lines[-1].box, header.box, rules, header.box
    )
    return labelled and apart and _is_row(lines[-1]) and not starts_with_data(header)


def _lines_above(above: Sequence[Line], block: Sequence[Line], rules: Sequence[Rule]) -> int:
    """How many of the lone phrases over a block are the top of its header."""
    box = Box.around(line.box for line in block)
    label_end = max(block, key=lambda line: len(line.phrases)).phrases[0].box.right
    count, sure, below = 0, True, block[0]
    for number, line in enumerate(reversed(above[-5:])):
        em = line.words[0].box.height
        gap = (below.box.top - line.box.bottom) / em
        if ruled_across(line.box, below.box, rules, box, 0.95):
            return number
        outside = line.box.left < box.left - 3 * em or line.box.right > box.right + 3 * em
        if gap > 1.5 or outside or _is_stop(line) or states_facts([p.text for p in line.phrases]):
            break
        if line.box.left < label_end and _crossings(line, block):
            break
        titled = abs(line.box.x - box.x) < 1.5 * em and _crossings(line, block)
        underlined = ruled_across(line.box, below.box, rules, line.box)
        sure = sure and line.box.left > label_end and not titled and (gap < 0.7 or underlined)
        count, below = count + sure, line
    else:
        return count
    top = Box(0, below.box.top - 3 * below.box.height, 0, below.box.top)
    return number if ruled_across(top, below.box, rules, box, 0.95) else count


def _lines_below(below: Sequence[Line], block: Sequence[Line], rules: Sequence[Rule]) -> int:
    """How many of the lone phrases under a block are the rest of its last row."""
    box = Box.around(line.box for line in block)
    before = block[-1]
    for number, line in enumerate(below):
        close = line.box.top - before.box.bottom < 0.5 * line.box.height
        if not close or len(line.phrases) > 1 or _is_stop(line) or ruled_across(before.box, line.box, rules, box):
            return number
        over = [phrase for phrase in before.phrases if phrase.box.shared_width(line.box) > 0]
        if len(over) != 1 or _crossings(line, block) or not wording.runs_on(over[0].text, line.text):
            return number
        before = line
    return len(below)
