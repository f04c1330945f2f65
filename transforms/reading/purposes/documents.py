"""What a whole document seems to be, by its title and its words."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from transforms.reading.cues import cues, first_cue
from transforms.reading.labels.tags import key_of, tag
from transforms.reading.model import Fact, Table
from transforms.reading.outline.captions import is_heading, is_sentence
from transforms.reading.outline.document import Document
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.runs import AVERAGE

_MOST_TITLE_LINES, _MOST_TABLES = 12, 20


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


def kind_of(document: Document, source: Source, headers: Headers) -> DocumentKind:
    evidence = cues("evidence")
    opening = document.lines[: document.opening][:_MOST_TITLE_LINES]
    first_page = source.grids[opening[0].grid].page if opening else None
    titles: list[str] = []
    for line in opening:
        is_subject = evidence["subject"].match(line.text)
        if source.grids[line.grid].page != first_page or (is_heading(line.text) and titles):
            break
        if is_subject or (line not in document.keyed_lines and not is_sentence(line.text)):
            titles.append(line.text)
    seems = title = ""
    has_runs = any(_names_runs(table, source, headers) for table in document.tables[:_MOST_TABLES])
    for text in titles:
        name, words = first_cue("documents", text)
        if not name and not has_runs:
            name, words = first_cue("documents_without_runs", text)
        report = evidence["report_title"].search(text)
        if report and (not name or report.start() < text.find(words)) and name != "a plant monitor's report":
            break
        if name:
            seems, title = name, text
            break
    text = " ".join(line.text for line in (*document.lines[:400], *document.running_heads))
    # A printout of an analyzer test opens with its calibration, and goes on to its results.
    if seems == "a calibration record" and re.search(r"(?i)\blbs?/(?:hr|MMBtu)", text):
        seems = title = ""
    if (
        not seems
        and not has_runs
        and (coming := evidence["to_come"].search(text))
        and not evidence["made"].search(text)
    ):
        seems, title = "about a test that is still to come", coming[0]
    labels = " ".join(each for table in document.tables[:_MOST_TABLES] for line in table.header for each in line)
    return DocumentKind(
        seems,
        title,
        bool(evidence["tested"].search(f"{text} {labels}")),
        any(map(evidence["data_sheet"].search, titles)),
        bool(evidence["relative_accuracy"].search(text)),
        len({str(table.header[-1:]) for table in document.tables if not table.is_form}) == 1,
    )


def _names_runs(table: Table, source: Source, headers: Headers) -> bool:
    labels = [*(text for line in table.header for text in line), *source.pool.distinct(table.codes[:_MOST_TABLES, 0])]
    return any(key_of(text, headers) == "run" or tag(text, headers).run not in ("", AVERAGE) for text in labels)


def is_vendor_sheet(kind: DocumentKind, facts: Sequence[dict[str, Fact]]) -> bool:
    """A maker's figures are given load by load, for a model rather than for a source at a facility."""
    is_by_load = len(facts) > 1 and all(
        re.search(r"(?i)load|standby|prime|%|mode", each["mode"].text) if "mode" in each else False for each in facts
    )
    is_of_a_site = any(
        each.keys() & {"source_id", "test_date"} or ("facility" in each and each["facility"].label.count(" ") < 2)
        for each in facts
    )
    return bool(facts) and (
        (kind.is_data_sheet and is_by_load) or (is_by_load and not is_of_a_site and not kind.tells_of_a_test)
    )
