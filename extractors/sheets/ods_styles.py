"""What OpenDocument styles say about a cell's text, with number styles put as Excel format codes."""

import re
from xml.etree.ElementTree import Element

from extractors.safe_xml import attributes, children, local

MOST_DIGITS = 30


class Styles:
    def __init__(self) -> None:
        self.hidden: set[str] = set()
        self.raised: set[str] = set()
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
                if re.match(r"super|[1-9]", properties.get("text-position", "")):
                    self.raised.add(name)
        elif tag in ("number-style", "percentage-style", "currency-style", "text-style"):
            self._codes[name] = "".join(_code(part, tag == "percentage-style") for part in element)
            self._conditions[name] = [attributes(rule) for rule in children(element, "map")]

    def number_format(self, cell_style: str) -> str | None:
        facts, seen = self._cell_styles.get(cell_style, {}), {cell_style}
        while "data-style-name" not in facts and (parent := facts.get("parent-style-name", cell_style)) not in seen:
            facts = self._cell_styles.get(parent, {})
            seen.add(parent)
        name = facts.get("data-style-name", "")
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
    scaled = "," if float(facts.get("display-factor", 1)) != 1 else ""
    return f"#{'0' * whole}.{'0' * decimals}#{'E+00' if tag == 'scientific-number' else scaled}"
