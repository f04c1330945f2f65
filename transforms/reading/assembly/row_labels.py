"""What each row of a table says: its own labels, and what headings and earlier rows lend it."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from transforms.columns import Array, group, last_marked
from transforms.reading.cues import word
from transforms.reading.labels.cells import is_blank, is_figure
from transforms.reading.labels.facets import contradict
from transforms.reading.labels.measures import condition_of
from transforms.reading.labels.names import family_of, looks_chemical
from transforms.reading.labels.runs import split_marks
from transforms.reading.labels.tags import Tags, spell_out_places, tag
from transforms.reading.model import FACTS, KEYS, UNUSED, VALUE, Shape, Table
from transforms.reading.outline.captions import is_sentence
from transforms.reading.source import Source, cell_place
from transforms.vocabulary.headers import RESULT_KINDS, Headers
from transforms.vocabulary.units import parse_unit

# Rows of a longer table are independent of each other, and are worked on as whole columns.
MOST_ROWS_IN_TURN = 20_000
_MOST_LABELS_SEARCHED, _LEAST_SYMBOLS = 200, 3
_DITTOS = ('"', "''", "″", "do", "do.", "ditto", "〃")
_LABELS = (*KEYS, "pollutant", "parameter", "location", "method", "run")


@dataclass
class RowLabels:
    # The table's texts with dittos filled in, by column, and the row that each came from.
    codes: dict[int, Array]
    source_rows: dict[int, Array]
    is_heading: Array
    # Each row's entry in `tags`, which holds its own tags and those that it is lent.
    kinds: Array
    tags: list[tuple[Tags, Tags]]
    # The row of the heading in force, or -1.
    heading: Array


def read_row_labels(table: Table, shape: Shape, caption: Tags, source: Source, headers: Headers) -> RowLabels:
    is_heading = _heading_rows(table, shape, source)
    codes, source_rows = {}, {}
    for at, column in enumerate(shape.columns):
        if column.role not in (VALUE, "ignore", "taken"):
            source_rows[at] = _dittos(table, shape, at, is_heading, source)
            codes[at] = table.codes[:, at] if source_rows[at] is None else table.codes[source_rows[at], at]
    named = [codes[at] for at in shape.all("pollutant", "parameter", "basis")]
    texts = source.pool.texts
    by_row = named + [
        codes[at] for at in shape.all("method")[:1] if any(text.endswith("202") for text in shape.columns[at].sample)
    ]
    own_ids, firsts = group(*by_row) if named else (np.zeros(table.height, np.int64), np.zeros(1, np.int64))
    labels = [[texts[column[row]] for column in named] for row in firsts.tolist()]
    if sum(
        bool(word("equation_symbol").search(" ".join(each))) for each in labels[:_MOST_LABELS_SEARCHED]
    ) >= _LEAST_SYMBOLS and not any(
        re.search(r"\b(?:Hg|Ni|Zn|Be|Se|Sb)\b(?<!in.Hg)(?<!in. Hg)(?<!mm Hg)(?<!\"Hg)", " ".join(each))
        for each in labels
    ):
        labels = [[word("element_too").sub("", text).strip() for text in each] for each in labels]
    if len(named) == 1 and len(labels) <= _MOST_LABELS_SEARCHED:
        labels = [[text] for text in spell_out_places([each[0] for each in labels])]
    own = [_joined(each, headers) for each in labels]
    if len(by_row) > len(named):
        own = [
            replace(tags, method=texts[by_row[-1][row]])
            if tags.pollutant == "PM" and texts[by_row[-1][row]].endswith("202")
            else tags
            for tags, row in zip(own, firsts.tolist(), strict=True)
        ]
    heading = last_marked(is_heading)
    rows = {
        at: np.arange(table.height) if found is None else found
        for at, found in source_rows.items()
        if at in shape.all("pollutant", "parameter")
    }
    if table.height > MOST_ROWS_IN_TURN:
        return RowLabels(codes, rows, is_heading, own_ids, [(tags, caption) for tags in own], heading)
    lender, kinds, pairs = _Lender(caption, headers), [], {}
    units, tests = shape.one("unit"), codes.get(shape.one("test_id"))
    for row, own_id in enumerate(own_ids.tolist()):
        if is_heading[row]:
            lender.enter(tag(" ".join(texts[code] for code in table.codes[row].tolist() if code), headers))
        if tests is not None and row and tests[row] != tests[row - 1]:
            lender.subject = Tags()  # one test's pollutant is not the next one's
        tags = own[own_id] if is_heading[row] else lender.in_context(own[own_id])
        above = (
            lender.lend(tags, texts[codes[units][row]] if units is not None else "") if not is_heading[row] else caption
        )
        kinds.append(pairs.setdefault((tags, above), len(pairs)))
    return RowLabels(codes, rows, is_heading, np.array(kinds, np.int64), list(pairs), heading)


def _joined(texts: list[str], headers: Headers) -> Tags:
    tags = Tags()
    for text in dict.fromkeys(filter(None, texts)):
        more = tag(text, headers)
        # A group's name beside a pollutant, such as "Metals", is no part of its name.
        tags = (
            more.over(replace(tags, name="", rest=""))
            if more.pollutant and not tags.pollutant and not word("not_emission").search(tags.rest)
            else tags.over(more)
        )
    return tags


def _heading_rows(table: Table, shape: Shape, source: Source) -> Array:
    """Rows of words alone, with no value."""
    if table.height > MOST_ROWS_IN_TURN:
        return np.zeros(table.height, bool)
    counts = np.count_nonzero(table.codes, axis=1)
    has_values = table.codes[:, shape.all(VALUE, "flag")].any(axis=1)
    has_keys = table.codes[:, shape.all("test_id", "run", "facility")].any(axis=1)
    is_heading = (counts == 1) | (~has_values & ~has_keys & (counts <= 3) & (counts > 0) & bool(shape.all(VALUE)))
    for row in np.flatnonzero(is_heading).tolist():
        first = source.pool.texts[table.codes[row][table.codes[row] > 0][0]]
        is_heading[row] = not is_figure(first) and not is_blank(first)
    return is_heading


def _dittos(table: Table, shape: Shape, at: int, is_heading: Array, source: Source) -> Array | None:
    """For each row, the row whose label holds for it. None where each has its own."""
    role, codes = shape.columns[at].role, table.codes[:, at]
    is_ditto = (
        np.isin(codes, source.pool.ids(_DITTOS))
        if set(_DITTOS) & set(shape.columns[at].sample)
        else np.zeros(len(codes), bool)
    )
    is_empty = ((codes == 0) | is_ditto) & ~is_heading
    if not is_empty.any() or is_empty.all() or source.grids[table.grid].origin == "database" or table.is_form:
        return None
    own, body = np.arange(table.height), np.flatnonzero(~is_heading)
    is_stated = ~is_empty & ~is_heading
    filled = codes[body]
    never_repeats = not ((filled[1:] == filled[:-1]) & (filled[1:] > 0)).any()
    is_the_rule = never_repeats and is_empty.sum() >= max(2, 0.3 * len(body))
    is_merged = _under_spans(table, at, source)
    is_filled = is_ditto | is_merged
    if role in (*_LABELS, *FACTS, "description") and role != "comments" and (is_the_rule or role == "parameter"):
        is_filled |= is_empty if role != "run" or shape.one("pollutant", "parameter", "location") is not None else False
    elif role in _LABELS and role != "run" and (runs := shape.one("run")) is not None:
        is_filled |= is_empty & source.pool.test(word("average").search, table.codes[:, runs])
    elif (role == "pollutant" and shape.one("test_id") is None and never_repeats) or (
        role == UNUSED and is_the_rule and at < (shape.one(VALUE) or 0)
    ):
        is_filled |= is_empty
    above = last_marked(is_stated)
    above = np.where(last_marked(is_heading) > above, -1, above) if role in ("parameter", "pollutant") else above
    if (
        is_the_rule
        and is_empty[body[0]]
        and not is_merged.any()
        and (role != "parameter" or shape.one("unit") is not None)
    ):
        above = _centred(table, shape, at, is_stated, body, above)
    return np.where(is_filled & (above >= 0), above, own)


def _under_spans(table: Table, at: int, source: Source) -> Array:
    """The rows that a merged label covers. A merged measurement is never spread."""
    covered = np.zeros(table.height, bool)
    if table.height <= MOST_ROWS_IN_TURN:
        grids, rows, columns = cell_place(table.cells(np.arange(table.height), at))
        for grid in set(grids.tolist()):
            for span in source.grids[grid].spans:
                covered |= (grids == grid) & (columns == span.left) & (rows > span.top) & (rows <= span.bottom)
    return covered


def _centred(table: Table, shape: Shape, at: int, is_stated: Array, body: Array, above: Array) -> Array:
    """Labels set at the middle of their rows. The groups show where the next column starts over."""
    labelled = np.flatnonzero(is_stated)
    if not len(labelled):
        return above
    for other in range(at + 1, table.width):
        starts = body[table.codes[body, other] == table.codes[body[0], other]]
        if (
            len(starts) == len(labelled)
            and (np.searchsorted(starts, labelled, "right") - 1 == np.arange(len(starts))).all()
        ):
            return labelled[np.maximum(np.searchsorted(starts, np.arange(table.height), "right") - 1, 0)]
    found, start = above.copy(), int(body[0])
    for row, following in zip(labelled.tolist(), [*labelled[1:].tolist(), table.height], strict=True):
        stop = min(max(2 * row - start + 1, row + 1), following)
        found[start:following], start = row, stop
    return found


class _Lender:
    """Follows a table's rows in turn, keeping what headings and earlier rows say of those below."""

    def __init__(self, caption: Tags, headers: Headers) -> None:
        self.caption, self.headers = caption, headers
        self.heading = self.subject = Tags()
        self.has_parts = self.is_restated = self.follows_other_kind = False
        self.units_seen: set[tuple[object, ...]] = set()

    def enter(self, tags: Tags) -> None:
        last = self.heading
        if is_sentence(tags.text) or re.search(r"\b(?:allows|is|are|was|were)\b", tags.text):
            return
        is_subordinate = (
            not tags.pollutant
            and not word("place").sub("", tags.rest).strip()
            and bool(tags.unit or tags.sort or tags.fraction or tags.location or tags.run)
        )
        if not tags.location and word("stack").search(tags.text) and last.location == "inlet":
            tags = replace(tags, location="outlet")
        if word("not_emission").search(tags.rest) and not tags.pollutant and word("composition").search(tags.text):
            tags = replace(tags, role="quality")
        is_fraction = tags.fraction in ("Filterable", "Condensable") or (
            tags.fraction and family_of(last.pollutant) == "PM"
        )
        if is_fraction and not tags.pollutant and not tags.rest:
            tags = replace(tags, pollutant=f"{tags.fraction} PM", name=f"PM ({tags.fraction.lower()})")
            is_subordinate = False
        is_new_test = contradict(tags.facets, last.facets)
        kept = Tags(
            last.text and " ",
            name=last.name if is_subordinate and last.pollutant else "",
            pollutant=last.pollutant if is_subordinate else "",
            fraction=last.fraction if is_subordinate and last.pollutant else "",
            unit=last.unit if tags.pollutant and not last.pollutant and not tags.sort else "",
            location="" if (last.pollutant and not is_subordinate) or is_new_test else last.location,
            run=last.run if not is_new_test else "",
            facets=tuple(
                facet
                for facet in last.facets
                if not any(facet.is_source == own.is_source for own in tags.facets)
                and not (is_new_test and tags.facets[0].is_source)
            ),
        )
        self.heading = replace(tags.over(kept), name=kept.name or tags.name, text=tags.text)
        self.subject, self.units_seen, self.has_parts = Tags(), set(), False

    def in_context(self, tags: Tags) -> Tags:
        """Under a fraction's heading and its parts, a bare "Total" is that fraction's."""
        self.has_parts |= bool(word("part_of_catch").search(tags.rest))
        is_bare_total = (
            tags.fraction == "Total" and not tags.pollutant and not re.search(r"(?i)filt|cond|half", tags.name)
        )
        return (
            replace(tags, fraction="")
            if is_bare_total and self.has_parts and self.heading.pollutant.startswith(("Filterable", "Condensable"))
            else tags
        )

    def lend(self, tags: Tags, unit_text: str) -> Tags:
        """What the row may take from above; and the row is noted for those below."""
        unit = parse_unit(tags.unit or unit_text)
        rest = word("place").sub("", tags.rest).strip()
        is_condition = condition_of(tags, tags.unit or unit_text, self.headers) is not None and bool(tags.name)
        signature = (unit, tags.basis)
        rest = (
            ""
            if family_of(self.heading.pollutant or self.subject.pollutant) == "PM"
            and word("part_of_catch").fullmatch(rest)
            else rest
        )
        is_another = (
            bool(rest)
            and not tags.role
            and (looks_chemical(rest) or (signature in self.units_seen and not tags.fraction and not tags.variant))
        )
        # Where each row has restated its pollutant, one with other words is about something else.
        is_another |= (
            self.is_restated
            and bool(rest or tags.fraction)
            and not tags.role
            and family_of(self.subject.pollutant) != "PM"
            and not self.heading.pollutant
        )
        lent = self.heading.over(self.caption) if self.heading.text else self.caption
        if self.heading.text and self.heading.rest and not self.heading.pollutant:
            is_own_subject = (
                looks_chemical(self.heading.rest)
                or word("not_emission").search(self.heading.rest)
                or condition_of(self.heading, "", self.headers)
            )
            lent = replace(
                lent,
                pollutant="" if is_own_subject else lent.pollutant,
                name=self.heading.name if is_own_subject or not lent.pollutant else self.caption.name,
                rest=self.heading.rest if is_own_subject or not lent.pollutant else "",
            )
        elif self.heading.text:
            lent = replace(
                lent, name=self.heading.name if self.heading.pollutant or not lent.pollutant else self.caption.name
            )
        # A bare unit continues the row above, unless only a pollutant can be in that unit.
        is_of_pollutant = (
            bool(lent.pollutant)
            and unit is not None
            and unit.kind in RESULT_KINDS
            and not unit.is_percent
            and self.follows_other_kind
        )
        if (
            self.subject.text
            and not tags.pollutant
            and (
                self.subject.pollutant
                or not (rest or tags.sort or tags.fraction or is_of_pollutant or (tags.location and lent.pollutant))
            )
        ):
            is_fraction = tags.fraction and family_of(self.subject.pollutant) == "PM"
            subject = replace(
                self.subject,
                unit="",
                basis=tuple(each for each in self.subject.basis if each[0] == "as_species"),
                role="",
                run="",
                sort="",
                variant="",
            )
            lent = replace(
                subject.over(lent),
                name=subject.name,
                pollutant=subject.pollutant,
                rest=subject.rest if not is_fraction else "",
                aside=subject.aside,
            )
        if is_another and not tags.pollutant and not (self.heading.pollutant and not looks_chemical(rest)):
            lent = replace(lent, pollutant="", name="", rest="")
        if tags.pollutant and (
            len(tags.name) == 1 or (unit is not None and unit.kind not in (*RESULT_KINDS, "mass", "other"))
        ):
            self.subject = replace(tags, pollutant="")  # a symbol, such as "I" for isokinetics
        elif tags.pollutant and not is_condition and not tags.role:
            self.is_restated = tags.pollutant == self.subject.pollutant
            self.subject, self.units_seen = tags, set()
        elif (
            tags.fraction
            and not tags.role
            and (family_of(lent.pollutant) == "PM" or tags.fraction != "Total")
            and not rest
        ):
            self.subject, self.units_seen = (
                replace(tags, pollutant=f"{tags.fraction} PM", name=f"PM ({tags.fraction.lower()})"),
                set(),
            )
        elif (
            (is_another or is_condition or word("not_emission").search(rest))
            and not (self.subject.pollutant and not is_another and (tags.unit or unit_text) and is_condition)
            and not tags.role
        ):
            self.subject = replace(tags, pollutant="")
            self.follows_other_kind = unit is None or unit.kind not in RESULT_KINDS or unit.is_percent
        self.units_seen.add(signature)
        return replace(lent, text=lent.text and " ", marks=()) if lent.text else lent


def marks_of(text: str, cell: int, source: Source) -> tuple[str, ...]:
    """A cell's footnote marks, typed or raised."""
    grid, row, column = cell_place(cell)
    detail = source.grids[grid].details.get((row, column)) if cell >= 0 else None
    return (*split_marks(text)[1], *(detail.footnote.split(",") if detail and detail.footnote else ()))
