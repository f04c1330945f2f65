"""Telling "Source: State test files 2019", which says where a table's figures come from, from "Source: Boiler 2"."""

from __future__ import annotations

import re

from transforms.reading.cues import cues, plain_words
from transforms.reading.labels.facets import split_facets

# The field of a fact that cites. It is no fact of any test.
CITATION = "citation"
# A phrase is about what it names before its first aside or preposition.
_END_OF_SUBJECT = re.compile(r"[,;(\[]| [-–—] | (?:for|of|on|from|at|in|by|per|with|see) ")
_YEAR = re.compile(r"(?<![\w#/.-])(?<!^)(?:19[4-9]\d|20[0-4]\d)[a-z]?(?!\w| ?(?:b?hp|kW|MW|rpm))")
# Such as "B2", "EU 003", "7" or "GT".
_CODE = re.compile(r"(?:[A-Za-z]{0,5}[ #-]{0,2}\d[\w./-]*|[A-Z]{1,2})\.?")


def is_citation(label: str, text: str, is_table_note: bool = False) -> bool:
    """Whether a key and its value cite a document or its author.

    A name that is neither a document's nor a source's, such as "Acme Environmental", cites only in a table's notes.
    """
    key = plain_words(label)
    if _cue("always").fullmatch(key):
        return True
    if not _cue("either").fullmatch(key):
        return False
    subject = _END_OF_SUBJECT.split(text)[0]
    document, equipment = _last_end(_cue("document"), subject), _equipment_end(subject)
    if document or equipment:
        return document >= equipment  # "Boiler 2 test report" is a report, and "Data center engine" an engine
    if _cue("document").search(text):
        return True
    if _equipment_end(text):
        return False
    if _cue("publisher").search(text) or _YEAR.search(text):
        return True
    return is_table_note and not _CODE.fullmatch(text)


def _cue(name: str) -> re.Pattern[str]:
    return cues("citations")[name]


def _last_end(pattern: re.Pattern[str], text: str) -> int:
    return max((found.end() for found in pattern.finditer(text)), default=0)


def _equipment_end(text: str) -> int:
    """Where the last name of a source, a control device or a stack ends; 0 if the text has none."""
    kinds = (*cues("source_type", "facts.toml").values(), *cues("control_device", "facts.toml").values())
    ends = [_last_end(pattern, text) for pattern in (*kinds, cues("sources")["nouns"], _cue("equipment"))]
    tags = [facet.words for facet in split_facets(text)[0] if facet.is_source and facet.words in text]
    return max(ends + [text.rindex(words) + len(words) for words in tags])
