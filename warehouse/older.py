"""Shows a DuckDB file that an earlier release wrote in today's shape, without writing to it."""

from collections import defaultdict

import duckdb

from warehouse import schema
from warehouse.fields import tables
from warehouse.layout import STATE_TABLE
from warehouse.sqltext import identifier

_SET_ASIDE = """
    ATTACH ':memory:' AS interim; USE interim; DETACH memory;
    ATTACH {path} AS stored (TYPE duckdb, READ_ONLY);
    ATTACH ':memory:' AS memory; USE memory; DETACH interim
"""


def show_as_current(connection: duckdb.DuckDBPyConnection, path: str) -> None:
    """Put views in the place of the attached file, whose `path` is an SQL literal.

    In them an absent column is null, and an absent table is empty.
    """
    if any(names - set(schema.column_types(tables()[table])) for table, names in _stored(connection).items()):
        return  # a later release wrote it, and its own views are the better ones
    connection.execute(_SET_ASIDE.format(path=path))
    stored = _stored(connection, "stored")
    statements = ["CREATE SCHEMA internal", f"CREATE VIEW {STATE_TABLE} AS FROM stored.{STATE_TABLE}"]
    for name, table in tables().items():
        source = f"FROM stored.main.{identifier(name)}" if name in stored else "LIMIT 0"
        statements.append(f"CREATE VIEW {identifier(name)} AS SELECT {schema.padded(table, stored[name])} {source}")
    statements += [f"CREATE VIEW {identifier(view.name)} AS\n{view.sql}\n" for view in schema.views()]
    connection.execute(";\n".join(statements))


def _stored(connection: duckdb.DuckDBPyConnection, database: str = "memory") -> dict[str, set[str]]:
    """The columns of each of the dictionary's tables that the file has."""
    listing = f"""SELECT table_name, column_name FROM duckdb_columns()
                  WHERE database_name = '{database}' AND schema_name = 'main'"""
    columns = defaultdict(set)
    for table, column in connection.execute(listing).fetchall():
        if table in tables():
            columns[table].add(column)
    return columns
