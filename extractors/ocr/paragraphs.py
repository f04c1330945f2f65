"""Running text takes longest to read and holds no results, so a page without a table has its paragraphs skipped."""

from __future__ import annotations

from extractors.ocr.phrases import Phrase, Sheet
from extractors.ocr.words import read_phrases

# In ems.
SHORTEST_LINE = 22
FEWEST_LINES = 3


def worth_reading(sheet: Sheet) -> list[Phrase]:
    """Every phrase of a page that may hold a table. Of any other, the headings and lists of facts."""
    if _has_rows(sheet.phrases):
        return sheet.phrases
    skipped: set[Phrase] = set()
    for paragraph in _paragraphs(sheet.phrases):
        # Tightly set figures and long facts can have a paragraph's shape, so one line is read to make sure.
        (words,) = read_phrases(sheet, [paragraph[len(paragraph) // 2]], more=())
        texts = [word.text for word in words]
        if sum(text.islower() for text in texts) > 0.6 * len(texts) and not any(":" in text for text in texts):
            skipped.update(paragraph)
    return [phrase for phrase in sheet.phrases if phrase not in skipped]


def _has_rows(phrases: list[Phrase]) -> bool:
    """Whether two lines or more have a short phrase well to the right of another."""
    boxes = [(phrase.box, phrase.em) for phrase in phrases]
    rows = set()
    for box, em in boxes:
        before = [other.right for other, _ in boxes if other.left < box.left and abs(other.y - box.y) < 0.5 * em]
        if box.width < 10 * em and before and box.left - max(before) > 1.5 * em:
            rows.add(round(box.y / em))
    return len(rows) >= 2


def _paragraphs(phrases: list[Phrase]) -> list[list[Phrase]]:
    stacks: list[list[Phrase]] = []
    for phrase in sorted((p for p in phrases if p.box.width > SHORTEST_LINE * p.em), key=lambda p: p.baseline):
        box = phrase.box
        for stack in reversed(stacks[-3:]):
            last = stack[-1].box
            if box.y - last.y < 2.6 * phrase.em and box.shared_width(last) > 0.8 * max(box.width, last.width):
                stack.append(phrase)
                break
        else:
            stacks.append([phrase])
    return [stack for stack in stacks if len(stack) >= FEWEST_LINES]
