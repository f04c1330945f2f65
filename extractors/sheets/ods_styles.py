"""What OpenDocument styles say about a cell's text, with number styles put as Excel format codes."""

import math
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from extractors.safe_xml import attributes, children, local
from extractors.sheets.conditions import Effect, Verdict
from extractors.sheets.fonts import Font, symbol_font
from extractors.sheets.numbers import COMPARISONS, CONDITION

MOST_DIGITS = 30
# LibreOffice may write either one alone.
LINE_THROUGH = ("text-line-through-style", "text-line-through-type")


class Styles:
    def __init__(self) -> None:
        self.hidden: set[str] = set()
        self._fonts: dict[str, dict[str, str]] = {}
        self._faces: dict[str, str] = {}
        self._rules: dict[str, list[dict[str, str]]] = {}
        self._known_fonts: dict[tuple[str, Font], Font] = {}
        self._cell_styles: dict[str, dict[str, str]] = {}
        self._codes: dict[str, str] = {}
        self._conditions: dict[str, list[dict[str, str]]] = {}

    def learn(self, element: Element) -> None:
        tag, facts = local(element.tag), attributes(element)
        name = facts.get("name", "")
        if tag == "style":
            self._cell_styles[name] = facts
            for properties in map(attributes, element):
                if properties.get("display") == "false":
                    self.hidden.add(name)
            for font in children(element, "text-properties"):
                self._fonts[name] = attributes(font)
            self._rules[name] = [attributes(rule) for rule in children(element, "map")]
        elif tag == "font-face":
            self._faces[name] = facts.get("font-family", name)
        elif tag in ("number-style", "percentage-style", "currency-style", "text-style"):
            self._codes[name] = "".join(_code(part, tag == "percentage-style") for part in element)
            self._conditions[name] = [attributes(rule) for rule in children(element, "map")]

    def _lineage(self, style: str) -> list[str]:
        """The style, then those that it inherits from."""
        names = [style]
        while (parent := self._cell_styles.get(names[-1], {}).get("parent-style-name", style)) not in names:
            names.append(parent)
        return names

    def font(self, style: str, around: Font) -> Font:
        """The font of a cell or of a span, which changes only what its style names."""
        if (style, around) not in self._known_fonts:
            font = around
            for facts in (self._fonts.get(name, {}) for name in reversed(self._lineage(style))):
                if lines := [facts[key] for key in LINE_THROUGH if key in facts]:
                    font = font._replace(is_struck="none" not in lines)
                if position := facts.get("text-position"):
                    font = font._replace(is_raised=bool(re.match(r"super|[1-9]", position)))
                if face := facts.get("font-name") or facts.get("font-family"):
                    font = font._replace(symbols=symbol_font(self._faces.get(face, face)))
            self._known_fonts[style, around] = font
        return self._known_fonts[style, around]

    def verdicts(self, cell_style: str, value: float) -> Iterator[Verdict]:
        """Of the style's conditional formats. Only a comparison with a constant is worked out."""
        for rule in self._rules.get(cell_style, ()):
            test = CONDITION.fullmatch(f"[{rule['condition'].removeprefix('cell-content()').replace('!=', '<>')}]")
            applied = rule["apply-style-name"]
            effect = Effect(self.number_format(applied), self.font(applied, Font()).is_struck)
            yield COMPARISONS[test[1]](value, float(test[2])) if test else None, effect, True

    def number_format(self, cell_style: str) -> str | None:
        owners = (self._cell_styles.get(style, {}) for style in self._lineage(cell_style))
        name = next((facts["data-style-name"] for facts in owners if "data-style-name" in facts), "")
        if name not in self._codes:
            return None
        sections = []
        for rule in self._conditions[name]:
            condition = rule["condition"].removeprefix("value()").replace("!=", "<>")
            sections.append(f"[{condition}]{self._codes.get(rule['apply-style-name'], '')}")
        return ";".join([*sections, self._codes[name]])


def _code(part: Element, is_percentage: bool) -> str:
    tag, facts = local(part.tag), attributes(part)
    if tag == "text":
        return "".join("%" if letter == "%" and is_percentage else f"\\{letter}" for letter in part.text or "")
    if tag == "fraction":
        return "?/?"
    if tag not in ("number", "scientific-number"):
        return ""
    whole = min(int(facts.get("min-integer-digits", 1)), MOST_DIGITS)
    decimals = min(int(facts.get("min-decimal-places", facts.get("decimal-places", 0))), MOST_DIGITS)
    scaled = "," * round(math.log(max(float(facts.get("display-factor", 1)), 1), 1000))
    return f"#{'0' * whole}.{'0' * decimals}#{'E+00' if tag == 'scientific-number' else scaled}"
