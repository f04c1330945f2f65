"""A label's words as tags."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from transforms.reading.cues import cues, first_cue, plain_words, word
from transforms.reading.labels.cells import DATE, TIME, is_blank
from transforms.reading.labels.facets import Facet, split_facets
from transforms.reading.labels.names import TEQ, family_of, find_pollutant, fraction_of, with_fraction
from transforms.reading.labels.runs import split_marks, split_named_run
from transforms.reading.labels.units import find_unit, unknown_unit
from transforms.vocabulary.headers import RESULT_KINDS, Headers
from transforms.vocabulary.runs import AVERAGE
from transforms.vocabulary.units import MULTIPLIER, parse_unit, split_label, strip_basis

_LOOKALIKES = str.maketrans("₀₁₂₃₄₅₆₇₈₉ₓАВСЕНКМОРТХΥасеорх", "0123456789xABCEHKMOPTXYaceopx")
_SET_APART = re.compile(
    r"\b(C?O|SO|NH|CH|H) _?\{?([2-4])\}?(?![\d%]|[.,]\d| ?%)|\b(NO|SO) ?_?([xX])\b|\b(NO) ?(?:_|(?=₂))(.)"
)
# Spellings that the vocabulary would misread: typists' slips, names by their parts, and "dry" where it is no basis.
_MISTYPED = [
    (re.compile(pattern), name)
    for pattern, name in (
        (r"\bS02\b", "SO2"),
        (r"\bN0[xX]\b|\bNO ?[+/] ?NO2\b|\b(?:BS|E)NO[xX]\b", "NOx"),
        (r"\bHCI\b", "HCl"),
        (r"(?i)\bdry(?= catch\b|(?: ?[+&/] ?| and | plus )wet catch)", "filterable"),
        (r"(?i)\bwet(?= catch\b)", "condensable"),
        (r"\bSO3 ?/ ?H2SO4\b|\bH2SO4 ?/ ?SO3\b", "H2SO4"),
        (r"\bFPM ?\+ ?CPM\b", "Total PM"),
    )
]
_AGENCY = r"(?:(?:US ?)?EPA|CARB|SCAQMD|BAAQMD|ODEQ|NCASI)"
METHOD = re.compile(
    rf"(?<![\w-])(?:(?:{_AGENCY} )?(?:Reference )?(?:Methods?|Meth\.) ?|{_AGENCY} (?:RM ?|M-?)?|(?-i:R?M-?)|"
    r"(?:CTM|OTM)[ -]?|ASTM D ?)"
    r"(?:0?0?[1-9]\d{0,3}(?:\.\d)?[A-I]?)(?<!M3)(?<!M2)(?:(?: ?[/&] ?|, ?| and |, and |-)\d{1,3}[A-I]?"
    r"(?![\d.]*%))*(?![\w³])",
    re.I,
)
# Corrected to a reference that the label does not give in full.
_UNSTATED_REFERENCE = re.compile(
    r"(?:@|\bat\b|corrected to) ?\d+(?:\.\d+)? ?%|excess air|\bISO\b|@ ?(?:ref|std )?O2", re.I
)
# A µ that an encoding has lost. The unit is kept as it stands, so that the gate holds its figures.
_LOST_SIGN = re.compile(r"(?<![^\s(\[,])[_?\ufffd□]g ?/ ?[^\s,;()\[\]]+")
_ENUMERATOR = re.compile(r"^(?:\(?[a-z]\)|[a-z]\.|[a-fh-z](?= [A-Z][a-z]{2})|\(?\d{1,2}[a-z]?[.)]|[-•·]) +(?=\D)")
# In place of a second unit, where the figures in brackets are limits or the like.
NO_RESULT = "(no result)"
_OPPOSITES = [
    each
    for inlet, outlet in (("in", "out"), ("uncontrolled", "controlled"))
    for each in ((inlet, outlet, "inlet"), (outlet, inlet, "outlet"))
]
_SORTS = ("factor", "rate", "concentration", "catch")
Basis = tuple[tuple[str, Any], ...]


@dataclass(frozen=True)
class Tags:
    """What one label says. Every field may be empty."""

    text: str = ""
    # The label without its unit, run and location.
    name: str = ""
    unit: str = ""
    second_unit: str = ""
    basis: Basis = ()
    run: str = ""
    role: str = ""  # a key of [roles] in cues.toml
    location: str = ""
    method: str = ""
    pollutant: str = ""
    fraction: str = ""
    sort: str = ""  # concentration, rate, factor or catch
    says_result: bool = False
    date: str = ""
    facets: tuple[Facet, ...] = ()
    marks: tuple[str, ...] = ()
    # The words that no tag accounts for, and a bracket among them.
    rest: str = ""
    aside: str = ""
    # What a factor is per, or how a figure was worked out.
    variant: str = ""

    def over(self, other: Tags) -> Tags:
        """Both labels as one, where this one's tags outrank the other's."""
        if not (self.text and other.text):
            return self if self.text else other
        return _joined(self, other)

    def __hash__(self) -> int:
        """Tags are the keys of several caches, and a label's text nearly always tells them apart."""
        return hash((self.text, self.name, self.unit, self.pollutant))


