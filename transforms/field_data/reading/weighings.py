"""Masses and volumes of the sample's recovery and the laboratory: water, filters, rinses, blanks and fractions."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from transforms.field_data.definitions import read_data
from transforms.field_data.model import CONDENSABLE, FILTERABLE, TOTAL_PM
from transforms.field_data.reading.cells import Labelled
from transforms.field_data.reading.labels import Label, read_label, word
from transforms.reading.labels.names import TEQ, family_of
from transforms.reading.labels.tags import tag
from transforms.vocabulary.headers import Headers

# Water that no vessel is named for: all of it, unless the same table gives the silica gel apart.
UNPLACED = "collected"
DESICCANT = "silica gel"
_CHLORINATIONS = (("t", "tetra"), ("pe", "penta"), ("hx", "hexa"), ("hp", "hepta"), ("o", "octa"))
_NO_PART = re.compile(r"\b(?:weight|volume|gain|net|mass|catch|reading|run \d+|total|blank|reagent)\b")


class Weighing(NamedTuple):
    quantity: str
    unit: str
    analyte: str = ""
    part: str = ""
    stage: str = ""


def weighing_named(figure: Labelled, label: Label, headers: Headers) -> Weighing | None:
    """What a mass or a liquid's volume is of. `label` joins the figure's own labels."""
    words, around = label.words, [read_label(text) for text in (figure.heading, *figure.context.titles[:3])]
    own = [*figure.row, figure.column]
    if re.search(r"(?i)\bTEFs?\b|factor", figure.column) and congener_of(" ".join(figure.row)):
        return Weighing("toxic_equivalency", "", _analyte(own, headers))
    if label.kind == "solution":
        analyte = _analyte(own, headers)
        analyte = "Chlorine" if analyte == "Chloride" and word("caustic").search(words) else analyte
        is_sample = analyte and not word("blank").search(words) and not word("laboratory_check").search(words)
        return Weighing("solution_strength", label.unit, analyte) if is_sample else None
    # A heading may give the unit of a whole table of masses.
    kind, unit = (
        (label.kind, label.unit)
        if label.kind
        else next(((each.kind, each.unit) for each in around if each.kind == "mass"), ("", ""))
    )
    if (
        kind not in ("mass", "liquid")
        or word("laboratory_check").search(words)
        or (not label.kind and not figure.is_tabled)
    ):
        return None
    analyte = _analyte(own, headers)
    stage = next((name for name in ("tare", "gross") if word(name).search(words)), "")
    is_blank = bool(word("blank").search(words)) and not word("less_blank").search(words)
    if not analyte and not is_blank and (water := _water(words, around[0].words, kind, unit, stage)):
        return water
    if kind == "liquid":
        return _volume(words, is_blank)
    if analyte and family_of(analyte) != "PM":
        return _of_analyte(analyte, words, unit, is_blank) if not stage else None
    if not analyte and figure.is_tabled and (above := _analyte(figure.heading.split(" | "), headers)):
        if family_of(above) != "PM":
            return _of_analyte(above, words, unit, is_blank)
        words = f"{words} {read_label(above).words}" if above == CONDENSABLE else words
    return _of_particulate(words, unit, stage, is_blank)


def _analyte(texts: list[str], headers: Headers) -> str:
    whole = " ".join(texts)
    if re.search(r"(?i)\bTEQs?\b|toxic equiv", whole):
        return "" if congener_of(whole) and not re.search(r"(?i)total|TCDD[ -]+(?:TEQ|equiv|toxic)", whole) else TEQ
    if congener := congener_of(whole):
        return congener
    for text in texts:
        # Mn is also the symbol of the particulate's mass.
        if re.search(r"(?i)particulate|\bPM\b|catch|total|mass|weight", whole) and "anganese" not in whole:
            text = re.sub(r"\b[Mm][Nn]\b", " ", text)
        # "3C HCl rinse" is a fraction of the mercury, and "HNO3/H2O2" an impinger's.
        text = re.sub(
            r"\b[NC]O\b|(?i:HCl rinse|acetone|hexane|methylene chloride|MeCl2|\bin (?:acid|caustic).*|H2SO4 (?=imp))",
            " ",
            text,
        )
        if re.search(r"(?i)\bchlorides?\b|\bCl-", text) and not re.search(r"(?i)hydrogen|as HCl|^HCl", text):
            return "Chloride"
        if (pollutant := tag(text, headers).pollutant) and headers.pollutants.get(pollutant.split(" (")[0]):
            return pollutant.split(" (")[0]
        if pollutant and family_of(pollutant) == "PM":
            return "PM"
    return ""


@cache
def _congeners() -> dict[str, str]:
    return {re.sub(r"\W", "", name).lower(): name for name in read_data("toxic_equivalents.toml")["congeners"]}


def congener_of(text: str) -> str:
    """The dioxin or furan with a toxic equivalency factor that the text names."""
    key = re.sub(r"\W", "", text).lower().replace("chlorodibenzopdioxin", "cdd").replace("chlorodibenzofuran", "cdf")
    for short, long in _CHLORINATIONS:
        key = key.replace(long, short)
    found = re.search(r"(\d*)(t|pe|hx|hp|o)(cd[df])", key)
    return _congeners().get(found[0] if found[2] != "o" else f"o{found[3]}", "") if found else ""


def _water(words: str, heading: str, kind: str, unit: str, stage: str) -> Weighing | None:
    is_of_solids = any(word(name).search(words) for name in ("organic", "inorganic", "filter", "rinse")) or re.search(
        r"cpm|residue|particulate|condens[ai]ble", words
    )
    is_named = word("water").search(words)
    if is_of_solids or unit not in ("mL", "g", "grams", "gram") or not (is_named or word("water").search(heading)):
        return None
    if kind == "liquid" and not (stage or word("gain").search(words) or re.fullmatch(r"impinger", words)):
        return None
    if word("whole_water").search(words) and not stage:
        return Weighing("water", unit)
    vessel = " ".join(_NO_PART.sub(" ", word("gross").sub(" ", word("tare").sub(" ", words))).split())
    if word("desiccant").search(words):
        vessel = DESICCANT
    elif is_named and not word("water_vessel").search(words) and not re.search(r"\d", words) and not stage:
        vessel = UNPLACED
    return Weighing("water_part", unit, part=vessel or "impingers", stage=stage)


def _volume(words: str, is_blank: bool) -> Weighing | None:
    if word("rinse").search(words) or is_blank:
        is_of_acetone = not re.search(r"hexane|water|cpm|organic|acid|hno3|hcl", words)
        return Weighing("blank_volume" if is_blank else "rinse_volume", "mL") if is_of_acetone else None
    if re.search(r"sample|solution|impinger|absorb", words):
        return Weighing("solution_volume", "mL", part="caustic" if word("caustic").search(words) else "")
    return None


def _of_analyte(analyte: str, words: str, unit: str, is_blank: bool) -> Weighing | None:
    if is_blank and (word("unused_blank").search(words) or congener_of(analyte) or analyte == TEQ):
        return Weighing("", unit, analyte)
    is_whole = re.search(r"\b(?:front|fh).*(?:back|bh)\b", words) or analyte in (
        "HCl",
        "HF",
        "Chloride",
        "Fluoride",
        "Chlorine",
        TEQ,
    )
    part = " ".join(found[0] for found in word("metal_fraction").finditer(words)) if not is_whole else ""
    if analyte == "Chloride" and word("caustic").search(words):
        analyte = "Chlorine"
    return Weighing("blank" if is_blank else "fraction" if part else "catch", unit, analyte, part)


def _of_particulate(words: str, unit: str, stage: str, is_blank: bool) -> Weighing | None:
    has = {
        name: bool(word(name).search(words))
        for name in ("filter", "rinse", "cyclone", "organic", "inorganic", "condensable", "filterable", "whole")
    }
    if word("sized").search(words):
        return None
    if is_blank:
        if word("unused_blank").search(words) and not word("train_blank").search(words):
            return Weighing("", unit)
        analyte = CONDENSABLE if word("train_blank").search(words) or has["organic"] or has["inorganic"] else FILTERABLE
        part = "inorganic" if has["inorganic"] else "organic" if has["organic"] else ""
        is_subtracted = word("subtracted").search(words) and not stage and not part
        return Weighing("blank_correction" if is_subtracted else "blank", unit, analyte, part, stage)
    if has["organic"] != has["inorganic"] or (
        has["inorganic"] and "inorganic" in words and " organic" not in f" {words}"
    ):
        return Weighing("fraction", unit, CONDENSABLE, "inorganic" if has["inorganic"] else "organic", stage)
    vessels = [name for name in ("filter", "rinse", "cyclone") if has[name]]
    if has["condensable"]:
        return (
            Weighing("catch", unit, TOTAL_PM if has["filterable"] else CONDENSABLE)
            if not vessels and not stage
            else None
        )
    if len(vessels) == 1 or vessels == ["rinse", "cyclone"]:
        return Weighing("fraction", unit, FILTERABLE, vessels[0], stage)
    if stage or not (vessels or has["filterable"] or word("particulate").search(words) or words == "total"):
        return None
    return Weighing("catch", unit, TOTAL_PM if has["whole"] and not (vessels or has["filterable"]) else FILTERABLE)
