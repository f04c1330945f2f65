"""What a whole document seems to be, by its title and its words."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from transforms.reading.cues import cues, first_cue
from transforms.reading.model import Fact
from transforms.reading.outline.captions import is_heading, is_sentence
from transforms.reading.outline.document import Document
from transforms.reading.source import Source

_MOST_TITLE_LINES = 12


@dataclass(frozen=True)
class DocumentKind:
    # Such as "a test protocol", for a document that holds no test; and the title that says so.
    seems: str = ""
    title: str = ""
    tells_of_a_test: bool = False
    is_data_sheet: bool = False
    is_relative_accuracy: bool = False
    # All its tables have one header, so none is there for comparison with another.
    is_one_table: bool = False


def kind_of(document: Document, source: Source) -> DocumentKind:
    evidence = cues("evidence")
    opening = document.lines[: document.opening][:_MOST_TITLE_LINES]
    first_page = source.grids[opening[0].grid].page if opening else None
    titles = []
    for line in opening:
        is_subject = evidence["subject"].match(line.text)
        if source.grids[line.grid].page != first_page or (is_heading(line.text) and titles):
            break
        if is_subject or (line not in document.keyed_lines and not is_sentence(line.text)):
            titles.append(line.text)
    seems = title = ""
    for text in titles:
        name, words = first_cue("documents", text)
        report = evidence["report_title"].search(text)
        if report and (not name or report.start() < text.find(words)) and name != "a plant monitor's report":
            break
        if name:
            seems, title = name, text
            break
    text = " ".join(line.text for line in (*document.lines[:400], *document.running_heads))
    labels = " ".join(each for table in document.tables[:20] for line in table.header for each in line)
    return DocumentKind(
        seems,
        title,
        bool(evidence["tested"].search(f"{text} {labels}")),
        any(map(evidence["data_sheet"].search, titles)),
        bool(evidence["relative_accuracy"].search(text)),
        len({str(table.header[-1:]) for table in document.tables if not table.is_form}) == 1,
    )


def is_vendor_sheet(kind: DocumentKind, facts: Sequence[dict[str, Fact]]) -> bool:
    """A maker's figures are given load by load, for a model rather than for a source at a facility."""
    is_by_load = len(facts) > 1 and all(re.search(r"(?i)load|standby|prime|%|mode", each["mode"].text) if "mode" in each else False for each in facts)
    is_of_a_site = any(each.keys() & {"source_id", "test_date"} or ("facility" in each and each["facility"].label.count(" ") < 2) for each in facts)
    return bool(facts) and ((kind.is_data_sheet and is_by_load) or (is_by_load and not is_of_a_site and not kind.tells_of_a_test))
