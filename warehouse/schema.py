"""The SQL schema: tables from the field dictionary, and the SELECTs of views/ and derived/."""

import hashlib
import re
from collections.abc import Collection
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from warehouse import run_factors
from warehouse.fields import Field, Table, tables
from warehouse.sqltext import identifier, literal, literals

SQL_FOLDER = Path(__file__).parent
SQL_TYPES = {
    "text": "VARCHAR",
    "integer": "INTEGER",
    "id": "BIGINT",
    "number": "DOUBLE",
    "boolean": "BOOLEAN",
    "date": "DATE",
    "time": "TIMESTAMP",
}


@dataclass(frozen=True)
class Select:
    """One file `[NN_]name.sql`. Its opening comment says what it means."""

    name: str
    meaning: str
    sql: str


def views() -> list[Select]:
    return _selects("views")


def derivations() -> list[Select]:
    """Each gives rows of the table that it is named for, in the order to run them."""
    return _selects("derived")


def _selects(folder: str) -> list[Select]:
    found = []
    for path in sorted((SQL_FOLDER / folder).glob("*.sql")):
        sql = path.read_text(encoding="utf-8").strip().removesuffix(";")
        comment = takewhile(lambda line: line.startswith("--"), sql.splitlines())
        found.append(Select(re.sub(r"^\d+_", "", path.stem), " ".join(line[2:].strip() for line in comment), sql))
    return found


def derived_rows(table: Table) -> str | None:
    """The condition that picks a table's derived rows, if it has any."""
    return "true" if table.kept == "derived" else table.derived_where


def column_types(table: Table) -> dict[str, str]:
    return {column.name: SQL_TYPES[column.type] for column in table.columns}


def padded(table: Table, present: Collection[str]) -> str:
    """The table's columns for a SELECT, with null for those that are not present."""
    return ", ".join(
        f"CAST({identifier(name) if name in present else 'NULL'} AS {kind}) AS {identifier(name)}"
        for name, kind in column_types(table).items()
    )


def column_comment(column: Field) -> str:
    unit = f" Unit: {column.unit}." if column.unit else ""
    values = f" One of: {literals(column.values)}." if column.values else ""
    return column.meaning + unit + values


def comment_statements(table: Table, is_view: bool) -> list[str]:
    name = identifier(table.name)
    return [
        f"COMMENT ON {'VIEW' if is_view else 'TABLE'} {name} IS {literal(table.meaning)}",
        *(
            f"COMMENT ON COLUMN {name}.{identifier(column.name)} IS {literal(column_comment(column))}"
            for column in table.columns
        ),
    ]


def create_statements() -> list[str]:
    statements = ["CREATE SCHEMA internal"]
    for table in tables().values():
        name = identifier(table.name)
        columns = ", ".join(f"{identifier(column)} {kind}" for column, kind in column_types(table).items())
        is_view = table.name == run_factors.NAME
        statements += run_factors.create_statements() if is_view else [f"CREATE TABLE {name} ({columns})"]
        statements += comment_statements(table, is_view)
    for view in views():
        name = identifier(view.name)
        statements += [f"CREATE VIEW {name} AS\n{view.sql}\n", f"COMMENT ON VIEW {name} IS {literal(view.meaning)}"]
    return statements


def schema_hash() -> str:
    """Stored in the DuckDB file, to tell whether this release's schema made it."""
    return hashlib.sha256("\n".join(create_statements()).encode()).hexdigest()
