"""Market shares or populations, from a CSV file."""

import csv
import math
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from transforms.contracts import step
from warehouse.errors import UsageError

FIELDS = (
    "manufacturer", "model", "engine_family", "source_type", "fuel", "control_device", "scc", "facility", "source_id",
    "test_id",
)  # fmt: skip
_POWER = ("min_hp", "max_hp")


@dataclass(frozen=True)
class Share:
    weight: float
    names: dict[str, str]
    power: tuple[float, float] | None


def read_weights(path: Path) -> list[Share]:
    try:
        reader = csv.reader(Path(path).read_text(encoding="utf-8-sig").splitlines())
        rows = [(reader.line_num, [cell.strip() for cell in row]) for row in reader if "".join(row).strip()]
    except (OSError, UnicodeDecodeError, csv.Error) as error:
        raise UsageError(f"The weights in {path} cannot be read ({error}). Save them as CSV in UTF-8.") from error
    header = [name.lower().replace(" ", "_") for name in rows[0][1]] if rows else []
    is_sound = "weight" in header and 1 < len(header) == len(set(header) & {"weight", *FIELDS, *_POWER})
    if not is_sound or len(rows) < 2:
        raise UsageError(
            f"{path} needs a header with weight and one or more of {', '.join(FIELDS + _POWER)}, and a row per share."
        )
    shares = []
    for line, cells in rows[1:]:
        if len(cells) != len(header):
            raise UsageError(f"{path}, line {line}: give {len(header)} cells, as in the header.")
        shares.append(_share(path, line, dict(zip(header, cells, strict=True))))
    return shares


@step(takes=(*FIELDS, "device", "rated_hp"), adds=("share",))
def with_shares(tests: pd.DataFrame, shares: list[Share]) -> pd.DataFrame:
    """The tests with `share`, the position in `shares` of the first that fits, or -1. An empty cell fits anything."""
    facts = tests.assign(control_device=tests["device"])
    folded = {name: facts[name].str.casefold() for name in {name for share in shares for name in share.names}}
    found = pd.Series(-1, tests.index)
    for position, share in enumerate(shares):
        fits = found < 0
        for name, text in share.names.items():
            fits &= folded[name] == text.casefold()
        if share.power:
            fits &= tests["rated_hp"].round(6).between(*share.power, inclusive="left")
        found[fits] = position
    return tests.assign(share=found)


def _share(path: Path, line: int, row: dict[str, str]) -> Share:
    def number(column: str) -> float:
        try:
            if 0 <= (value := float(row[column].removesuffix("%"))) < math.inf:
                return value
        except ValueError:
            pass
        raise UsageError(f"{path}, line {line}: {column} is {row[column]!r}. Give a number, zero or more.")

    low, high = (number(column) if row.get(column) else None for column in _POWER)
    power = None if low is None and high is None else (low or 0.0, math.inf if high is None else high)
    return Share(number("weight"), {name: row[name] for name in FIELDS if row.get(name)}, power)
