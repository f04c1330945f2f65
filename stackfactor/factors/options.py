"""A selection as command-line options."""

import argparse
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import Any

from stackfactor.factors.selection import (
    GROUP_FIELDS,
    INCLUDABLE,
    OUTLIER_SCALES,
    POOLABLE,
    VALUES_PER,
    Range,
    Selection,
)

_FILTERS = {
    "pollutant": ((), "such as NOx or formaldehyde"),
    "source_type": ((), "such as engine, turbine or boiler"),
    "engine_family": (("--family",), "such as 4SLB"),
    "fuel": ((), "such as 'natural gas'"),
    "control_device": (("--control",), "such as NSCR, or uncontrolled"),
    "scc": ((), "a Source Classification Code or its leading digits"),
    "method": ((), "the test method, or whole words of it, such as 7E"),
    "facility": ((), "the plant or site"),
    "manufacturer": ((), "the source's maker"),
    "model": ((), "the source's model"),
    "rating": ((), "the test's rating, A to D"),
}
_MANY: dict[str, Any] = {"nargs": "+", "action": "extend"}


def add_selection_options(parser: argparse.ArgumentParser) -> None:
    """One option for each field of `Selection`, stored under the field's name."""
    add = parser.add_argument_group("which tests").add_argument
    for name, (aliases, meaning) in _FILTERS.items():
        add(*aliases, f"--{name.replace('_', '-')}", dest=name, metavar="TEXT", help=meaning, **_MANY)
    add_range_filters(add)
    add("--include", metavar="KIND", help=f"count data that is left out by default: {', '.join(INCLUDABLE)}", **_MANY)

    add = parser.add_argument_group("unit").add_argument
    add("--unit", help="such as kg/GJ, g/hp-hr or lb/MMscf (default: lb/MMBtu, else the unit that a group has)")
    add("--heating-value", type=float, metavar="BTU", help="per scf, gallon or lb, to convert to or from fuel")
    add("--fuel-consumption", type=float, metavar="BTU", help="per hp-hr, to convert to or from power")

    add = parser.add_argument_group("groups").add_argument
    add("--by", metavar="FIELD", help=f"default, or any of {', '.join(GROUP_FIELDS)}", **_MANY)
    add("--size-bands", type=float, metavar="HP", help=f"the edges for --by size {_default('size_bands')}", **_MANY)
    add("--load-bands", type=float, metavar="PERCENT", help=f"for --by load {_default('load_bands')}", **_MANY)
    add("--pool", metavar="KIND", help=f"average together what otherwise stays apart: {', '.join(POOLABLE)}", **_MANY)
    add("--one-value-per", choices=VALUES_PER, help=f"what counts as one value {_default('one_value_per')}")
    add("--best-performers", action="store_true", help="keep the lowest 12%% of each group's sources, or 5 of under 30")

    add = parser.add_argument_group("statistics").add_argument
    add("--measurement-bias", type=float, metavar="PERCENT", help=f"of the method {_default('measurement_bias')}")
    add("--bound-confidence", type=float, metavar="PERCENT", help=f"of upper_bound {_default('bound_confidence')}")
    add("--future-values", type=int, metavar="K", help=f"whose mean upl bounds {_default('future_values')}")
    add("--drop-outliers", action="store_true", help="leave out outliers, which are otherwise only flagged")
    add("--outlier-scale", choices=OUTLIER_SCALES, help=f"drop outliers of values or logs {_default('outlier_scale')}")
    add("--weights", type=Path, metavar="FILE", help="a CSV file of market shares, for weighted_mean")
    add("--small-category", action="store_true", help="the category has 15 sources or fewer, for representativeness")
    parser.add_argument("--anonymize", action="store_true", help="hide makers, facilities, file names and IDs")


def add_range_filters(add: Callable[..., object]) -> None:
    """`add` is the `add_argument` of a parser or of one of its groups."""
    add("--size", type=_range, metavar="LOW:HIGH", help="rated power in hp, such as 500:2000 or 500:")
    add("--load", type=_range, metavar="LOW:HIGH", help="load in percent, such as 90:")


def selection_from_args(args: argparse.Namespace) -> Selection:
    given = {field.name: getattr(args, field.name, None) for field in fields(Selection)}
    return Selection(**{name: value for name, value in given.items() if value is not None})


def _default(name: str) -> str:
    value = getattr(Selection, name)
    return f"(default: {' '.join(map(str, value)) if isinstance(value, tuple) else value})"


def _range(text: str) -> Range:
    ends = text.split(":") if ":" in text else text.split("-") if "-" in text[1:] else [text, text]
    try:
        low, high = (float(end) if end.strip() else None for end in ends)
    except ValueError:
        raise argparse.ArgumentTypeError("give LOW:HIGH, LOW:, :HIGH or one number") from None
    return low, high