@lru_cache(maxsize=20_000)
def _joined(first: Tags, second: Tags) -> Tags:
    ours, theirs = vars(first), vars(second)
    joined: dict[str, Any] = {name: ours[name] or theirs[name] for name in ours}
    joined |= {name: f"{ours[name]} {theirs[name]}".strip() for name in ("text", "name", "rest")}
    joined |= {name: ours[name] + theirs[name] for name in ("facets", "marks")}
    joined["basis"] = tuple((dict(second.basis) | dict(first.basis)).items())
    return Tags(**joined)


@lru_cache(maxsize=50_000)
def tag(label: str, headers: Headers) -> Tags:
    if not label:
        return Tags()
    text, marks = split_marks(join_subscripts(_ENUMERATOR.sub("", label[:300])))
    date = found[0] if (found := DATE.search(text)) else ""
    text = re.sub(r"(?<=[A-Za-z][-/]) (?=[a-z])", "", TIME.sub(" ", DATE.sub(" ", text)))
    text, run = split_named_run(re.sub(r"(?i)(?:@|\bat) ?[\d,]+ ?rpm|\(?\b[56]0 ?Hz\)?", " ", text))
    location = location_of(text)
    name = _tidy(_without_place(text, location)) if location else _tidy(text)
    method = found[0] if (found := METHOD.search(name)) else ""
    facets, without_facets = split_facets(name)
    name, unit, second_unit, variant, basis = _split_unit(_tidy(without_facets) if facets else name)
    words = METHOD.sub(" ", strip_basis(name)[0])
    if not run and word("average").search(plain_words(words)):
        run, name = AVERAGE, _tidy(word("average").sub(" ", name))
    tags = Tags(label, name, unit, second_unit, basis, run, "", location, method, date=date, facets=facets, marks=marks)
    return _with_subject(replace(tags, variant=variant), word("average").sub(" ", words), headers)


@lru_cache(maxsize=20_000)
def unit_tags(text: str, headers: Headers) -> Tags:
    """For a text that stands where a unit does. One that is not known stays as it is."""
    if is_blank(text) or not re.search(r"[^\W_]|%", text):
        return Tags()
    if _LOST_SIGN.match(text):
        return Tags(text, unit=text)
    if parse_unit(text) or text == "MG":  # no stack emits megagrams with no time or product
        return Tags(text, unit="mg" if text == "MG" else text)
    tags = tag(text, headers)
    unit = tags.unit or find_unit(strip_basis(text)[0], follows_number=True).unit
    if "%" in unit and tags.rest:
        return Tags(text, unit=unit, role=tags.role or ("efficiency" if "control" in tags.rest else ""))
    is_basis_alone = not strip_basis(text)[0]
    return Tags(
        text,
        unit=unit or ("" if is_basis_alone else text),
        basis=tags.basis,
        variant=tags.variant,
        role=tags.role if unit else "",
    )


def join_subscripts(text: str) -> str:
    """ "NO x" as "NOx", with letters of other alphabets that look the same made Latin."""
    text = re.sub(r" (?=[₀-₉ₓ])", "", text).translate(_LOOKALIKES)
    for pattern, name in _MISTYPED:
        text = pattern.sub(name, text)
    return _SET_APART.sub(lambda found: "".join(filter(None, found.groups())), text)


def spell_out_places(labels: Sequence[str]) -> list[str]:
    """ "VOC in" and "VOC out" side by side are an inlet and an outlet."""
    known = {label.lower() for label in labels}

    def spelled(label: str) -> str:
        for short, other, place in _OPPOSITES:
            pattern = re.compile(rf"\b{short}\b", re.I)
            if pattern.search(label) and pattern.sub(other, label.lower(), 1) in known:
                return pattern.sub(place, label, 1)
        return label

    return (
        [spelled(label) for label in labels]
        if any(short in label for label in known for short in ("out", "uncontrolled"))
        else list(labels)
    )


