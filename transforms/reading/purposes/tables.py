"""What one table is for, by its caption, its section, its labels and its shape."""

from __future__ import annotations

import re

from transforms.reading.assembly.figures import Figures
from transforms.reading.cues import cues, word
from transforms.reading.labels.cells import DATE, TIME
from transforms.reading.labels.measures import CONCENTRATIONS, REASONS, Measure
from transforms.reading.model import PROCESS, RESULTS, SUMMARY, TESTS, UNCLEAR, UNUSED, VALUE, Purpose
from transforms.reading.purposes.documents import DocumentKind
from transforms.reading.purposes.figures import SAYS_RESULTS
from transforms.reading.shapes._words import most
from transforms.reading.source import Source
from transforms.vocabulary.datafiles import read_toml
from transforms.vocabulary.headers import RESULT, RESULT_KINDS, Headers
from transforms.vocabulary.runs import AVERAGE
from transforms.vocabulary.runs import SUMMARY as SUMMARY_ROW

NAMES = {
    "earlier": "earlier tests",
    "published": "published factors",
    "monitor": "monitor readings",
    "calculation": "example calculations",
    "quality": "calibration or other QA",
    "logged": "logged readings",
    "fuel_analysis": "fuel analysis",
    "limits": "limits",
    "limit": "limits",
    "expected": "expected values",
}
USED = (RESULTS, SUMMARY, PROCESS, TESTS)
_STACK_CONDITIONS = ("o2_percent", "gas_flow_cfm", "heat_input_mmbtu_per_hr", "fd_dscf_per_mmbtu")
_LEAST_LOGGED_ROWS = 5
_MONTH = re.compile(
    r"(?i)(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)(?:uary|ruary|ch|il|e|y|ust|t|tember|ober|ember)?\.?"
)
_POINT = re.compile(r"[A-Z]{0,2}[- ]?\d{1,2}")


def purpose_of(figures: Figures, kind: DocumentKind, source: Source, headers: Headers) -> Purpose:
    table, shape = figures.table, figures.shape
    measures = figures.used_measures()
    results = [each for each in measures if each.is_result]
    usable = [each for each in results if each.kind in (*RESULT_KINDS, "mass")]
    runs = set(source.pool.distinct(figures["run"], 5000)) - {AVERAGE, SUMMARY_ROW}
    has_runs = bool(runs)
    if kind.seems:
        return Purpose("other", f'the document seems to be {kind.seems}: "{kind.title[:80]}"')
    if logged := _logged(figures, has_runs):
        return logged
    if cued := _by_caption(
        figures, usable, len(runs) > 1 or (has_runs and not table.is_in_appendix), kind.is_one_table
    ):
        return cued
    if not usable and not (
        results and has_runs and any(each.is_known for each in results) and not _is_mostly(measures, "quality")
    ):
        return _without_results(figures, measures)
    if _is_mostly(measures, "quality") and not has_runs and not any(map(_is_rate, usable)):
        return Purpose(NAMES["quality"], "most of its labels are those of calibrations and checks")
    if figures.keys.is_unidentified:
        return Purpose(UNCLEAR, "its rows repeat one another, and no column identifies them")
    if reason := _sign_of_a_test(figures, usable or results, measures, has_runs, kind):
        is_listing = len(figures.part_rows) > 1 and shape.one("test_id", "facility") is not None
        return (
            Purpose(RESULTS, reason)
            if has_runs or not table.caption or is_listing
            else Purpose(SUMMARY, "it gives results without their runs")
        )
    if any(map(_is_rate, usable)):
        return Purpose(
            UNCLEAR, "it gives amounts of pollutants, but nothing says that they were measured in a stack test"
        )
    return Purpose("other", "its figures are not those of a stack")


def _is_rate(measure: Measure) -> bool:
    return measure.kind in RESULT_KINDS and measure.kind not in CONCENTRATIONS


def _is_mostly(measures: list[Measure], role: str) -> bool:
    return 2 * sum(each.skip == REASONS[role] for each in measures) >= len(measures) > 0


