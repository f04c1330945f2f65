"""What `stackfactor factors` prints for people. CSV, JSON and xlsx have every column under its stored name."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TextIO

from stackfactor.cli.fitting import wrapped, write_fitted
from stackfactor.factors import FactorSet
from stackfactor.factors.ratings.factor import why_low
from stackfactor.output.control_names import with_controls_in_words
from stackfactor.output.rows import format_number, table_cell
from stackfactor.output.words import reason_in_words
from warehouse.plurals import counted

if TYPE_CHECKING:
    import pandas as pd

_BRIEF = {
    "factors": ("mean", "weighted_mean", "unit", "n", "sd", "rsd_percent", "upper_bound", "rating", "unstated"),
    "tests": ("group", "file", "test_id", "run", "pollutant", "location", "value", "unit", "n_runs", "rating",
              "rating_source", "is_outlier", "merged_with"),
    "best_performers": ("group", "rank", "facility", "source_id", "file", "test_id", "n_tests", "mean", "unit"),
    "excluded": ("file", "test_id", "run", "pollutant", "location", "left_out", "reason"),
}  # fmt: skip
_HEADINGS = {
    "engine_family": "family",
    "control_device": "control",
    "method_group": "method kind",
    "test_id": "test",
    "source_id": "source",
    "n_runs": "runs",
    "n_tests": "tests",
    "sd": "SD",
    "rsd_percent": "RSD %",
    "is_outlier": "outlier",
}
_QUALIFIED = ("mean", "weighted_mean", "value")
# Dropped, in this order, from a table that is too wide. `--show statistics` has them.
_OPTIONAL = ("sd", "upper_bound", "rsd_percent")


def write_for_people(found: FactorSet, show: str, stream: TextIO) -> None:
    """The table that `show` names, then why ratings are low, and the notes."""
    if show == "statistics":
        stream.writelines(f"{line}\n" for line in _statistics(found.factors))
    else:
        _write_brief(getattr(found, show), (*(found.keys if show == "factors" else ()), *_BRIEF[show]), stream)
    if show in ("factors", "statistics"):
        _write_brief(found.best_performers, _BRIEF["best_performers"], stream)
    notes = [*(_low_ratings(found.factors) if show == "factors" else ()), *map(reason_in_words, found.notes)]
    if show == "factors" and len(found.factors) + len(found.excluded):
        notes.append("For more, add `--show statistics`, `--show tests` or `--show excluded`.")
    stream.writelines(f"{line}\n" for note in notes for line in wrapped(note))


def _write_brief(rows: pd.DataFrame, names: tuple[str, ...], stream: TextIO) -> None:
    """A table of those columns that say anything."""
    if rows.empty:
        return
    shown = _in_words(rows)
    said = [name for name in names if any(value not in (None, "") for value in shown[name])]
    if "location" in said and set(shown["location"]) <= {"outlet", None}:
        said.remove("location")
    figures = [_heading(name) for name in said if rows[name].dtype.kind in "iuf"]
    write_fitted({_heading(name): shown[name] for name in said}, stream, figures, list(map(_heading, _OPTIONAL)))
    stream.write("\n")


def _in_words(rows: pd.DataFrame) -> dict[str, list[Any]]:
    """The columns as they are read, each `<` joined to its number. A missing value is None."""
    plain = with_controls_in_words(rows).astype(object)
    shown = {str(name): list(values) for name, values in plain.where(plain.notna(), None).items()}
    if marks := shown.pop("qualifier", None):
        for name in shown.keys() & _QUALIFIED:
            pairs = zip(marks, shown[name], strict=True)
            shown[name] = [None if value is None else f"{mark or ''}{format_number(value)}" for mark, value in pairs]
    if "is_outlier" in shown:
        shown["is_outlier"] = ["yes" if is_outlier else None for is_outlier in shown["is_outlier"]]
    if "reason" in shown:
        shown["reason"] = [reason and reason_in_words(reason) for reason in shown["reason"]]
    return shown


def _heading(name: str) -> str:
    return _HEADINGS.get(name, name.replace("_", " "))


def _low_ratings(factors: pd.DataFrame) -> list[str]:
    rated = factors.dropna(subset="rating")
    pairs = zip(rated["rating"], rated["rating_reasons"], strict=True)
    causes = Counter((letter, why) for letter, reasons in pairs if (why := why_low(letter, reasons)))
    return [f"Rated {letter} ({counted(count, 'factor')}): {why}." for (letter, why), count in sorted(causes.items())]


def _statistics(factors: pd.DataFrame) -> Iterator[str]:
    width = max(map(len, factors.columns)) + 2
    shown = _in_words(factors)
    for row in zip(*shown.values(), strict=True):
        for name, value in zip(shown, row, strict=True):
            if text := table_cell(value):
                yield from wrapped(f"{name:{width}}{text}", hanging=" " * width)
        yield ""
