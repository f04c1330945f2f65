"""How the DuckDB file takes a very large load: a long table becomes a view over plain rows and packed ones.

Packed rows keep each test's names, and each combination of the other words, once. They load several times as fast.
Other rows stay plain, since a join would not keep them in their order. Parquet has every table whole.
"""

from dataclasses import dataclass

from warehouse import schema, text_lookups
from warehouse.fields import tables
from warehouse.sqltext import identifier

TABLES = ("records", "conditions", "test_factors")
LEAST_ROWS_PACKED = 200_000
_NAMES_OF_TESTS = ("file", "test_id", "facility")
_SELDOM_REPEATED = ("text",)


@dataclass(frozen=True)
class Packing:
    table: str

    @property
    def types(self) -> dict[str, str]:
        return schema.column_types(tables()[self.table])

    @property
    def plain(self) -> str:
        return f"internal.plain_{self.table}"

    @property
    def packed(self) -> str:
        return f"internal.packed_{self.table}"

    def start_statements(self) -> list[str]:
        """They put the view in the table's place."""
        own, shared = self._parted()
        keys = ", ".join(f"{key} UBIGINT" for key in shared)
        joins = " ".join(f"JOIN {self._lookup(key)} USING ({key})" for key in shared)
        return [
            f"CREATE TABLE {self.plain} AS FROM {identifier(self.table)}",
            f"DROP TABLE {identifier(self.table)}",
            f"CREATE TABLE {self.packed} ({keys}, {self._declared(own)})",
            *(f"CREATE TABLE {self._lookup(key)} ({key} UBIGINT, {self._declared(shared[key])})" for key in shared),
            f"""CREATE VIEW {identifier(self.table)} AS SELECT * FROM {self.plain}
                UNION ALL SELECT {_listed(list(self.types))} FROM {self.packed} {joins}""",
            *schema.comment_statements(tables()[self.table], is_view=True),
        ]

    def insert_statements(self, source: str, rows: int) -> list[str]:
        if rows < LEAST_ROWS_PACKED:
            return [f"INSERT INTO {self.plain} BY NAME SELECT * FROM {source}"]
        own, shared = self._parted()
        hashes = ", ".join(f"hash({_listed(names)})" for names in shared.values())
        statements = [f"INSERT INTO {self.packed} SELECT {hashes}, {_listed(own)} FROM {source}"]
        for key, names in shared.items():
            statements += text_lookups.fill_statements(self._lookup(key), key, _listed(names), source)
        return statements

    def of_files(self, condition: str) -> str:
        """Picks the packed rows whose `file` meets the condition."""
        return f"names IN (SELECT names FROM {self._lookup('names')} WHERE {condition})"

    def _parted(self) -> tuple[list[str], dict[str, list[str]]]:
        """The columns that each row keeps, and those that rows share, by the key that leads to them."""
        texts = [name for name, kind in self.types.items() if kind == "VARCHAR" and name not in _SELDOM_REPEATED]
        shared = {
            "names": [name for name in texts if name in _NAMES_OF_TESTS],
            "words": [name for name in texts if name not in _NAMES_OF_TESTS],
        }
        return [name for name in self.types if name not in texts], shared

    def _lookup(self, key: str) -> str:
        return f"internal.{key}_of_{self.table}"

    def _declared(self, names: list[str]) -> str:
        return ", ".join(f"{identifier(name)} {self.types[name]}" for name in names)


def _listed(names: list[str]) -> str:
    return ", ".join(map(identifier, names))
