"""The conditional formats of an .xlsx sheet. Comparisons of constants and cells are worked out, and nothing else."""

import re
from collections.abc import Mapping
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element

from extractors.safe_xml import children, descendants, local
from extractors.sheets.conditions import NO_EFFECT, Effect, Verdict
from extractors.sheets.numbers import COMPARISONS
from extractors.sheets.xlsx_styles import effect_of
from warehouse.grid import Span

OPERATORS = {
    "lessThan": "<",
    "lessThanOrEqual": "<=",
    "greaterThan": ">",
    "greaterThanOrEqual": ">=",
    "equal": "=",
    "notEqual": "<>",
}
REFERENCE = re.compile(r"(\$?)([A-Z]{1,3})(\$?)(\d+)")
NUMBER = re.compile(r"-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")
COMPARISON = re.compile(r'("[^"]*"|[^<>="]+)(<=|>=|<>|<|>|=)("[^"]*"|[^<>="]+)')
LAST_ROW, LAST_COLUMN = 1_048_575, 16_383

Stored = Mapping[tuple[int, int], float | str]


@cache
def column_index(letters: str) -> int:
    return sum((int(letter, 36) - 9) * 26**place for place, letter in enumerate(reversed(letters))) - 1


class ConditionalFormat(NamedTuple):
    priority: int
    areas: list[Span]
    kind: str
    operator: str
    formulas: list[str]
    effect: Effect
    is_last: bool

    def covers(self, row: int, column: int) -> bool:
        return any(top <= row <= bottom and left <= column <= right for top, left, bottom, right in self.areas)

    def verdict(self, row: int, column: int, stored: Stored) -> Verdict:
        return self._applies(row, column, stored), self.effect, self.is_last

    def _applies(self, row: int, column: int, stored: Stored) -> bool | None:
        # Formulas are written for the first cell of the range.
        shift = row - self.areas[0].top, column - self.areas[0].left
        if self.kind == "expression" and self.formulas and (parts := COMPARISON.fullmatch(self.formulas[0])):
            return _compare(_operand(parts[1], shift, stored), parts[2], _operand(parts[3], shift, stored))
        if self.kind != "cellIs":
            return None
        value, bounds = stored[row, column], [_operand(formula, shift, stored) for formula in self.formulas]
        if self.operator in OPERATORS and bounds:
            return _compare(value, OPERATORS[self.operator], bounds[0])
        numbers = [bound for bound in bounds if isinstance(bound, float)]
        if self.operator in ("between", "notBetween") and len(numbers) == 2:
            return (min(numbers) <= float(value) <= max(numbers)) == (self.operator == "between")
        return None


def read_rules(group: Element, effects: list[Effect]) -> list[ConditionalFormat]:
    """The rules of a `conditionalFormatting` element that can bear on a number's text."""
    ranges = group.get("sqref") or " ".join(each.text or "" for each in children(group, "sqref"))
    areas = [_area(each) for each in ranges.replace("$", "").split()]
    rules = []
    for rule in children(group, "cfRule"):
        # A rule of Excel 2010's extension carries its own style.
        own = [effect_of(style) for style in descendants(rule, "dxf")]
        index = int(rule.get("dxfId", len(effects)))
        effect = own[0] if own else effects[index] if 0 <= index < len(effects) else NO_EFFECT
        is_last = rule.get("stopIfTrue") in ("1", "true")
        if areas and (is_last or effect != NO_EFFECT):
            formulas = [(part.text or "").strip() for part in rule if local(part.tag) in ("formula", "f")]
            kind, operator = rule.get("type", ""), rule.get("operator", "")
            rules.append(
                ConditionalFormat(int(rule.get("priority", 0)), areas, kind, operator, formulas, effect, is_last)
            )
    return rules


def _area(text: str) -> Span:
    rows = [int(row) - 1 for row in re.findall(r"\d+", text)] or [0, LAST_ROW]
    columns = [column_index(letters) for letters in re.findall("[A-Z]+", text)] or [0, LAST_COLUMN]
    return Span(min(rows), min(columns), max(rows), max(columns))


def _operand(text: str, shift: tuple[int, int], stored: Stored) -> float | str | None:
    """A constant or a cell's value, with "" for an empty cell. None for anything else."""
    text = text.strip()
    if NUMBER.fullmatch(text):
        return float(text)
    if re.fullmatch(r'"[^"]*"', text):
        return text[1:-1]
    if cell := REFERENCE.fullmatch(text):
        row = int(cell[4]) - 1 + (0 if cell[3] else shift[0])
        return stored.get((row, column_index(cell[2]) + (0 if cell[1] else shift[1])), "")
    return None


def _compare(left: float | str | None, sign: str, right: float | str | None) -> bool | None:
    if isinstance(left, float) and isinstance(right, float):
        return bool(COMPARISONS[sign](left, right))
    if isinstance(left, str) and isinstance(right, str) and sign in ("=", "<>"):
        return (left.lower() == right.lower()) == (sign == "=")
    return None
