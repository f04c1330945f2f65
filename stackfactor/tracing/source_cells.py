"""Tracing a test's factor back to its runs, equations, inputs and source cells."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from stackfactor.output.words import pollutant_hint
from stackfactor.tracing.field_readings import add_field_steps
from transforms.reading.amendments import APPLIES, SET
from warehouse import reader
from warehouse.errors import UsageError
from warehouse.fields import tables

Row = dict[str, Any]
_SAME_SERIES = (
    "test_key = $test_key AND pollutant = $pollutant AND location = $location AND method IS NOT DISTINCT FROM $method"
)
_STANDING_CORRECTIONS = """SELECT * EXCLUDE (position, change, sha256, message) FROM correction_states
                           WHERE file = $file AND change IS NULL ORDER BY position"""
_STANDING_AMENDMENTS = """FROM amendment_states WHERE file = $file AND coalesce(test_key, $test_key) = $test_key
                          AND state IN ('applies', 'lapsed') ORDER BY amendment"""
_MOST_LISTED = 12
# How each condition shows in a value's equations and assumptions. One that they derive or assume is not an input.
_SIGNS_OF_USE = {
    "o2_percent": r"− O2\)",
    "co2_percent": r"[×/] CO2",
    "moisture_percent": r"− moisture",
    "gas_flow_cfm": r"^(?!.*dscfm = Fd).*scfm",
    "stack_temp_f": r"stack °F",
    "stack_pressure_inhg": r"stack inHg",
    "barometric_pressure_inhg": r"equals barometric",
    "standard_temp_f": r"\(T \+ 460\)",
    "fd_dscf_per_mmbtu": r"\bFd\b",
    "fc_scf_per_mmbtu": r"\bFc\b",
    "heat_input_mmbtu_per_hr": r"÷ heat input|× MMBtu/hr|lb/MMBtu × its",
    "fuel_flow": r"fuel flow",
    "bsfc_btu_per_hp_hr": r"BSFC × hp",
    "heating_value": r"× heating value|GCV",
    **{f"fuel_{element}_percent": "GCV" for element in ("carbon", "hydrogen", "sulfur", "nitrogen", "oxygen")},
    "power_hp": r"[÷×] hp|lb/hp-hr × its",
    "rated_hp": r"rated hp",
    "load_percent": r"× load",
    "process_rate": r"÷ [^;]+/hr(;|$)|= lb/(?!MMBtu|hp-hr)[^;]+ × its",
    "gas_volume_ft3": r"× m³|× volume",
    "sample_volume_dscf": r"÷ dscf sampled",
    "liquid_loaded_ft3": r"litres loaded|gasoline",
    "molecular_weight": r"^(?!.*MW = ).*× MW",
}


class UnmatchedUnitError(UsageError):
    """The other filters match, but no factor of theirs is held in the unit."""


def find_factors(
    warehouse: Path,
    test: str | None = None,
    pollutant: str | None = None,
    unit: str | None = None,
    file: str | None = None,
    facility: str | None = None,
    location: str | None = None,
    method: str | None = None,
) -> list[Row]:
    """The rows of `test_factors` and `missing_factors` that match. If none does, the error lists what there is."""
    conditions = {
        "test": (test, "(test_id = ? OR test_key::VARCHAR = ?)", "test_id"),
        "file": (file, "(file = ? OR ends_with(file, '/' || ?))", "file"),
        "facility": (facility, "lower(facility) = lower(?)", "facility"),
        "pollutant": (pollutant, "(lower(pollutant) = lower(?) OR pollutant_as_reported = ?)", "pollutant"),
        "location": (location, "location = ?", "location"),
        "method": (method, "lower(method) = lower(?)", "method"),
        "unit": (unit, "lower(unit) = lower(?)", "unit"),
    }
    source = """(
        FROM test_factors UNION ALL BY NAME
        SELECT m.*, t.facility FROM missing_factors m JOIN tests t USING (test_key) UNION ALL BY NAME
        SELECT DISTINCT r.file, r.test_key, r.test_id, t.facility, r.pollutant, r.pollutant_as_reported, r.method,
            r.location, 'its results are held in quarantine' AS reason
        FROM records r LEFT JOIN tests t USING (test_key) ANTI JOIN test_factors f USING (test_key, pollutant, location)
        WHERE r.outcome = 'quarantined' AND r.pollutant IS NOT NULL
    )"""
    where, values = "true", list[str]()
    for name, (value, clause, column) in conditions.items():
        if value is None:
            continue
        narrowed, more = f"{where} AND {clause}", values + [value] * clause.count("?")
        if not reader.query(warehouse, f"SELECT 1 FROM {source} WHERE {narrowed} LIMIT 1", more):
            present = f"SELECT DISTINCT {column} AS choice FROM {source} WHERE {where} AND {column} IS NOT NULL"
            choices = [row["choice"] for row in reader.query(warehouse, f"{present} ORDER BY 1", values)]
            hint = pollutant_hint(value, choices) if name == "pollutant" else ""
            raise (UnmatchedUnitError if name == "unit" else UsageError)(
                f'No factor has the {name} "{value}".{hint} Choose from: {listed(choices)}.'
            )
        where, values = narrowed, more
    usual_first = "list_position(['lb/MMBtu', 'lb/hr', 'mg/L', 'lb/hp-hr'], unit)"
    order = f"test_id, file, test_key, pollutant, location DESC, {usual_first}, unit"
    return reader.query(warehouse, f"SELECT * FROM {source} WHERE {where} ORDER BY {order} LIMIT 2000", values)


def listed(names: Sequence[str]) -> str:
    return (
        ", ".join(names[:_MOST_LISTED]) + (" and more" if len(names) > _MOST_LISTED else "") if names else "nothing yet"
    )


def trace(warehouse: Path, factor: Row) -> Row:
    """The factor with its file, facts, runs, source records, findings, corrections and amendments.

    Each run has its `conditions`, the used first, and the `field_steps` that lead down to the field readings.
    """
    series = {name: factor[name] for name in ("test_key", "pollutant", "location", "method")}
    test = {"test_key": factor["test_key"]}
    with reader.connect(warehouse) as connection:

        def rows(sql: str, parameters: Row) -> list[Row]:
            result = connection.execute(sql, parameters)
            names = [column[0] for column in result.description]
            return [dict(zip(names, row, strict=True)) for row in result.fetchall()]

        records = rows(f"FROM records WHERE {_SAME_SERIES} ORDER BY record_id", series)
        runs = rows(
            f"FROM run_factors WHERE {_SAME_SERIES} AND unit = $unit ORDER BY try_cast(run AS DOUBLE), run",
            series | {"unit": factor["unit"]},
        )
        conditions = rows(
            "FROM conditions WHERE test_key = $test_key ORDER BY source_table, source_row, source_column", test
        )
        about = "test_key = $test_key AND (pollutant = $pollutant OR pollutant IS NULL)"
        of_pollutant = test | {"pollutant": factor["pollutant"]}
        file = {"file": factor["file"]}
        # A later version that failed to read leaves the earlier one's rows in place.
        versions = rows("FROM file_history WHERE file = $file AND status <> 'failed' ORDER BY batch DESC LIMIT 1", file)
        steps = {step["step"]: step for step in rows("FROM field_steps WHERE file = $file", file)}
        found = {
            "facts": rows("FROM test_facts WHERE test_key = $test_key", test),
            "findings": rows(f"FROM findings WHERE {about}", of_pollutant),
            "quarantine": rows(f"FROM quarantine WHERE {about}", of_pollutant),
            "corrections": rows(_STANDING_CORRECTIONS, file),
            "amendments": rows(_STANDING_AMENDMENTS, file | test),
        }
    set_by = {row["subject"]: row["amendment"] for row in found["amendments"] if _sets_a_field(row)}
    for row in (*found["facts"], *conditions):
        row["amendment"] = set_by.get(row.get("fact") or row["condition"])
    found["facts"].sort(key=_fact_order)
    by_id = {record["record_id"]: record for record in records}
    if not runs and factor.get("record_id"):
        runs = [factor | {"run": None}]
    for run in runs:
        record = run["record"] = by_id[run["record_id"]]
        own = [
            _placed(row, record) | {"is_used": is_used(row["condition"], run)}
            for row in conditions
            if row["condition_set"] == record["condition_set"]
        ]
        run["conditions"] = sorted(own, key=lambda row: not row["is_used"])
        add_field_steps(run, steps)
    of_records = [
        _placed(row, record)
        for record in records
        for row in conditions
        if row["condition_set"] == record["condition_set"]
    ]
    cells = {_place(row) for row in (*records, *of_records, *found["quarantine"])}
    # A rejected condition is gone, and a corrected unit or name is no record's own cell: they share the record's row.
    lines = {_place(record)[:2] for record in records}
    found["corrections"] = [row for row in found["corrections"] if _place(row) in cells or _place(row)[:2] in lines]
    return {"factor": factor, "source": versions[0] if versions else None, "runs": runs, "records": records, **found}


def _sets_a_field(amendment: Row) -> bool:
    return bool(amendment["kind"] == SET and amendment["state"] == APPLIES)


def origin_in_words(row: Row) -> str:
    """Where a fact or condition comes from that stands in no cell."""
    return f"stated in amendment {row['amendment']}" if row.get("amendment") else "supplied by the layout"


def support_in_words(factor: Row) -> tuple[str, str] | None:
    """A value's support and the reason for it; None where there is neither a value nor a verdict."""
    if factor["support"]:
        return factor["support"], factor["support_reason"] or ""
    if factor["value"] is None:
        return None
    return "not judged", "An earlier reader loaded its file. `stackfactor ingest --reread` reads it again."


