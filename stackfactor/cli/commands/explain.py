"""`stackfactor explain`: one factor's support, equations, inputs, defaults, field readings, source cells and facts."""

import argparse
import json
import re
from collections.abc import Iterator
from typing import Any

from stackfactor.cli.equation_units import symbols_in, with_unit
from stackfactor.cli.options import Subparsers, add_format, add_warehouse
from stackfactor.output.control_names import control_in_words
from stackfactor.output.rows import format_number, printable
from stackfactor.output.words import field_in_words, reason_in_words, with_fields_in_words
from warehouse.fields import fields

ORDER = 35
_FILTERS = {
    "test": "the test's ID, or its test_key",
    "pollutant": "as in the vocabulary or as reported",
    "unit": "any that `factors` takes, such as kg/GJ. Default: lb/MMBtu, else the first unit with a value",
    "location": "outlet (the default) or inlet",
    "file": "where two files have the test",
    "facility": "where two facilities use the ID",
    "method": "where two methods measured the pollutant",
}
Row = dict[str, Any]


def register(subparsers: Subparsers) -> None:
    parser = subparsers.add_parser(
        "explain",
        help="trace one factor to its equations and source cells",
        description="Show how one test's factor was worked out. If several match, the message lists the choices.",
    )
    add_warehouse(parser)
    for name, meaning in _FILTERS.items():
        parser.add_argument(f"--{name}", help=meaning)
    parser.add_argument("--heating-value", type=float, metavar="BTU", help="for --unit, as in `factors`")
    parser.add_argument("--fuel-consumption", type=float, metavar="BTU", help="for --unit, as in `factors`")
    parser.add_argument("--all", action="store_true", help="also list the conditions that the equations do not use")
    add_format(parser, ["text", "json"])
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    from stackfactor.tracing.any_unit import explain_factor

    asked = {name: getattr(args, name) for name in (*_FILTERS, "heating_value", "fuel_consumption")}
    traced, other_units = explain_factor(args.warehouse, **asked)
    if args.format == "json":
        print(json.dumps(traced, default=str, indent=1))
        return 0
    for line in _lines(traced, args.all):
        print(printable(line))
    if other_units:
        print(f"\nOther units, by --unit: {', '.join(other_units)}")
    return 0


def _lines(traced: Row, with_unused: bool) -> Iterator[str]:
    from stackfactor.tracing.any_unit import conversion_in_words
    from stackfactor.tracing.source_cells import support_in_words

    factor, source = traced["factor"], traced["source"]
    about = ", ".join(filter(None, [factor["facility"], factor["method"], factor["location"]]))
    yield f"{factor['pollutant']} in test {factor['test_id']} ({about}): {_value(factor)}"
    if factor["n_runs"]:
        yield f"{factor['n_runs']} runs" + (
            f", {factor['n_nondetect']} not detected, counted by the rule `{factor['nondetect_policy']}`"
            if factor["n_nondetect"]
            else ""
        )
    if support := support_in_words(factor):
        yield "Support: {}. {}".format(*support).strip()
    yield f"File: {factor['file']}" + (f" (SHA-256 {source['sha256']})" if source else "")
    for title, name in (("Equations", "equation"), ("Assumed", "assumed")):
        if factor[name]:
            yield from ["", f"{title}:", *(f"  {with_unit(step)}" for step in factor[name].split("; "))]
    if symbols := symbols_in(row["equation"] for row in (factor, *traced["runs"])):
        yield from ["", "Symbols:", *(f"  {line}" for line in symbols)]
    if traced["conversion"]:
        yield from ["", "Conversion of the test's value:", *(f"  {line}" for line in conversion_in_words(traced))]
    for run in traced["runs"]:
        record = run["record"]
        yield from ["", f"{'Run ' + run['run'] if run['run'] else 'Reported for the test'}: {_value(run)}"]
        yield from (f"  by {run['equation']}",) if len({other["equation"] for other in traced["runs"]}) > 1 else ()
        yield _cell(record["pollutant_as_reported"], record)
        for condition in run["conditions"]:
            if condition["is_used"] or with_unused:
                line = _cell(field_in_words(condition["condition"]), condition)
                yield line + ("" if condition["is_used"] else " (not used)")
        yield from _field_steps(run["field_steps"])
    used = {run["record_id"] for run in traced["runs"]}
    others = [record for record in traced["records"] if record["record_id"] not in used]
    if others:
        yield from ["", "Also reported, and not used for this value:"]
        for record in others:
            yield _cell(f"run {record['run']}" if record["run"] else "test", record) + (
                f" ({record['outcome']}: {record['reason']})" if record["reason"] else ""
            )
    if traced["facts"]:
        yield from ["", "Facts of the test:"]
        for fact in traced["facts"]:
            yield from _fact(fact)
    for title, rows in (("Quarantined", traced["quarantine"]), ("Findings", traced["findings"])):
        if rows:
            yield from ["", f"{title}:", *dict.fromkeys(f"  {row['message']} [{row['code']}]" for row in rows)]
    if traced["corrections"]:
        yield from ["", "Corrections:"]
        for row in traced["corrections"]:
            yield f"  {_place(row)}: " + "{action} by {author}, {corrected_at:%Y-%m-%d}: {justification}".format_map(
                row
            )
    if traced["amendments"]:
        yield from ["", "Amendments:"]
        for row in traced["amendments"]:
            yield from _amendment(row)


