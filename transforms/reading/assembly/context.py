"""What a table's caption, notes and surrounding facts lend to its figures."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

from transforms.reading.cues import word
from transforms.reading.facts.phrases import Sentence
from transforms.reading.labels.facets import Facet, split_facets, with_fuel
from transforms.reading.labels.measures import CONCENTRATIONS
from transforms.reading.labels.names import family_of, find_pollutant
from transforms.reading.labels.runs import tidy_run
from transforms.reading.labels.tags import METHOD, Tags, join_subscripts, location_of, tag
from transforms.reading.labels.units import find_unit
from transforms.reading.model import Fact, Line, Shape, Table
from transforms.reading.outline.sentences import pollutants_in
from transforms.vocabulary.headers import RESULT_KINDS, Headers
from transforms.vocabulary.runs import AVERAGE
from transforms.vocabulary.units import MULTIPLIER, parse_unit, strip_basis

_MOST_SENTENCES, _MOST_LABELS = 40, 30
_LONGEST_NAME = 40  # characters; a longer heading is a phrase
_TABLE_NUMBER = re.compile(r"(?i)^(?:table|exhibit|appendix|attachment|section)[ .]*\S+|^\d+(?:\.\d+)*\.? ")
_GIVES_UNIT = re.compile(
    r"(?i)\b(?:values?|figures?|results?|emissions?|factors?|data|rates?|concentrations?|units?)\b(?: \w+){0,4}? "
    r"(?:in|as|are) |\bunits?:"
)
_REFERENCE_O2 = re.compile(
    r"(?i)(?<![\d.])(\d{1,2}(?:[.,]\d)?) ?(?:vol\.? ?)?% ?(?:v/v |vol\.? |dry )?(?:oxygen|O2)\b|(?:oxygen|O2)"
    r"(?: \w+){0,2}?[ :=]+(?:of )?(\d{1,2}(?:\.\d)?) ?%"
)
_STATES_REFERENCE = re.compile(
    r"(?i)reference|corrected|normali[sz]ed|expressed|standardi[sz]ed|referenced|adjusted|\bSTP\b|\bNTP\b"
    r"|standard (?:cond|temp)|std\.? (?:cond|temp)|basis|\bNm[3³]|\b760 ?mm|\b101[.,]3"
)
_STANDARD_TEMPERATURES_F = (32, 59, 60, 68, 70, 77)
_TEMPERATURE = re.compile(r"(?i)(?<![\d.])(\d{1,3}(?:[.,]\d+)?) ?(?:[°º˚o]|deg(?:rees?)?\.? ?)? ?([FCK])\b")


def caption_tags(table: Table, shape: Shape, headers: Headers, of_document: Tags | None) -> Tags:
    """The pollutant, unit, basis, location, run and method that hold for every figure that does not state its own."""
    corner = [shape.columns[at].header for at in shape.all("parameter", "pollutant")[:1] if not table.is_form]
    texts = [*corner, *(_TABLE_NUMBER.sub("", line.text) for line in reversed(table.caption))]
    texts += [table.section] if len(table.section) < _LONGEST_NAME and not _TABLE_NUMBER.match(table.section) else []
    found, facts = [tag(text, headers) for text in texts], table.scope.facts
    keyed = tag(facts["pollutant"].text, headers) if "pollutant" in facts else Tags()
    pollutant = keyed if keyed.text else _only_pollutant(found, headers)
    pollutant = pollutant or _pollutant_nearby(table, shape, headers, of_document) or Tags()
    with_unit = next(filter(_states_unit, found), None)
    unit = with_unit.unit if with_unit else _unit_in_notes([*table.notes, *table.caption])
    unit = facts["unit"].text if "unit" in facts else unit or keyed.unit or _unit_in_lead(table.lead)
    return Tags(
        " ",
        name=pollutant.name,
        pollutant=pollutant.pollutant,
        rest="" if keyed.pollutant else keyed.rest,
        unit=unit,
        basis=(with_unit or keyed).basis,
        location=_location(texts, facts),
        run=_run(found, facts, headers),
        method=_method(texts, facts) if pollutant.text else "",
        facets=_facets([*texts, table.section]),
    )


def _pollutant_nearby(table: Table, shape: Shape, headers: Headers, of_document: Tags | None) -> Tags | None:
    """For a table whose columns and rows name none: that of its header's spans, its notes, or the whole document."""
    if shape.one("pollutant") is not None or any(column.tags.pollutant for column in shape.columns):
        return None
    if table.header and shape.one("parameter") is None:
        texts = dict.fromkeys(text for line in table.header for text in line if len(text) < _LONGEST_NAME)
        if found := _only_pollutant([tag(" ".join(texts), headers)], headers):
            return found
    labels = [text for at in shape.all("parameter", "unit") for text in shape.columns[at].sample[:_MOST_LABELS]]
    if any(tag(text, headers).pollutant for text in (*labels, *(column.header for column in shape.columns))):
        return None
    near = (table.lead, *(line.text for line in table.notes[:3]))
    tagged = (*(column.tags for column in shape.columns), *(tag(text, headers) for text in labels))
    is_of_results = any(map(_is_bare_concentration, tagged)) and not table.is_in_appendix and not table.is_form
    return _only_pollutant([tag(text, headers) for text in near], headers) or (of_document if is_of_results else None)


