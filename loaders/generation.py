"""Builds the next generation, Parquet and DuckDB, from the published one and a staged batch."""

from collections.abc import Collection, Sequence
from pathlib import Path

from loaders import database
from loaders.draft import Draft, of_files, parts_with_files
from loaders.staging import parts_folder, staged_parts
from warehouse import schema
from warehouse.errors import StackfactorError
from warehouse.fields import tables
from warehouse.manifest import Manifest, Part
from warehouse.sqltext import identifier


def build_generation(
    warehouse: Path,
    work: Path,
    old: Manifest,
    batch: str,
    staged: Path,
    replaced: Collection[str],
    content_changed: Collection[str],
    megabytes: float,
) -> None:
    check_columns_known(warehouse, old)
    incoming = staged_parts(staged)
    # Two runs may both have staged a file as new. The later one replaces the earlier, so nothing is doubled.
    raced = (_files(incoming.get("records", [])) & _files(old.parts.get("records", []))) - set(replaced)
    dropped = {name: {*replaced, *raced} if table.kept == "per_file" else set() for name, table in tables().items()}
    changed = (set(replaced) & set(content_changed)) | raced
    dropped["files"] |= _files(incoming.get("files", []))

    with database.engine(work / "spill", megabytes) as connection:
        draft = Draft(connection, warehouse, work, old, batch)
        added: dict[str, list[Part]] = {}
        for name, table in tables().items():
            draft.carry_over(table, dropped[name])
            added[name] = [draft.add_staged(table, parts_folder(staged), part) for part in incoming.get(name, [])]
            if source := table.history_of:
                added[name] += draft.add_history(table, source, changed if source == "records" else dropped[source])
        _fill_database(draft, dropped, added)
        _derive(draft)
        draft.finish()
        database.finish(connection, work, draft.manifest.generation)


def check_columns_known(warehouse: Path, manifest: Manifest) -> None:
    """A later release may add columns within one format version. Writing without them would lose them."""
    known = {f"{name}.{column.name}" for name, table in tables().items() for column in table.columns}
    stored = [name for name, parts in manifest.parts.items() if any(part.rows and not part.derived for part in parts)]
    if unknown := {f"{name}.{column}" for name in stored for column in manifest.columns[name]} - known:
        raise StackfactorError(
            f"The warehouse in {warehouse} has columns that this release does not know, such as {min(unknown)}. "
            "Nothing was changed. Upgrade stackfactor to write to it."
        )


def _fill_database(draft: Draft, dropped: dict[str, set[str]], added: dict[str, list[Part]]) -> None:
    connection, old = draft.connection, draft.old
    deleting = _rows(old.parts) + _rows(added) - _rows(draft.manifest.parts)
    if database.copy_current(connection, draft.warehouse, draft.work, old, deleting):
        # Last table first, since run factors are found through their records.
        for name, table in reversed(tables().items()):
            if condition := schema.derived_rows(table):
                database.delete(connection, name, condition)
            if parts_with_files(old.parts.get(name, []), dropped[name]):
                database.delete(connection, name, of_files(dropped[name]))
    else:
        database.create(connection, draft.work)
        added = draft.manifest.parts
    for name, parts in added.items():
        database.load(connection, draft.work, name, parts)


def _derive(draft: Draft) -> None:
    connection = draft.connection
    conditions = {name: where for name, table in tables().items() if (where := schema.derived_rows(table))}
    rows = {name: f"FROM {identifier(name)} WHERE {where}" for name, where in conditions.items()}
    for name in rows:
        if database.count(connection, f"SELECT count(*) {rows[name]}"):
            raise ValueError(f"Rows of {name} where {conditions[name]} are derived, and cannot be staged")
    inserted = dict.fromkeys(rows, 0)
    for select in schema.derivations():
        if select.name not in rows:
            raise ValueError(f'To be derived, {select.name} needs kept = "derived" or a derived_where in tables.toml')
        insert = f"INSERT INTO {identifier(select.name)} BY NAME SELECT * FROM (\n{select.sql}\n)"
        inserted[select.name] += database.count(connection, insert)
    for name, expected in inserted.items():
        if expected and draft.write(tables()[name], f"SELECT * {rows[name]}", derived=True).rows != expected:
            raise ValueError(f"Every derived row of {name} must match {conditions[name]}")


def _files(parts: Sequence[Part]) -> set[str]:
    return {file for part in parts for file in part.files}


def _rows(parts: dict[str, list[Part]]) -> int:
    return sum(part.rows for listed in parts.values() for part in listed)