def _amendment(row: Row) -> Iterator[str]:
    yield "  {amendment}. {description}, by {author}, {amended_at:%Y-%m-%d %H:%M} UTC: {reason}".format_map(row)
    if row["state"] == "lapsed":
        yield f"     It has lapsed: {row['message']}."
    elif row["source_text"]:
        yield f"     The source has: {row['source_text']}"
    elif row["kind"] == "set":
        yield "     The source does not say."


def _value(row: Row) -> str:
    if row["value"] is None:
        reason = row.get("reason") or "not detected, with no limit"
        return f"no value{' in ' + row['unit'] if row['unit'] else ''}: {reason_in_words(reason)}"
    return f"{row.get('qualifier') or ''}{format_number(row['value'])} {row['unit']}"


def _field_steps(steps: list[Row]) -> Iterator[str]:
    from stackfactor.tracing.field_readings import cells_in_words, value_in_words, verdict_in_words

    if steps:
        yield "  From the field readings, each step above its inputs:"
    for step in steps:
        indent, place = "  " * (step["depth"] + 2), cells_in_words(step)
        name = step["step_name"] + (f" ({step['symbol']})" if step["symbol"] not in (None, step["step_name"]) else "")
        figure = " = ".join(filter(None, [name, value_in_words(step)]))
        yield f"{indent}{figure}: {verdict_in_words(step)}" + (f" [{place}]" if place else "")
        for title, remark in (("by", "equation"), ("assumed:", "assumed"), ("note:", "message")):
            if step[remark]:
                yield f"{indent}| {title} {step[remark]}"


def _cell(name: str, row: Row) -> str:
    from stackfactor.tracing.source_cells import unit_of

    if row.get("is_worked_out"):
        figure = f"{row['text']} {unit_of(row)}"
        return f"  {name:<24} {figure:<28} worked out from the field readings, not read from a cell"
    text = f'"{row["text"] or ""}"' + (f' corrected to "{row["corrected_to"]}"' if row["corrected_to"] else "")
    unit = None if unit_of(row) in text else unit_of(row)
    is_below = row.get("detection") == "below_limit"
    limit = f"(limit {row['detection_limit']:g} {unit_of(row)}".rstrip() + ")" if is_below else None
    return f"  {name:<24} {' '.join(filter(None, [text, row.get('flag'), unit, limit])):<28} {_place(row)}"


def _fact(row: Row) -> Iterator[str]:
    place = _place(row)
    if row["page"] and not re.match(rf"page {row['page']}\b", place, re.IGNORECASE):
        place = f"page {row['page']}, {place}" if row["source_table"] else f"page {row['page']}"
    text = control_in_words(row["text"], row["fact"])
    value = " ".join(filter(None, [text, _fact_unit(row)]))
    yield f"  {field_in_words(row['fact']):<24} {value:<28} {place}"
    if row["words"] and row["words"] != text and not row.get("amendment"):
        yield f'  {"":<24} from "{with_fields_in_words(row["words"])}"'


def _fact_unit(row: Row) -> str | None:
    """Of a fact that is a bare number: the unit printed beside it, or the field's own where none was."""
    field, text, words = fields().get(row["fact"]), row["text"] or "", row["words"] or ""
    if not (field and field.unit and re.fullmatch(r"[\d.,]+", text)):
        return None
    if row.get("amendment") or words in ("", f"{field.name}: {text}"):
        return field.unit
    return words.partition(f": {text} ")[2]


def _place(row: Row) -> str:
    from stackfactor.tracing.source_cells import origin_in_words

    if not row["source_table"]:
        return origin_in_words(row)
    return f"{row['source_table']}, row {row['source_row']}, column {row['source_column']}"
