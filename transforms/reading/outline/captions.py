"""The lines that belong to a table: its caption, its notes and the heading of its section."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from transforms.reading.cues import cues
from transforms.reading.model import Line

_CAPTION = re.compile(
    r"(?i)(?:table|exhibit)[ .]*(?:no\.? ?)?[A-Z]{0,3}[-.]?(?:\d[\w.-]*|[IVX]+\b|[A-Z]\b)[.:)]?(?: +(.*))?$"
)
_NUMBERED = re.compile(
    r"(?:(?i:section|part|chapter) \w{1,3}[.:]?|\d{1,2}(?:\.\d{1,2})*\.?|[IVX]{1,4}\.|[A-H]\.\d\S*) +[A-Z][A-Za-z]{2}"
)
_NOTE = re.compile(
    r"(?i:notes?|remarks?|source|legend|key)\b ?[:\d]|\*(?!.*\*$)|[†‡<^]|\(?[a-h]\)? +[A-Z<]|\(\d\) |\S+"
    r"(?: \S+){0,3} = "
)
_LEADS = re.compile(r"(?i)\b(?:follow\w*|below|table|results?|values|figures|rates)\b|:$")
_MOST_CAPTION_LINES, _MOST_NOTE_LINES, _MOST_TITLE_WORDS = 7, 14, 16


def opens_caption(text: str) -> bool:
    """ "Table 3. Results", but not "Table 3 gives the results"."""
    found = _CAPTION.match(text)
    return bool(found and not re.match(r"[a-z]{2}", found[1] or ""))


def is_heading(text: str) -> bool:
    is_numbered = _NUMBERED.match(text) or cues("evidence")["appendix"].match(text)
    return bool(is_numbered) and len(text.split()) <= _MOST_TITLE_WORDS and not is_sentence(text)


def is_sentence(text: str) -> bool:
    """A line of a paragraph, rather than a title or a label."""
    words = text.split()
    small = sum(
        each.lower() in ("the", "was", "were", "is", "are", "a", "that", "has", "have", "be", "it", "we", "by", "with")
        for each in words
    )
    ends = text.endswith(".") and not re.search(r"\b(?:[A-Z]\w{0,3}|hr|in|lbs?|ft|min|no)\.$", text)
    return (
        (ends and (len(words) > 4 or words[0].islower()))
        or len(words) > _MOST_TITLE_WORDS
        or (small > 1 and len(words) > 8)
    )


def caption_among(lines: Sequence[Line], is_pairs: Callable[[Line], bool]) -> list[Line]:
    """Of the lines between a table and the one before, those that are its caption."""
    recent = [line for line in lines if not is_pairs(line) or opens_caption(line.text)][-_MOST_CAPTION_LINES:]
    opening = next((at for at in reversed(range(len(recent))) if opens_caption(recent[at].text)), None)
    if opening is not None and not any(is_heading(line.text) for line in recent[opening + 1 :]):
        return recent[opening:]
    caption: list[Line] = []
    for line in reversed(lines[-2 * _MOST_CAPTION_LINES :]):
        if is_pairs(line) and not caption:
            continue
        if is_pairs(line) or is_sentence(line.text) or _NOTE.match(line.text) or len(caption) == _MOST_CAPTION_LINES:
            break
        caption.insert(0, line)
        if is_heading(line.text):
            break
    return caption or [line for line in recent[-1:] if line.text.endswith(":")]


def notes_among(lines: Sequence[Line], next_caption: Sequence[Line]) -> list[Line]:
    """Of the lines after a table, those up to the next heading or caption."""
    notes = []
    for line in lines[:_MOST_NOTE_LINES]:
        if line in next_caption or is_heading(line.text) or opens_caption(line.text):
            break
        notes.append(line)
    return notes


def lead_among(lines: Sequence[Line], caption: Sequence[Line]) -> str:
    """The sentence that leads into a table, such as "The results follow, in lb/hr"."""
    before = [line.text for line in lines[-_MOST_CAPTION_LINES:] if line not in caption][-3:]
    if not any(map(is_sentence, before[-2:])) or any(map(is_heading, [*before[-1:], *(line.text for line in caption)])):
        return ""
    sentences = re.split(r"(?<=[a-z)]\.) +(?=[A-Z])", " ".join(before))[-2:]
    return next((each for each in reversed(sentences) if _LEADS.search(each)), "")
