"""Transform and gate a batch of readings, in memory."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from expectations.gate import Gate
from expectations.rules import FILE_BLOCKED, NUMBER_NOT_USED, SCAN_UNCHECKED, TEST_HELD
from expectations.split import Split, fold, split
from stackfactor.pipeline.audit_findings import about_field_data, without_repeats
from stackfactor.settings import Settings
from transforms import evidence
from transforms.batch import Batch, Factors, derive, prepare
from transforms.columns import Array, categorical, scatter
from transforms.factors.field_support import with_field_support
from transforms.factors.support import Disputes
from transforms.factors.unchecked import unchecked_figures
from transforms.knowledge import Knowledge
from transforms.reading.entries import FileReading
from transforms.reading.source import in_row_of
from transforms.records.nondetect_rules import rule_of_each
from transforms.tables import Tables


@dataclass
class Gated:
    tables: dict[str, pd.DataFrame]
    # Per file: `is_blocked`, `n_tests`, the counts of records, and the commonest reason for quarantine.
    counts: list[dict[str, Any]]
    expectation_results: list[dict[str, Any]]


def transform_and_gate(
    files: Sequence[str], readings: Sequence[FileReading], knowledge: Knowledge, settings: Settings
) -> Gated:
    batch = prepare(files, readings, knowledge, settings.reference_o2, settings.tolerance_percent)
    gate = Gate({"tolerance_percent": settings.tolerance_percent, "run_spread": settings.run_spread})
    condition_failures = gate.check("conditions", evidence.of_conditions(batch, knowledge))
    record_failures = gate.check("records", evidence.of_records(batch))
    verdict = split(
        batch.records, record_failures, batch.conditions, condition_failures, len(files), settings.block_share
    )
    quarantine = _in_own_rows(verdict.quarantine, batch)
    policies = rule_of_each(
        batch.records["pollutant"], settings.nondetects, settings.nondetects_for, knowledge.pollutants
    )
    factors = derive(batch, verdict.is_held, policies)
    built = Tables(batch, factors, policies)
    # NumPy works outside the interpreter's lock, so the two halves overlap.
    with ThreadPoolExecutor(1) as pool:
        building = pool.submit(_tables, built, verdict, quarantine)
        findings, disputes = _findings(gate, built, factors, verdict, quarantine)
    tables = building.result() | {"findings": findings}
    tables["test_factors"] = with_field_support(
        tables["test_factors"].assign(**built.support(disputes)), tables["field_steps"]
    )
    return Gated(tables, _counts(batch, verdict, tables["tests"]), gate.results)


def _tables(built: Tables, verdict: Split, quarantine: pd.DataFrame) -> dict[str, pd.DataFrame]:
    codes = scatter(len(verdict.is_held), _rows(quarantine), np.arange(len(quarantine)), -1)
    tests = built.tests(~verdict.is_blocked)
    return {
        "tests": tests,
        "test_facts": built.test_facts(tests.index.to_numpy()),
        "records": built.records(categorical([*quarantine["code"].tolist(), ""], codes)),
        "conditions": built.conditions(),
        "quarantine": built.remarks(quarantine, _rows(quarantine), "record_id"),
        "run_factors": built.run_factors(),
        "test_factors": built.test_factors(),
        "missing_factors": built.missing_factors(),
        "control_efficiencies": built.control_efficiencies(),
        "field_steps": built.audited(built.batch.audits.steps, "field_steps", tests.index.to_numpy()),
        "method_checks": built.audited(built.batch.audits.checks, "method_checks", tests.index.to_numpy()),
    }


def _in_own_rows(quarantine: pd.DataFrame, batch: Batch) -> pd.DataFrame:
    """Rows that repeat a condition share one entry for it, so point each at its own cell."""
    is_inline = np.append(batch.conditions["in_row"].to_numpy(bool), False)[quarantine["condition"].to_numpy(np.int64)]
    is_inline &= (quarantine["code"] != "unknown_unit").to_numpy()
    cells = quarantine["cell"].to_numpy(np.int64)
    own = in_row_of(cells, batch.records["cell"].to_numpy()[quarantine["row"].to_numpy(np.int64)])
    return quarantine.assign(cell=np.where(is_inline, own, cells))


def _findings(
    gate: Gate, built: Tables, factors: Factors, verdict: Split, quarantine: pd.DataFrame
) -> tuple[pd.DataFrame, Disputes]:
    batch, records = built.batch, built.batch.records
    is_loaded = records["skip"].eq("").to_numpy() & ~verdict.is_held

    audited_records, audited_tests = about_field_data(gate, batch, is_loaded)
    doubts = without_repeats(gate.check("results", evidence.of_results(batch, factors), is_loaded), batch)
    doubts = fold(doubts, *(records[name].to_numpy()[doubts["row"]] for name in ("series", "unit_id")))
    on_records = pd.concat(
        [
            _about_blocked_files(batch, verdict, quarantine),
            _about_quarantine(batch, factors, verdict, quarantine),
            *audited_records,
            doubts,
            *_about_scans(batch, is_loaded),
        ],
        ignore_index=True,
    )

    tests = evidence.of_tests(batch, is_loaded)
    on_conditions = verdict.condition_findings
    test, field = (batch.conditions[name].array[on_conditions["row"].to_numpy(np.int64)] for name in ("test", "field"))
    on_conditions = fold(on_conditions.assign(row=np.asarray(test)), test, field.codes)
    on_tests = pd.concat(
        [*audited_tests, on_conditions[on_conditions["row"].isin(tests.index)], gate.check("tests", tests)],
        ignore_index=True,
    )
    findings = pd.concat(
        [
            built.remarks(on_records, _rows(on_records)).assign(severity=on_records["severity"]),
            built.remarks_on_tests(on_tests, _rows(on_tests), is_loaded).assign(severity=on_tests["severity"]),
        ],
        ignore_index=True,
    )
    return findings, Disputes(
        _first_alarms(on_records, records["series"].to_numpy()[_rows(on_records)], factors.series.size),
        _first_alarms(on_tests, _rows(on_tests), len(batch.tests)),
    )


def _first_alarms(failures: pd.DataFrame, subjects: Array, size: int) -> pd.Categorical:
    """For each series or test, the message of its first warning or error."""
    at = np.flatnonzero(failures["severity"] != "info")[::-1]
    return categorical([*failures["message"].tolist(), ""], scatter(size, subjects[at], at, -1))


def _about_scans(batch: Batch, is_loaded: Array) -> list[pd.DataFrame]:
    """A remark on each scanned figure that nothing checks. They are not folded, as review offers each one's crop."""
    if not batch.places.marks.scanned:
        return []
    figures = unchecked_figures(batch, is_loaded)
    message = [
        f'{name}: "{text}" was read from a scan, and no other figure checks it. It is used as read.'
        for name, text in zip(figures["name"], figures["text"], strict=True)
    ]
    return [figures.assign(code=SCAN_UNCHECKED, severity="info", message=message, suggestion="")] if message else []