def _is_bare_concentration(tags: Tags) -> bool:
    unit = parse_unit(tags.unit)
    return unit is not None and unit.kind in CONCENTRATIONS and not unit.is_percent and not tags.rest


def _states_unit(tags: Tags) -> bool:
    """A unit after a number, as in "a 500 lb/hr incinerator", is not that of the table."""
    unit = parse_unit(tags.unit)
    is_of_results = unit is not None and unit.kind in (*RESULT_KINDS, "mass") and not unit.is_percent
    return is_of_results and not re.search(r"\d ?" + re.escape(tags.unit), tags.text)


def _location(texts: list[str], facts: dict[str, Fact]) -> str:
    def names_both(text: str) -> bool:
        return bool(word("inlet").search(text) and word("stack").search(text) and re.search(r"(?i)\band\b|/|&", text))

    if places := {location_of(text) for text in texts if not names_both(text)} - {""}:
        return places.pop() if len(places) == 1 else ""
    stated = (location_of(facts[name].text) for name in ("location", "source_id") if name in facts)
    return next(filter(None, stated), "")


def _run(found: list[Tags], facts: dict[str, Fact], headers: Headers) -> str:
    if "run" in facts:
        return tag(facts["run"].text, headers).run or tidy_run(facts["run"].text)
    runs = {each.run for each in found} - {"", AVERAGE}
    return runs.pop() if len(runs) == 1 else ""


def _method(texts: list[str], facts: dict[str, Fact]) -> str:
    named = [found[0] for text in texts for found in METHOD.finditer(text)]
    methods = [facts["method"].text] if "method" in facts else named
    return methods[0] if len(methods) == 1 and not re.search(r"[,/&]| and ", methods[0]) else ""


def pollutant_of_document(sentences: Sequence[Sentence], headers: Headers) -> Tags | None:
    """The pollutant of a document whose opening names no other."""
    named = [
        name for each in sentences[:_MOST_SENTENCES] for name in pollutants_in(each.text, headers) if name != "CO2"
    ]
    return Tags(" ", name=named[0], pollutant=named[0]) if len(set(map(family_of, named))) == 1 else None


def _only_pollutant(found: list[Tags], headers: Headers) -> Tags | None:
    """The pollutant that the nearest line names, unless it names two."""
    for tags in found:
        named = find_pollutant(join_subscripts(strip_basis(tags.name)[0]), headers.pollutants, None)
        if named.is_one_of_several:
            return None
        is_material = (
            tags.pollutant
            and (each := headers.pollutants.get(tags.pollutant))
            and each.group in ("element", "metal", "hydrocarbon", "carbon")
            and len(tags.rest.split()) > 1
            and each.name not in ("THC", "NMHC", "NMOC", "TOC", "NMNEHC")
            and not re.search(r"(?i)emission|result|test", tags.text)
        )
        if tags.pollutant and not is_material:
            return replace(
                tags, name=tags.name if not tags.rest and not tags.facets and len(tags.name) < 30 else tags.pollutant
            )
    return None