def _without_place(text: str, location: str) -> str:
    """ "Scrubber inlet" is a place, but "Scrubber 2 inlet" also names a source."""
    placeless = word(location).sub(" ", text)
    return placeless if split_facets(text)[0] else word("device").sub(" ", placeless)


@lru_cache(maxsize=20_000)
def location_of(text: str) -> str:
    """ "inlet" or "outlet" if the text names just one of them."""
    named = [place for place in ("inlet", "outlet") if word(place).search(text)]
    return named[0] if len(named) == 1 else ""


@lru_cache(maxsize=20_000)
def key_of(label: str, headers: Headers) -> str:
    """What a column with this header, or the value after this key, holds: "facility", "run" and so on."""
    if not 0 < len(label) <= 70 or "%" in label:
        return ""
    label = split_marks(re.sub(r"^(?:\d{1,2}[a-z]?|[A-Za-z])[.)] +", "", label))[0]
    if (role := headers.role(label)) and plain_words(label) not in ("notes", "note", "equipment"):
        return role
    if parse_unit(label) or any(parse_unit(inner) for inner in re.findall(r"\(([^()]{2,})\)", label)):
        return ""
    for words in dict.fromkeys((plain_words(label), plain_words(re.sub(r"\(.*?\)", " ", label)))):
        for name, pattern in cues("keys").items():
            if pattern.fullmatch(words):
                return name
    return ""


def _split_unit(label: str) -> tuple[str, str, str, str, Basis]:
    """The name, the unit, a second unit in brackets, what the unit is per, and the basis."""
    bare, basis = strip_basis(label)
    stated = tuple(basis.items())
    if lost := _LOST_SIGN.search(bare):
        return _tidy(bare.replace(lost[0], " ")), lost[0], "", "", stated
    name, unit = split_label(label)
    found = find_unit(bare)
    second = found.unit and re.fullmatch(r"(.*\S) ?\(([^()]+)\)(?: [a-z ]+)?", bare)
    if second and (outer := find_unit(second[1])).unit and _are_alternatives(outer.unit, second[2]):
        return _tidy(outer.before), outer.unit, second[2], "", stated
    if found.unit == "" and re.search(r"\bMG\b(?!/)", bare) and (bare == "MG" or word("catch").search(bare)):
        return _tidy(re.sub(r"\bMG\b", " ", bare)), "mg", "", "", stated
    variant = ""
    names_material = "/ton" in found.unit.lower() and re.match(
        r" (?!(?:NOx|NOX|CO|SO2|PM|VOC|THC|HC[lL]|HF)\b)\w" if not found.before else r" \w", found.after
    )
    if names_material or not (unit and found.unit and parse_unit(strip_basis(unit)[0]) == parse_unit(found.unit)):
        unit, after = found.unit or unknown_unit(bare), found.after
        parsed = parse_unit(unit)
        if parsed and parsed.kind.startswith("per_") and (material := re.match(r"[ -]+([A-Za-z][^,;()\[\]]*)", after)):
            is_material = (
                material[1].startswith("of ")
                or (parsed.kind == "per_process" and bool(found.before.strip(" (") or names_material))
                or not re.search(r"[A-Z]{2}|\d", material[1])
                or label.isupper()
            )
            if (
                is_material
                and (
                    found.before.strip()
                    or not label.startswith(found.unit)
                    or parsed.kind not in ("per_heat", "per_work")
                )
                and not first_cue("roles", material[1])[0]
            ):
                variant, after = material[1], after[material.end() :]
        name = _tidy(f"{found.before} {after}" if found.unit else bare.replace(unit, " ") if unit else label)
    if unit and (multiplier := MULTIPLIER.search(name)):
        # The values may have been multiplied or may need to be, so this must not read as a known unit.
        return _tidy(MULTIPLIER.sub(" ", name)), f"{unit} (label: {multiplier[0]})", "", variant, stated
    if unit and re.search(
        r"(?i)/ ?(?:1,?000|10\^?3|k) ?(?:lbs?|kg)\b.{0,16}\b(?:gas(?:es)?|exhaust|air)\b", label.replace(" per ", "/")
    ):
        # A share of the stack gas by weight, which is no factor.
        return name, f"{unit} of stack gas", "", "", stated
    is_concentration = (parsed := parse_unit(unit or "")) and parsed.kind in RESULT_KINDS[:2]
    if is_concentration and (reference := _UNSTATED_REFERENCE.search(bare)):
        return _tidy(_UNSTATED_REFERENCE.sub(" ", name)), f"{unit} ({reference[0]})", "", variant, stated
    return name, unit or "", "", variant, stated


