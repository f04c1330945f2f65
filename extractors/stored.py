"""A file's extraction kept as one Parquet file, so that a changed layout needs no second reading.

It has one binary column. The first row is JSON that describes the grids. Each grid then has a row with its texts as
a JSON list, and its codes, column by column, as rows of little-endian 32-bit integers.
"""

import json
from collections.abc import Iterator
from dataclasses import fields
from itertools import groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import Any
from uuid import uuid4

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from warehouse.errors import FileError, PassingError
from warehouse.grid import CellDetail, Grid, Span

VERSION = 1
CODES_PER_ROW = 1 << 20
_BYTES_PER_GROUP = 1 << 25
_READ_AGAIN = "Ingest its source again with `--force`."
PLAIN_FIELDS = [field.name for field in fields(Grid) if field.name not in ("codes", "texts", "spans", "details")]
_DETAIL_DEFAULTS = [(field.name, field.default) for field in fields(CellDetail)]


def save_grids(grids: list[Grid], path: Path) -> None:
    # One grid at a time, as the descriptions of a long report take several times the memory of their JSON.
    described = b",".join(_json(_describe(grid)) for grid in grids)
    parts: list[Any] = [b'{"version":%d,"grids":[%b]}' % (VERSION, described)]
    for grid in grids:
        codes = grid.codes.astype("<i4", copy=False).ravel(order="F")
        parts.append(_json(grid.texts))
        parts += [codes[start : start + CODES_PER_ROW].data.cast("B") for start in range(0, codes.size, CODES_PER_ROW)]
    partial = path.with_name(f".{uuid4().hex}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with (
            partial.open("wb") as file,
            pq.ParquetWriter(
                file,
                pa.schema({"part": pa.large_binary()}),
                compression="zstd",
                use_dictionary=False,
                write_statistics=False,
                write_page_checksum=True,
                write_batch_size=1,
                store_schema=False,
            ) as writer,
        ):
            for group in _row_groups(parts):
                writer.write_table(pa.table({"part": _binary_array(group)}))
        partial.replace(path)
    except OSError as error:
        raise PassingError(
            f"its tables could not be stored in {path.parent} ({error.strerror or error}). "
            "Check the free space and permissions, then run again."
        ) from error
    finally:
        if partial.exists():
            partial.unlink()


def load_grids(path: Path) -> list[Grid]:
    """Raises FileError if the stored extraction is missing, damaged or of another version."""
    try:
        with pq.ParquetFile(path, page_checksum_verification=True, binary_type=pa.large_binary()) as file:
            parts = (part.as_buffer() for part in file.read(use_threads=False)["part"])
        header = json.loads(next(parts).to_pybytes())
        if header["version"] != VERSION:
            raise FileError(f"{path} is a stored extraction of version {header['version']}. {_READ_AGAIN}")
        grids = []
        for facts in header["grids"]:
            height, width = facts["shape"]
            texts = json.loads(next(parts).to_pybytes())
            pieces = [np.frombuffer(part, "<i4") for part in islice(parts, -(-height * width // CODES_PER_ROW))]
            codes = np.concatenate([np.empty(0, np.int32), *pieces]).reshape((height, width), order="F")
            grids.append(_restore(facts, codes, texts))
        return grids
    except (MemoryError, TypeError):
        raise  # of the machine or the program: every page that was read has passed its checksum
    except (OSError, ValueError, KeyError, StopIteration, pa.ArrowException) as error:
        raise FileError(f"the stored extraction {path} is missing or damaged. {_READ_AGAIN}") from error


def _row_groups(parts: list[bytes]) -> Iterator[list[bytes]]:
    """Each is copied to be written, so a large grid takes several."""
    ends = np.cumsum([len(part) for part in parts]) // _BYTES_PER_GROUP
    for _, group in groupby(zip(ends.tolist(), parts, strict=True), itemgetter(0)):
        yield [part for _, part in group]


def _binary_array(parts: list[bytes]) -> pa.Array:
    """From buffers, because pyarrow.array() imports pandas."""
    offsets = np.cumsum([0, *map(len, parts)], dtype=np.int64)
    return pa.Array.from_buffers(
        pa.large_binary(), len(parts), [None, pa.py_buffer(offsets), pa.py_buffer(b"".join(parts))]
    )


def _json(value: object) -> bytes:
    # Boxes and spans may hold NumPy numbers.
    return json.dumps(value, separators=(",", ":"), default=lambda number: number.item()).encode()


def _describe(grid: Grid) -> dict[str, Any]:
    return {
        **{name: getattr(grid, name) for name in PLAIN_FIELDS},
        "shape": grid.codes.shape,
        "spans": grid.spans,
        "details": [[*place, _stated(detail)] for place, detail in grid.details.items()],
    }


def _stated(detail: CellDetail) -> dict[str, Any]:
    return {name: value for name, default in _DETAIL_DEFAULTS if (value := getattr(detail, name)) != default}


def _restore(facts: dict[str, Any], codes: np.ndarray, texts: list[str]) -> Grid:
    details = {}
    for row, column, detail in facts["details"]:
        values: dict[str, Any] = {
            key: tuple(value) if isinstance(value, list) else value for key, value in detail.items()
        }
        details[row, column] = CellDetail(**values)
    plain = {name: facts[name] for name in PLAIN_FIELDS if name in facts}
    return Grid(codes=codes, texts=texts, spans=[Span(*span) for span in facts["spans"]], details=details, **plain)