def _logged(figures: Figures, has_runs: bool) -> Purpose | None:
    shape = figures.shape
    if any(
        sum(bool(_POINT.fullmatch(text)) for text in column.sample) >= _LEAST_LOGGED_ROWS
        and _is_of_points(column.header)
        for column in shape.columns[:2]
    ):
        return Purpose("field data", "it has a row for each traverse point")
    if (
        not has_runs
        and len(shape.columns[0].sample) > 2
        and most(shape.columns[0].sample, _MONTH.fullmatch)
        and not re.search(r"(?i)test", shape.columns[0].header)
    ):
        return Purpose(NAMES["logged"], "it has a row for each month")
    if shape.one("run", "parameter", "pollutant", "test_id", "facility") is not None and (
        shape.one("run") is None or len(shape.columns[shape.all("run")[0]].sample) < 20
    ):
        return None
    for column in (shape.columns[at] for at in shape.all("ignore", UNUSED, "test_date", "source_id", "run", VALUE)[:3]):
        if len(column.sample) >= _LEAST_LOGGED_ROWS:
            if most(column.sample, TIME.search):
                return Purpose(NAMES["logged"], "it has a row for each time of day")
            if _is_of_points(column.header):
                return Purpose("field data", "it has a row for each traverse point")
            if re.fullmatch(
                r"(?i)(elapsed )?(min(ute)?s?|hours?|day|month|quarter|week)( (of|ending|beginning).*)?", column.header
            ):
                return Purpose(NAMES["logged"], f"it has a row for each {column.header.lower()}")
            if (
                most(column.sample, DATE.match)
                and not has_runs
                and any(word("monitor_column").search(each.header) for each in shape.columns)
            ):
                return Purpose(NAMES["monitor"], "it has a row for each day or period, with hours of operation")
    return None


def _is_of_points(header: str) -> bool:
    return bool(re.search(r"(?i)\b(point|port|traverse|pt)\b", header)) and not re.search(
        r"(?i)emission|release|discharge|load|set|test", header
    )


def _by_caption(figures: Figures, usable: list[Measure], has_runs: bool, is_alone: bool) -> Purpose | None:
    table, shape = figures.table, figures.shape
    has_rates = any(map(_is_rate, usable))
    names_tests = shape.one("test_id", "facility", "test_date", "report") is not None
    says_result = (
        any(
            column.tags.says_result and re.search(r"(?i)result|measured|actual|tested", column.header)
            for column in shape.columns
        )
        and not table.is_form
    )
    corner = " ".join(shape.columns[at].header for at in shape.all("parameter")[:1])
    for where, text in (
        *(("caption", line.text) for line in table.caption),
        ("first column", corner),
        ("section", table.section),
    ):
        for name, pattern in cues("captions").items():
            if not (found := pattern.search(text)):
                continue
            is_yielding = name in read_toml("cues.toml")["yielding"]["purposes"]
            is_of_results = SAYS_RESULTS.search(pattern.sub(" ", table.title or text)) or says_result
            if name == "published" and (has_runs or names_tests):
                continue
            if (
                name == "earlier"
                and is_alone
                and names_tests + (shape.one("source_id") is not None)
                and "histor" in found[0].lower()
            ):
                continue
            if (
                (is_yielding or where == "section" or name in ("calculation", "logged"))
                and has_runs
                and has_rates
                and name != "fuel_analysis"
            ):
                continue
            if name == "fuel_analysis" and (has_rates or (has_runs and not usable)):
                continue
            if is_yielding and is_of_results and (has_rates or name in ("limits", "expected")):
                continue
            if (
                where == "section"
                and name != "earlier"
                and table.caption
                and (has_rates or not usable)
                and not table.is_form
            ):
                continue
            if (
                name == "quality"
                and has_runs
                and usable
                and re.search(r"(?i)correct", text + " ".join(each.variant for each in usable))
            ):
                continue
            return Purpose(NAMES[name], f'its {where} says "{found[0]}"')
    if any(re.search(r"(?i)factor (rating|quality)", column.header) for column in shape.columns) and not has_runs:
        return Purpose(NAMES["published"], "it rates emission factors")
    return None


