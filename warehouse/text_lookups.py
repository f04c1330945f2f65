"""Texts that many rows of the DuckDB file share are stored once, in a table that is keyed by their hash."""


def fill_statements(lookup: str, key: str, columns: str, source: str) -> list[str]:
    """Add the source's new combinations of the columns, and fail if one has the hash of another."""
    return [
        f"""INSERT INTO {lookup}
            SELECT hash({columns}), {columns} FROM (SELECT DISTINCT {columns} FROM {source}) EXCEPT FROM {lookup}""",
        f"""SELECT error('Two texts of {lookup} share a hash, so their rows would be mixed')
            FROM {lookup} GROUP BY {key} HAVING count(*) > 1""",
    ]
