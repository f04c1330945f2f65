"""What a web page's styles do to its text: raise it, strike it through or hide it."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from extractors.sheets.fonts import symbol_font

Declarations = dict[str, str]

TAG_STYLES: dict[str, Declarations] = {
    "sup": {"vertical-align": "super"},
    **{tag: {"text-decoration": "line-through"} for tag in ("s", "strike", "del")},
}
# On these, vertical-align places the whole content, and raises nothing above its line.
BLOCKS = {"table", "thead", "tbody", "tfoot", "tr", "td", "th", "div", "p", "body", "html"}
SELECTOR = re.compile(r"([A-Za-z][A-Za-z0-9]*)?([.#][\w-]+)?")
LENGTH = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[a-z]*|%)")


class Look(NamedTuple):
    is_raised: bool = False
    is_struck: bool = False
    is_hidden: bool = False
    symbols: str = ""  # the font's name, if it draws signs in place of letters


class Styles:
    """Inline styles, and the page's rules for a tag, a class or an ID. Rules with other selectors are not applied."""

    def __init__(self, page: str) -> None:
        self._rules: dict[tuple[str, str], list[tuple[int, Declarations]]] = defaultdict(list)
        sheets = re.findall(r"<style\b([^<>]*)>(.*?)(?:</style|\Z)", page, re.IGNORECASE | re.DOTALL)
        css = "\n".join(sheet for attributes, sheet in sheets if "print" not in attributes.lower())
        depth, selectors, text = 0, "", ""
        for order, token in enumerate(re.split(r"([{}])", re.sub(r"(?s)/\*.*?(?:\*/|\Z)|<!--|-->", "", css))):
            if token == "{":
                # Rules inside @media and the like hold only under a condition.
                depth, selectors = depth + 1, "" if depth else text.rpartition(";")[2]
            elif token == "}":
                for selector in selectors.split(","):
                    if (found := SELECTOR.fullmatch(selector.strip())) and found[0]:
                        self._rules[(found[1] or "").lower(), found[2] or ""].append((order, _declarations(text)))
                depth, selectors = max(depth - 1, 0), ""
            else:
                text = token

    def declared(self, tag: str, attributes: Mapping[str, str]) -> Declarations:
        """An element's own declarations, the more specific rule winning and then the later."""
        style = TAG_STYLES.get(tag, {}) | ({"display": "none"} if "hidden" in attributes else {})
        if "face" in attributes:
            style["font-family"] = attributes["face"]
        if self._rules:
            classes = [f".{name}" for name in attributes.get("class", "").split()]
            for names in ([""], classes, [f"#{attributes.get('id', '')}"]):
                for element in ("", tag):
                    rules = [rule for name in names for rule in self._rules.get((element, name), ())]
                    for _, declarations in sorted(rules, key=lambda rule: rule[0]):
                        style |= declarations
        return style | _declarations(attributes["style"]) if "style" in attributes else style


def look_of(tag: str, style: Declarations, outer: Look) -> Look:
    """How an element's text looks, given its declarations and the element around it."""
    if not style:
        return outer
    value = {name: text.lower() for name, text in style.items()}
    alignment = value.get("vertical-align", "")
    is_shifted = value.get("position") == "relative" and (
        _size(value.get("top", "")) < 0 or _size(value.get("bottom", "")) > 0
    )
    is_raised = (
        alignment == "super"
        or value.get("font-variant-position") == "super"
        or _size(alignment) > 0
        or (alignment in ("top", "text-top") and "font-size" in value)
        or is_shifted
    )
    return Look(
        outer.is_raised or (is_raised and tag not in BLOCKS),
        outer.is_struck or "line-through" in value.get("text-decoration", "") + value.get("text-decoration-line", ""),
        outer.is_hidden or value.get("display") == "none" or value.get("visibility") in ("hidden", "collapse"),
        symbol_font(value["font-family"].partition(",")[0]) if "font-family" in value else outer.symbols,
    )


def number_format(style: Declarations) -> str:
    """The cell's Excel format code, without the escapes of CSS."""
    code = style.get("mso-number-format", "General").strip("\"'")
    if code == "Percent":
        return "0.00%"
    if code.endswith((" Date", " Time")):
        return "yyyy-mm-dd hh:mm"
    if code in ("Fixed", "Standard", "Scientific", "Currency"):
        return "General"
    return re.sub(r"\\(00[0-9A-Fa-f]{2})|\\(.)", lambda found: found[2] or chr(int(found[1], 16)), code)


def _declarations(text: str) -> Declarations:
    pairs = (part.partition(":") for part in re.split(r"(?<!\\);", text))
    return {name.strip().lower(): value.replace("!important", "").strip() for name, colon, value in pairs if colon}


def _size(length: str) -> float:
    found = LENGTH.fullmatch(length)
    return float(found[1]) if found else 0
