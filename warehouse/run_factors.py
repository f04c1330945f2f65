"""How the DuckDB file holds `run_factors`: as a view over its numbers, its records and its distinct derivations.

It is the longest table by far, and storing its text row by row takes as long as all the rest of a load. Parquet has it
whole.
"""

from warehouse import text_lookups
from warehouse.fields import tables

NAME = "run_factors"
VALUES = "internal.run_values"
_DERIVATIONS = "internal.run_derivations"
_TEXTS = "unit, equation, assumed"


def create_statements() -> list[str]:
    columns = ", ".join(f'"{column.name}"' for column in tables()[NAME].columns)
    values = "test_key BIGINT, record_id INTEGER, derivation UBIGINT, value DOUBLE, is_nondetect BOOLEAN"
    derivations = "derivation UBIGINT, unit VARCHAR, equation VARCHAR, assumed VARCHAR"
    return [
        f"CREATE TABLE {VALUES} ({values})",
        # No primary key: DuckDB 1.0 cannot open a file with an index that a later release wrote.
        f"CREATE TABLE {_DERIVATIONS} ({derivations})",
        f"""CREATE VIEW {NAME} AS SELECT {columns}
            FROM {VALUES} JOIN {_DERIVATIONS} USING (derivation) JOIN records USING (test_key, record_id)""",
    ]


def insert_statements(source: str) -> list[str]:
    return [
        f"INSERT INTO {VALUES} SELECT test_key, record_id, hash({_TEXTS}), value, is_nondetect FROM {source}",
        *text_lookups.fill_statements(_DERIVATIONS, "derivation", _TEXTS, source),
    ]


def of_records(condition: str) -> str:
    """Picks the values of the records that meet the condition, so it must be used before those are deleted."""
    return f"test_key IN (SELECT test_key FROM records WHERE {condition})"