def _about_blocked_files(batch: Batch, verdict: Split, quarantine: pd.DataFrame) -> pd.DataFrame:
    """Why a file is blocked: the first of each kind of fault, for each pollutant."""
    file = batch.records["file"].to_numpy()
    faults = quarantine[verdict.is_blocked[file[_rows(quarantine)]] & quarantine["code"].ne(FILE_BLOCKED)]
    faults = faults.assign(message=faults["message"].astype(str))
    faults = fold(faults, file[_rows(faults)], batch.records["pollutant"].array.codes[_rows(faults)])
    why = "The test has no value while its whole file is blocked, for having too many results in quarantine. "
    return faults.assign(code=FILE_BLOCKED, message=why + faults["message"])


def _about_quarantine(batch: Batch, factors: Factors, verdict: Split, quarantine: pd.DataFrame) -> pd.DataFrame:
    """Why a test has no value; or, where it has one from other figures, what a misread figure probably was."""
    records = batch.records
    held = quarantine[~verdict.is_blocked[records["file"].to_numpy()[_rows(quarantine)]]]
    held = held.assign(series=records["series"].to_numpy()[_rows(held)], message=held["message"].astype(str))
    withheld = held[held["row"].isin(evidence.withheld_series(batch, factors))]
    misread = held[~held["series"].isin(withheld["series"]) & held["code"].eq("unreadable_number")]
    misread = misread.assign(code=NUMBER_NOT_USED, severity="warning")
    why = "The test has no value while a result is in quarantine. "
    return pd.concat(
        [withheld.assign(code=TEST_HELD, message=why + withheld["message"]), fold(misread, misread["series"])]
    )


def _rows(failures: pd.DataFrame) -> Array:
    return failures["row"].to_numpy(np.int64)


def _counts(batch: Batch, verdict: Split, tests: pd.DataFrame) -> list[dict[str, Any]]:
    file, is_skipped = batch.records["file"].to_numpy(), batch.records["skip"].ne("").to_numpy()
    read, held, skipped = (
        np.bincount(files, minlength=len(batch.files)).tolist()
        for files in (file, file[verdict.is_held], file[is_skipped])
    )
    n_tests = tests["file"].value_counts()
    at_fault = verdict.quarantine[verdict.quarantine["code"] != FILE_BLOCKED]
    by_file = at_fault.groupby(file[_rows(at_fault)])["message"].agg(["size", "first"]).to_dict("index")
    return [
        {
            "is_blocked": bool(verdict.is_blocked[number]),
            "n_tests": int(n_tests.get(name, 0)),
            "records_read": read[number],
            "records_loaded": read[number] - held[number] - skipped[number],
            "records_quarantined": held[number],
            "records_skipped": skipped[number],
            "n_at_fault": by_file.get(number, {}).get("size", 0),
            "first_fault": by_file.get(number, {}).get("first", ""),
        }
        for number, name in enumerate(batch.files)
    ]