def _without_results(figures: Figures, measures: list[Measure]) -> Purpose:
    shape = figures.shape
    if 2 * sum(each.skip == REASONS["quality"] or each.field.startswith("analyzer") for each in measures) > len(
        measures
    ):
        return Purpose(NAMES["quality"], "most of its labels are those of calibrations and checks")
    if any(re.search(r"(?i)\bmole?\b", each.unit) for each in measures) and not figures["run"].any():
        return Purpose(NAMES["fuel_analysis"], "it gives mole percentages")
    for role in ("limit", "expected", "published", "earlier", "monitor", "quality"):
        has_role = any(each.field == RESULT and each.skip == REASONS[role] for each in measures)
        is_all_it_gives = role == "quality" or not any(each.is_condition for each in measures)
        if (has_role or _is_mostly(measures, role)) and is_all_it_gives:
            return Purpose(NAMES[role], "its labels say so")
    if any(each.is_condition for each in measures):
        return Purpose(PROCESS, "it gives conditions of the stack or the process, and no result")
    if (
        shape.one("test_id", "source_id") is not None
        and shape.one("fuel", "facility", "source_type", "control_device", "engine_family", "model", "description")
        is not None
    ):
        return Purpose(TESTS, "it describes tests or sources, and gives no result")
    return Purpose("other", "it gives no pollutant in a unit of emission")


def _sign_of_a_test(
    figures: Figures, results: list[Measure], measures: list[Measure], has_runs: bool, kind: DocumentKind
) -> str:
    """Laboratory sheets and tables of published factors also list pollutants and units, so ask for more than that."""
    shape, facts = figures.shape, figures.table.scope.facts
    units = [unit for each in results if (unit := each.parsed)]
    is_of_a_stack = any(
        unit.kind in ("mass_rate", "per_heat", "per_work")
        or unit.gas_state
        or unit.basis
        or unit.reference_o2
        or (unit.per in ("ton", "MMscf") and unit.scale >= 0.1)
        for unit in units
    )
    is_of_a_gas = any(unit.kind in CONCENTRATIONS and not unit.is_percent for unit in units)
    has_id = (
        shape.one("test_id") is not None
        or "test_id" in facts
        or any("test_id" in column.keys for column in shape.columns)
    )
    if any(each.field in _STACK_CONDITIONS and each.is_condition for each in measures):
        return "it gives pollutants beside the conditions of a stack"
    if has_runs and (is_of_a_stack or any(each.location == "inlet" for each in results)):
        return "it gives pollutants run by run"
    if is_of_a_stack and (has_id or shape.one("test_date") is not None or "test_date" in facts):
        return "it gives pollutants for named or dated tests"
    if (
        is_of_a_stack
        and any(each.field in ("load_percent", "power_hp") for each in measures)
        and len(figures.part_rows) > 1
    ):
        return "it gives pollutants load by load"
    if (
        is_of_a_stack
        and (shape.one("facility", "source_id") is not None or {"facility", "source_id"} & set(facts))
        and 2 * len(shape.all(UNUSED)) < len(shape.columns)
    ):
        return "it gives pollutants for named sources"
    is_liquid = any(unit.per == "1000 gal" or unit.per == "ton" for unit in units) and not is_of_a_stack
    is_loading = any(
        each.field == "liquid_loaded_ft3"
        or re.search(r"(?i)load|gasoline", each.variant + each.unit)
        or each.pollutant in ("VOC", "TOC", "THC", "NMHC")
        for each in measures
    )
    if (
        is_of_a_stack
        and any(re.search(r"(?i)\bresults?\b", column.header) for column in shape.columns)
        and any(each.skip == REASONS["limit"] for each in measures)
    ):
        return "it sets results beside their limits"
    if kind.tells_of_a_test and (not is_liquid or is_loading):
        return "it gives pollutants in a document about a test"
    if has_runs and (
        not units
        or (is_of_a_gas and any(each.is_known and each.kind == "fraction" for each in results))
        or any(unit.kind == "mass" for unit in units)
    ):
        return "it gives pollutants run by run"
    # To a laboratory, a bare "Test" is a method.
    says_test_id = "test_id" in facts or any(
        re.search(r"(?i)test.*\w", shape.columns[at].header) for at in shape.all("test_id")
    )
    return "it gives pollutants for named tests" if says_test_id and (has_runs or is_of_a_gas) else ""