def _unit_in_notes(notes: Iterable[Line]) -> str:
    for line in notes:
        if (
            (said := _GIVES_UNIT.search(line.text))
            and not word("limit").search(line.text)
            and not MULTIPLIER.search(line.text[: said.end() + 12])
        ):
            found = find_unit(line.text[said.end() :][:60].rstrip("."))
            if (
                found.unit
                and found.start <= len("are ")
                and (unit := parse_unit(found.unit))
                and unit.kind in RESULT_KINDS
            ):
                return found.unit
    return ""


def _unit_in_lead(lead: str) -> str:
    """The one unit that the sentence says its figures are in."""
    said = (
        find_unit(lead[found.end() :][:60].rstrip(".:"), follows_number=True).unit
        for found in re.finditer(r"\b(?:in units of|in|as) ", lead)
    )
    units = {each for each in said if (unit := parse_unit(each)) and unit.kind in RESULT_KINDS and not unit.is_percent}
    return units.pop() if len(units) == 1 else ""


def _facets(texts: list[str]) -> tuple[Facet, ...]:
    """The nearest line decides each kind of facet."""
    facets: tuple[Facet, ...] = ()
    for text in texts:
        kinds = {facet.kind for facet in facets}
        facets += tuple(
            facet for facet in with_fuel(split_facets(_TABLE_NUMBER.sub("", text))[0], text) if facet.kind not in kinds
        )
    return facets


def reference_conditions(texts: Iterable[str]) -> dict[str, Any]:
    """The basis that sentences such as "Reference conditions: 273 K, dry gas, 11% oxygen" give."""
    basis: dict[str, Any] = {}
    for text in (each for whole in texts for each in re.split(r"(?<=[a-z)%])\. +(?=[A-Z])", join_subscripts(whole))):
        if re.search(r"(?i)\bMBtu\b\W*(?:is |means |= )?(?:one )?million|million Btu\W+MBtu", text):
            basis["mbtu_is_million"] = True
        if not _STATES_REFERENCE.search(text) or (
            word("limit").search(text) and not re.search(r"(?i)result|concentration|reference cond", text)
        ):
            continue
        for degrees, scale in _TEMPERATURE.findall(METHOD.sub(" ", text)):
            value = float(degrees.replace(",", "."))
            fahrenheit = {"F": value, "C": value * 1.8 + 32, "K": round(value - 273.15) * 1.8 + 32}[scale.upper()]
            if any(abs(fahrenheit - usual) < 0.5 for usual in _STANDARD_TEMPERATURES_F):
                basis.setdefault("standard_temp_f", round(fahrenheit, 1))
        is_negated = re.search(r"(?i)\b(?:no|not|without|un)[ -]?(?:\w+ ){0,2}correct", text)
        levels = {float((first or second).replace(",", ".")) for first, second in _REFERENCE_O2.findall(text)}
        if (
            len(levels) == 1
            and not is_negated
            and re.search(r"(?i)reference|corrected|normali|adjusted|expressed|standardi", text)
            and max(levels) < 20.9
        ):
            basis.setdefault("reference_o2", levels.pop())
        moisture = re.findall(r"(?i)\b(dry|wet)(?: basis| gas|[,.;)]|$| at | and )", text)
        if len({each.lower() for each in moisture}) == 1:
            basis.setdefault("basis", moisture[0].lower())
    return basis


def standard_temperature(statements: Iterable[Sentence]) -> list[Fact]:
    """The first that is stated, if it is one of standard cubic feet rather than of normal cubic metres."""
    for each in statements:
        if degrees := reference_conditions([each.text]).get("standard_temp_f"):
            return [Fact("standard_temp_f", each.text, f"{degrees:g}", "°F", each.cell)] if 59 <= degrees <= 70 else []
    return []
