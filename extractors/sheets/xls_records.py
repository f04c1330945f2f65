"""The records of an Excel 97 to 2003 sheet that xlrd passes over: conditional formats, filter and formulas."""

import io
from collections.abc import Iterator, Mapping, Sequence
from struct import Struct, iter_unpack, unpack_from
from typing import Literal, NamedTuple

from xlrd.biffh import unpack_unicode
from xlrd.compdoc import SIGNATURE, CompDoc

from extractors.sheets.conditions import Effect
from extractors.sheets.xlsx_rules import ConditionalFormat
from warehouse.grid import Span

BOF, EOF, BOUNDSHEET, FILTERMODE, CONDFMT, CF = 0x809, 0x0A, 0x85, 0x9B, 0x1B0, 0x1B1
FORMULA, UNCALCED = 0x06, 0x5E
HEADER = Struct("<HH")
# A formula's row, column and stored result, which its tokens follow.
FORMULA_HEAD = Struct("<HH2x8s8x")
# Tokens: the constant "", and a pointer to a formula that several cells share.
EMPTY_TEXT, SHARED = (b"\x17\x00\x00", b"\x17\x00\x01"), b"\x01"
OPERATORS = dict(
    enumerate(
        (
            "between",
            "notBetween",
            "equal",
            "notEqual",
            "greaterThan",
            "lessThan",
            "greaterThanOrEqual",
            "lessThanOrEqual",
        ),
        1,
    )
)
HAS_NUMBER_FORMAT, HAS_FONT = 1 << 25, 1 << 26
# In a rule's font: the offsets of its style bits and of the bits that void them, and the bit for striking.
FONT_STYLE, FONT_IGNORED, STRIKE = 68, 88, 0x80
CONSTANTS = {(0x1E, 3): "<H", (0x1F, 9): "<d"}  # by a formula's first token and its length


class Formula(NamedTuple):
    row: int
    column: int
    result: Literal["zero", "empty", "other"]
    may_be_empty: bool  # as IF(A1="","",A1*2) is in a form that is not filled in


class Overlay(NamedTuple):
    rules: Sequence[ConditionalFormat] = ()
    is_filtered: bool = False
    formulas: Sequence[Formula] = ()
    awaits_calculation: bool = False


def read_overlays(data: bytes, codes: Mapping[int, str]) -> list[Overlay]:
    """One for each worksheet, in order. `codes` are the workbook's number formats."""
    if data.startswith(SIGNATURE):
        container = CompDoc(data, logfile=io.StringIO())
        data = container.get_named_stream("Workbook") or container.get_named_stream("Book")
    starts = [unpack_from("<I", body)[0] for _, body in _records(data, 0, {BOUNDSHEET}) if body[5] == 0]
    return [_overlay(data, start, codes) for start in starts]


def _records(data: bytes, at: int, wanted: set[int]) -> Iterator[tuple[int, bytes]]:
    depth = 0  # a chart's records lie within its sheet's
    while at + HEADER.size <= len(data):
        kind, size = HEADER.unpack_from(data, at)
        at += HEADER.size + size
        if kind in wanted:
            yield kind, data[at - size : at]
        elif kind == BOF:
            depth += 1
        elif kind == EOF and (depth := depth - 1) <= 0:
            return


def _overlay(data: bytes, start: int, codes: Mapping[int, str]) -> Overlay:
    rules: list[ConditionalFormat] = []
    areas, formulas, is_filtered, awaits_calculation = [], [], False, False
    for kind, body in _records(data, start, {FILTERMODE, CONDFMT, CF, FORMULA, UNCALCED}):
        if kind == FORMULA:
            formulas.append(_formula(body))
        elif kind == UNCALCED:
            awaits_calculation = True
        elif kind == FILTERMODE:
            is_filtered = True
        elif kind == CONDFMT:
            areas = [Span(top, left, bottom, right) for top, bottom, left, right in iter_unpack("<4H", body[14:])]
        elif areas:
            rules.append(_rule(body, len(rules), areas, codes))
    return Overlay(rules, is_filtered, formulas, awaits_calculation)


def _formula(body: bytes) -> Formula:
    row, column, result = FORMULA_HEAD.unpack_from(body)
    tokens = body[FORMULA_HEAD.size :]
    is_empty = result.startswith(b"\x03") and result.endswith(b"\xff\xff")
    kind: Literal["zero", "empty", "other"] = "empty" if is_empty else "other" if any(result) else "zero"
    return Formula(row, column, kind, tokens.startswith(SHARED) or any(text in tokens for text in EMPTY_TEXT))


def _rule(body: bytes, priority: int, areas: list[Span], codes: Mapping[int, str]) -> ConditionalFormat:
    kind, operator, first_size, second_size, parts, flags = unpack_from("<BBHHIH", body)
    at, code, is_struck = 12, None, False
    if parts & HAS_NUMBER_FORMAT and flags & 1:  # written out, after its size
        code, at = unpack_unicode(body, at + 2), at + unpack_from("<H", body, at)[0]
    elif parts & HAS_NUMBER_FORMAT:
        code, at = codes.get(body[at + 1], "General"), at + 2
    if parts & HAS_FONT:
        is_struck = bool(body[at + FONT_STYLE] & ~body[at + FONT_IGNORED] & STRIKE)
    second = len(body) - second_size
    formulas = [_constant(tokens) for tokens in (body[second - first_size : second], body[second:]) if tokens]
    effect = Effect(code, is_struck)
    return ConditionalFormat(
        priority, areas, "cellIs" if kind == 1 else "", OPERATORS.get(operator, ""), formulas, effect, True
    )


def _constant(tokens: bytes) -> str:
    """The number that a formula consists of, or nothing."""
    layout = CONSTANTS.get((tokens[0], len(tokens)))
    return str(unpack_from(layout, tokens, 1)[0]) if layout else ""