def unit_of(row: Row) -> str:
    """A record's or condition's unit as printed; else the one that a condition was taken to be in."""
    if row["unit_as_reported"]:
        return str(row["unit_as_reported"])
    return (row.get("unit") or "") if _is_plain(row) else ""


def _is_plain(condition: Row) -> bool:
    """Whether its text is its value, which a unit within the text or a conversion would change."""
    try:
        return float((condition["corrected_to"] or condition["text"] or "").replace(",", "")) == condition.get("value")
    except ValueError:
        return False


def _fact_order(row: Row) -> tuple[int, str]:
    """As in the table `tests`, and then the conditions by name."""
    columns = [column.name for column in tables()["tests"].columns]
    return columns.index(row["fact"]) if row["fact"] in columns else len(columns), row["fact"]


def is_used(condition: str, value: Row) -> bool:
    """Whether the equations of a run's or test's value take this condition."""
    working = "; ".join(filter(None, [value["equation"], value["assumed"]]))
    return condition in _SIGNS_OF_USE and bool(re.search(_SIGNS_OF_USE[condition], working))


def _placed(condition: Row, record: Row) -> Row:
    return condition | {"source_row": record["source_row"]} if condition["in_record_row"] else condition


def _place(row: Row) -> tuple[Any, ...]:
    return row["source_table"], row["source_row"], row["source_column"]


def choose_factor(warehouse: Path, **filters: str | None) -> tuple[Row, list[str]]:
    """The one factor that the filters mean, and the other units that it has. The error says how to narrow them."""
    factors = find_factors(warehouse, **filters)
    if not factors:
        raise UsageError("The warehouse has no factors yet. Run `stackfactor ingest` first.")
    outlets = [factor for factor in factors if factor["location"] == "outlet"] or factors
    for column, option in (
        ("test_id", "test"),
        ("facility", "facility"),
        ("file", "file"),
        ("test_key", "test"),
        ("pollutant", "pollutant"),
        ("method", "method"),
    ):
        choices = sorted({str(factor[column]) for factor in outlets})
        if len(choices) > 1:
            raise UsageError(f"Several factors match. Add `--{option}` with one of: {listed(choices)}.")
    chosen = next((factor for factor in outlets if factor["value"] is not None), outlets[0])
    return chosen, [factor["unit"] for factor in outlets if factor is not chosen and factor["value"] is not None]
