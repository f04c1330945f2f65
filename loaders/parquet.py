"""Frames to Parquet files with exactly the dictionary's columns and types."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from warehouse.fields import Table

if TYPE_CHECKING:
    import pandas as pd

# Text stays dictionary-coded from the frame to the file, so each distinct string is handled once.
_TEXT = pa.dictionary(pa.int32(), pa.string())
_TYPES = {
    "text": _TEXT,
    "integer": pa.int32(),
    "id": pa.int64(),
    "number": pa.float64(),
    "boolean": pa.bool_(),
    "date": pa.date32(),
    "time": pa.timestamp("us"),
}
ROWS_PER_GROUP = 4 * 122_880  # a multiple of DuckDB's own row group
_FEW_CATEGORIES = 200


def conform(table: Table, frame: pa.Table | pd.DataFrame) -> pa.Table:
    given = list(frame.column_names if isinstance(frame, pa.Table) else frame.columns)
    if unknown := set(given) - {column.name for column in table.columns}:
        raise ValueError(f"Table {table.name} has no column {', '.join(sorted(map(str, unknown)))}")
    columns = {}
    for column in table.columns:
        kind = _TYPES[column.type]
        try:
            columns[column.name] = (
                _cast(frame[column.name], kind) if column.name in given else pa.nulls(len(frame), kind)
            )
        except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError) as error:
            raise ValueError(f"{table.name}.{column.name} must hold {column.type} values: {error}") from error
    if table.kept == "per_file" and columns["file"].null_count:
        raise ValueError(f"Every row of {table.name} needs its file, or it could never be replaced")
    return pa.table(columns)


def _cast(values: pa.ChunkedArray | pd.Series, kind: pa.DataType) -> pa.Array:
    array = values if isinstance(values, pa.ChunkedArray) else pa.array(values, from_pandas=True)
    if isinstance(array, pa.ChunkedArray):
        array = array.combine_chunks()
    if pa.types.is_dictionary(array.type) and (kind != _TEXT or array.dictionary.null_count):
        array = array.dictionary_decode()
    if pa.types.is_floating(array.type) and pc.any(is_nan := pc.is_nan(array)).as_py():
        array = pc.if_else(is_nan, None, array)
    if array.null_count == len(array):
        return pa.nulls(len(array), kind)
    if pa.types.is_dictionary(array.type):
        return pa.DictionaryArray.from_arrays(array.indices, array.dictionary.cast(pa.string()), safe=False)
    if kind == _TEXT:
        return array.cast(pa.string()).dictionary_encode()
    if pa.types.is_timestamp(array.type):
        return array.cast(kind, safe=False)  # drops nanoseconds, or a date's time of day
    return array.cast(kind)


def input_files(rows: pa.Table) -> list[str]:
    if "file" not in rows.column_names:
        return []
    return sorted(_used_only(rows["file"].chunk(0)).dictionary.to_pylist())


def write_parquet(rows: pa.Table, path: Path) -> None:
    texts = [field.name for field in rows.schema if pa.types.is_dictionary(field.type)]
    # With no stored Arrow schema, every reader sees plain strings, as in the parts that DuckDB writes.
    with (
        pa.OSFile(str(path), "wb") as sink,
        pq.ParquetWriter(
            sink,
            rows.schema,
            compression="zstd",
            use_dictionary=texts,
            write_statistics=False,
            store_schema=False,
            write_batch_size=16_384,
        ) as writer,
    ):
        for group in rows.to_batches(ROWS_PER_GROUP):
            columns = [
                _used_only(column) if name in texts and len(column.dictionary) > _FEW_CATEGORIES else column
                for name, column in zip(group.column_names, group.columns, strict=True)
            ]
            writer.write_batch(pa.record_batch(columns, schema=rows.schema))


def _used_only(array: pa.DictionaryArray) -> pa.DictionaryArray:
    """Drop unused categories, which Parquet would store with every row group."""
    size = len(array.dictionary)
    if not size or (size == 1 and array.null_count < len(array)):
        return array
    used = np.zeros(size, bool)
    used[array.indices.drop_null().to_numpy()] = True
    if used.all():
        return array
    renumbered = pa.array(np.maximum(np.cumsum(used) - 1, 0), array.indices.type).take(array.indices)
    return pa.DictionaryArray.from_arrays(renumbered, array.dictionary.filter(used), safe=False)
