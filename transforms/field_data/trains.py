"""Telling a test's sampling trains apart. Each has its own volumes and flows for runs of the same number."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from transforms.field_data.arithmetic import agree
from transforms.field_data.definitions import quantities
from transforms.field_data.model import FieldFigure

# Two tables that differ in more than this share of the figures that both give are of two trains.
_MOST_DIFFERING = 1 / 3
# What two trains on one stack have in common says nothing of whether two tables are of one.
_OF_THE_STACK = (
    *("stack_diameter", "stack_length", "stack_width", "stack_area", "pitot_coefficient", "standard_temp", "fd", "fc"),
    *("barometric_pressure", "static_pressure", "stack_pressure", "heat_input", "process_rate", "power", "gas_burned"),
    *("gas_heating_value", "o2", "co2", "dry_weight", "leak_rate", "sampling_time"),
)


def split_trains(figures: Iterable[FieldFigure]) -> list[list[FieldFigure]]:
    """The figures that belong to no analyte, train by train. There is always at least one train."""
    blocks: dict[int, list[FieldFigure]] = defaultdict(list)
    for figure in figures:
        if not quantities()[figure.quantity].of_analyte:
            blocks[figure.block].append(figure)
    trains: list[list[FieldFigure]] = []
    common: list[FieldFigure] = []
    for block in blocks.values():
        if all(
            each.quantity in _OF_THE_STACK and each.quantity not in ("leak_rate", "sampling_time") for each in block
        ):
            common += block
            continue
        scores = [_likeness(block, train) for train in trains]
        if scores and max(scores) >= 0:
            # Of equals, the latest is the one that the report was just speaking of.
            trains[max(range(len(scores)), key=lambda at: (scores[at], at))] += block
        else:
            trains.append(list(block))
    return [[*train, *common] for train in trains] or [common]


def _likeness(block: Sequence[FieldFigure], train: Sequence[FieldFigure]) -> float:
    """Negative if they cannot be of one train; else higher the more they have in common."""
    known = defaultdict(list)
    for each in _telling(train):
        known[each.run, each.quantity, each.part, each.stage].append(each.value)
    verdicts = [
        any(agree(each.value, other) for other in known[key])
        for each in _telling(block)
        if (key := (each.run, each.quantity, each.part, each.stage)) in known
    ]
    differing = verdicts.count(False)
    if differing > 1 and differing > _MOST_DIFFERING * len(verdicts):
        return -1
    ours, theirs = ({word for each in side for word in each.method.split()} for side in (block, train))
    if not verdicts and ours and theirs and ours.isdisjoint(theirs):
        return -1
    traversed = {each.run for each in train if each.stage == "point" and each.quantity == "velocity_head"}
    if any(each.run in traversed for each in block if each.stage == "point" and each.quantity == "velocity_head"):
        return -1
    return sum(verdicts) + 0.5 * bool(ours & theirs)


def _telling(figures: Sequence[FieldFigure]) -> list[FieldFigure]:
    return [each for each in figures if each.quantity not in _OF_THE_STACK and each.stage != "point" and each.run]
