"""What headings and earlier rows of a table lend to the rows below them."""

from __future__ import annotations

import re
from dataclasses import replace

from transforms.reading.cues import word
from transforms.reading.labels.facets import contradict
from transforms.reading.labels.measures import condition_of
from transforms.reading.labels.names import family_of, looks_chemical
from transforms.reading.labels.tags import Tags
from transforms.reading.outline.captions import is_sentence
from transforms.vocabulary.headers import RESULT_KINDS, Headers
from transforms.vocabulary.units import parse_unit


class Lender:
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
