"""The formats that a .docx gives its text, directly and through styles, and the numbers of its lists."""

import re
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from extractors.safe_xml import attributes, children, descendants, local
from extractors.word.model import TabStop

# Each property by its name, with its attributes.
Properties = dict[str, dict[str, str]]

TWIPS = {"": 1, "pt": 20, "in": 1440, "cm": 567, "mm": 56.7, "pc": 240, "pi": 240}
ROMAN = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
LIST_LEVELS = 9


def child(element: Element | None, *path: str) -> Element | None:
    for name in path:
        element = None if element is None else next(iter(children(element, name)), None)
    return element


def value(element: Element | None, *path: str) -> str | None:
    found = child(element, *path)
    return None if found is None else attributes(found).get("val")


def properties(element: Element | None) -> Properties:
    return {} if element is None else {local(each.tag): attributes(each) for each in element}


def is_on(found: Properties, name: str) -> bool:
    return name in found and found[name].get("val") not in ("0", "false", "off")


def twips(length: str | None) -> float:
    found = re.fullmatch(r"(-?\d+(?:\.\d+)?)([a-z]*)", length or "")
    return float(found[1]) * TWIPS.get(found[2], 1) if found else 0


def numeral(number: int, form: str | None) -> str:
    form = form or "decimal"
    if form.endswith("Letter"):
        text = chr(ord("a") + (number - 1) % 26)
    elif form.endswith("Roman") and 0 < number < 40:
        text = "x" * (number // 10) + ROMAN[number % 10]
    else:
        return "" if form == "none" else str(number)
    return text.upper() if form.startswith("upper") else text


class Styles:
    def __init__(self, root: Element | None) -> None:
        found = [] if root is None else children(root, "style")
        self._styles = {attributes(style).get("styleId"): style for style in found}
        facts = map(attributes, found)
        self._usual = next((f.get("styleId") for f in facts if f.get("type") == "paragraph" and "default" in f), None)
        self._defaults = child(root, "docDefaults", "rPrDefault", "rPr")
        self._inherited: dict[tuple[str | None, str | None], Properties] = {}

    def of_run(self, own: Element | None, paragraph_style: str | None) -> Properties:
        key = paragraph_style or self._usual, value(own, "rStyle")
        if key not in self._inherited:
            self._inherited[key] = properties(self._defaults)
            for name in key:
                for layer in self._layers(name, "rPr"):
                    self._inherited[key] = _overlaid(self._inherited[key], layer)
        return _overlaid(self._inherited[key], own)

    def of_paragraph(self, own: Element | None) -> list[Element]:
        """Its formats, from the most general to its own."""
        return [*self._layers(value(own, "pStyle") or self._usual, "pPr"), *([] if own is None else [own])]

    def _layers(self, name: str | None, kind: str) -> Iterator[Element]:
        chain: list[Element] = []
        while name and name in self._styles and self._styles[name] not in chain:
            chain.append(self._styles[name])
            name = value(chain[-1], "basedOn")
        return (layer for style in reversed(chain) for layer in children(style, kind))


def _overlaid(under: Properties, layer: Element | None) -> Properties:
    over = properties(layer)
    if "rFonts" in over and not over["rFonts"].keys() & {"ascii", "asciiTheme"}:
        del over["rFonts"]  # a font for other scripts
    return under | over


def tab_stops(layers: list[Element]) -> list[TabStop]:
    stops = {}
    for facts in (attributes(tab) for layer in layers for tabs in children(layer, "tabs") for tab in tabs):
        stops[twips(facts.get("pos"))] = {"start": "left", "end": "right"}.get(kind := facts.get("val", ""), kind)
    return sorted(TabStop(*stop) for stop in stops.items() if stop[1] not in ("clear", "bar"))


def first_indent(layers: list[Element]) -> float:
    facts = {name: length for layer in layers for name, length in properties(layer).get("ind", {}).items()}
    return twips(facts.get("left") or facts.get("start")) + twips(facts.get("firstLine")) - twips(facts.get("hanging"))


class Numbering:
    """Counts the numbered paragraphs, since the file does not keep their numbers."""

    def __init__(self, root: Element | None) -> None:
        root = Element("") if root is None else root
        self._forms = {attributes(each).get("abstractNumId"): each for each in children(root, "abstractNum")}
        self._lists = {attributes(each).get("numId"): each for each in children(root, "num")}
        self._counts: dict[str | None, dict[int, int]] = defaultdict(dict)

    def label(self, layers: list[Element]) -> str:
        """The next number of the paragraph's list, such as "2.1"; empty for a bullet, or outside a list."""
        facts = {name: found for layer in layers for name, found in properties(child(layer, "numPr")).items()}
        listed = self._lists.get(facts.get("numId", {}).get("val", ""))
        form = value(listed, "abstractNumId")
        if listed is None or form not in self._forms:
            return ""
        levels = {int(attributes(level).get("ilvl", 0)): level for level in children(self._forms[form], "lvl")}
        depth = int(facts.get("ilvl", {}).get("val", 0))
        restarts = descendants(listed, "startOverride")
        counts = self._counts[f"list {facts['numId']['val']}" if restarts else form]
        start = attributes(restarts[0]).get("val") if restarts and not depth else value(levels.get(depth), "start")
        counts[depth] = counts.get(depth, int(start or 1) - 1) + 1
        for deeper in range(depth + 1, LIST_LEVELS):
            counts.pop(deeper, None)
        if value(levels.get(depth), "numFmt") == "bullet":
            return ""

        def number(found: re.Match[str]) -> str:
            level = levels.get(at := int(found[1]) - 1)
            return numeral(counts.get(at, int(value(level, "start") or 1)), value(level, "numFmt"))

        return re.sub(r"%(\d)", number, value(levels.get(depth), "lvlText") or "")
