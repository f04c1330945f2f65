"""Read the vocabulary's data files, both the package's and the user's."""

import csv
import io
import tomllib
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path
from typing import Any

from warehouse.errors import UsageError

DATA = Path(__file__).parent / "data"


@cache
def read_toml(name: str) -> dict[str, Any]:
    return tomllib.loads((DATA / name).read_text(encoding="utf-8"))


def read_rows(
    name: str, extra_folders: Sequence[Path], columns: Sequence[str], take: Callable[[dict[str, str]], None]
) -> None:
    """Pass `take` each row of the packaged CSV and then of the users'; its ValueError gains the file and line."""
    for path in (folder / name for folder in (DATA, *map(Path, extra_folders))):
        if not path.is_file():
            continue
        try:
            text = path.read_text(encoding="utf-8-sig")
        except (UnicodeDecodeError, OSError) as error:
            raise UsageError(f"{path} cannot be read ({error}). Save it as CSV in UTF-8.") from error
        reader = csv.reader(io.StringIO(text))
        try:
            header = [cell.strip().lower() for cell in next(reader, ["name"])]
            if "name" not in header or not set(header) <= {*columns, ""}:
                raise ValueError(f"the header needs 'name' and may only have {', '.join(columns)}, split by commas")
            for cells in reader:
                if not any(cell.strip() for cell in cells):
                    continue
                if any(cell.strip() for cell in cells[len(header) :]):
                    raise ValueError("the row has more cells than the header; put quotes round text with a comma")
                row = dict.fromkeys(columns, "") | dict(zip(header, map(str.strip, cells), strict=False))
                if not row["name"]:
                    raise ValueError("the name is empty; fill it in")
                take(row)
        except (ValueError, csv.Error) as error:
            raise UsageError(f"{path}, line {reader.line_num}: {error}.") from error


def positive_number(row: dict[str, str], column: str) -> float | None:
    if not row[column]:
        return None
    try:
        if 0 < (value := float(row[column])) < float("inf"):
            return value
    except ValueError:
        pass
    raise ValueError(f"{column} is {row[column]!r}; give a number above zero or leave it empty")


def one_of(row: dict[str, str], column: str, allowed: Sequence[str]) -> str | None:
    if not row[column]:
        return None
    for word in allowed:
        if word.lower() == row[column].lower():
            return word
    raise ValueError(f"{column} is {row[column]!r}; use one of {', '.join(allowed)}")


def synonyms_of(row: dict[str, str]) -> list[str]:
    return [word.strip() for word in row["synonyms"].split("|") if word.strip()]
