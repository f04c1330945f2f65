"""Conditional formats that change what a number says, by another number format or by striking it."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from extractors.sheets.fonts import STRUCK
from extractors.sheets.numbers import number_text
from extractors.sheets.superscripts import Content
from warehouse.grid import CellDetail

UNDECIDED = CellDetail(
    problem="a conditional format may show it with another sign or scale, or struck through; see the workbook"
)


class Effect(NamedTuple):
    """What a rule does where it applies."""

    code: str | None = None
    is_struck: bool = False


NO_EFFECT = Effect()
# Whether a rule applies (None if that cannot be worked out), its effect, and whether it ends the search.
Verdict = tuple[bool | None, Effect, bool]


def under_rules(value: float, content: Content, verdicts: Iterable[Verdict], from_1904: bool = False) -> Content:
    """A number's content after its rules, given in order of priority. A rule in doubt marks it, if it matters."""
    text, detail = content
    has_format = may_have_ended = False
    for applies, effect, is_last in verdicts:
        if applies is False:
            continue
        other = number_text(value, effect.code, from_1904) if effect.code and not has_format else text
        if applies is None or may_have_ended:
            if effect.is_struck or _meaning(other) != _meaning(text):
                return text, detail or UNDECIDED
            may_have_ended = may_have_ended or is_last
            continue
        text, has_format = other, has_format or bool(effect.code)
        detail = STRUCK if effect.is_struck else detail
        if is_last:
            break
    return text, detail


def _meaning(text: str) -> float | str:
    """Equal for texts that differ only in zeros or in notation."""
    return float(text) if re.fullmatch(r"-?[\d.]+(?:E[-+]\d+)?", text) and text.count(".") < 2 else text