def _are_alternatives(first: str, second: str) -> bool:
    one, other = parse_unit(first), parse_unit(second)
    if not (one and other) or (one.kind, one.scale) == (other.kind, other.scale):
        return False
    return one.kind == other.kind or (
        one.kind in RESULT_KINDS and other.kind in RESULT_KINDS and not (one.is_percent or other.is_percent)
    )


def _with_subject(tags: Tags, words: str, headers: Headers) -> Tags:
    unit = parse_unit(tags.unit)
    variant = tags.variant
    if how := word("worked_out").search(words):
        end = how.end() if how[0].lower().endswith(("basis", "method", "based")) else len(words)
        variant, words = f"{variant} {words[how.start() : end]}".strip(), words[: how.start()] + words[end:]
    fraction, without_fraction = fraction_of(words)
    named = find_pollutant(words, headers.pollutants, bool(unit and unit.kind == "fraction") or None)
    pollutant, rest = named.pollutant, named.rest
    species = dict(tags.basis).get("as_species")
    if (
        species in ("HCl", "HF", "SO2")
        and re.search(r"(?i)\b(?:chlorides?|sul(?:f|ph)ur)\b(?! di| ox)", words)
        and not re.search("(?i)reduced", words)
    ):
        pollutant, rest = {"SO2": "SOx"}.get(species, species), ""
    if word("toxic_equivalent").search(words) and family_of(pollutant) in ("", TEQ) and "," not in rest[:3]:
        pollutant, rest = (
            TEQ,
            re.sub(
                r"(?i)\bd/f\b|\b(?:19|20)\d\d\b|\bwho\b|\bnato\b|\bi-tef\b",
                " ",
                word("toxic_equivalent").sub(" ", rest),
            ),
        )
    elif named.is_one_of_several and family_of(pollutant) not in ("VOC", "PM"):
        pollutant, rest = "", words
    elif family_of(pollutant) == "PM":
        is_sure_of_whole = fraction != "Total" or pollutant.startswith("PM") or "condens" in words.lower()
        is_suspended = bool(re.search(r"(?i)suspended|solid", words))
        pollutant = with_fraction(pollutant, fraction) if is_sure_of_whole and not is_suspended else pollutant
        rest = re.sub(r"(?i)suspended|solid", " ", fraction_of(rest)[1])
    elif (
        not pollutant and fraction == "Total" and word("filterable").search(words) and word("condensable").search(words)
    ):
        part = word("part_of_catch").search(without_fraction)
        pollutant, rest = f"PM (filterable and {part[0].lower()})" if part else "Total PM", ""
    elif not pollutant and fraction:
        rest = without_fraction
    aside = found[1] if pollutant and (found := re.search(r"[(\[]([^()\[\]]*\w[^()\[\]]*)[)\]]", rest)) else ""
    spelled = plain_words(rest)
    role = first_cue("roles", spelled)[0]
    sort = next((sort for sort in _SORTS if word(sort).search(spelled)), "")
    left = _unaccounted(spelled)
    aside = aside if set(plain_words(aside).split()) & set(left.split()) else ""
    says_result = bool(word("result").search(spelled))
    return replace(
        tags,
        pollutant=pollutant,
        fraction=fraction,
        role=role,
        sort=sort,
        says_result=says_result,
        rest=left,
        aside=aside,
        variant=variant,
    )


def _unaccounted(words: str) -> str:
    for pattern in (*(word(name) for name in _SORTS), word("result"), *cues("roles").values(), word("filler")):
        words = pattern.sub(" ", words)
    return " ".join(words.split())


def _tidy(text: str) -> str:
    text = re.sub(r"[(\[][\s,;]*[)\]]", " ", text)
    if text.count("(") != text.count(")"):
        text = re.sub(r"[()]", " ", text)
    return " ".join(re.sub(r"\s+,", ",", text).split()).strip(" ,;:_-–/=")
