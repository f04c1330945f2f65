"""The figures in one cell, each as the text of its number and of a unit beside it."""

from __future__ import annotations

from transforms.reading.labels.cells import Figure, amounts_in, figure_of, is_plain_number, is_when, reading_of
from transforms.reading.labels.tags import NO_RESULT, Tags
from transforms.vocabulary.units import parse_unit
from transforms.vocabulary.values import split_value


def first_figure(text: str, header: Tags) -> tuple[str, str]:
    """A cell that later steps can read stays whole."""
    figure = None if is_plain_number(text) else figure_of(text)
    if figure is None:
        return "" if is_when(text) else text, ""
    if figure.second and header.second_unit:
        is_copy = header.second_unit != NO_RESULT and _has_one_kind(header)
        return (figure.second, header.second_unit) if is_copy and _is_second_finer(figure) else (figure.number, "")
    if figure.second:
        return text, ""
    is_readable = figure.number == text or (split_value(text)[1] and not figure.remark)
    return text if is_readable else figure.number, _unit_of(figure)


def further_figures(text: str, header: Tags) -> list[tuple[str, str]]:
    """Those after the first that give the result in another kind of unit."""
    if amounts := amounts_in(text):
        return [(each.number, _unit_of(each)) for each in amounts[1:]]
    figure = figure_of(text) if header.second_unit not in ("", NO_RESULT) and not _has_one_kind(header) else None
    return [(figure.second, header.second_unit)] if figure and figure.second else []


def _unit_of(figure: Figure) -> str:
    return figure.remark.split(" (")[0] if figure.remark else figure.unit


def _is_second_finer(figure: Figure) -> bool:
    first, second = reading_of(figure.number), reading_of(figure.second)
    return abs(second.rounding * first.value) <= abs(first.rounding * second.value)


def _has_one_kind(header: Tags) -> bool:
    return len({unit.kind for each in (header.unit, header.second_unit) if (unit := parse_unit(each))}) == 1
