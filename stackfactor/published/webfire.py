"""WebFIRE factors, in WebFIRE's own layout or in the coded one of EPA's CAERS."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cache

from stackfactor.published.table import Published, named_by_scc, published_data, scc_digits
from transforms.knowledge import Knowledge
from transforms.vocabulary.numbers import decimal_evidence, parse_number
from transforms.vocabulary.pollutants import normal_cas
from warehouse.grid import Grid

OWN_COLUMNS = ("scc", "pollutant", "factor", "unit", "measure")
CODED_COLUMNS = ("scc_code", "pollutant_code", "emission_factor", "numerator_uom_code", "denominator_uom_code")
# The columns of the code tables that may come with a coded file.
POLLUTANT_TABLE, CONTROL_TABLE = ("pollutant_code", "pollutant_name"), ("code", "description")
_OWN_NAMES = {
    "scc_code": "scc", "emission_factor": "factor", "emission_factor_formula": "formula", "webfire_id": "factorid",
    "numerator_uom_code": "unit", "denominator_uom_code": "measure", "pollutant_code": "nei_pollutant_code",
    "description": "ref_desc",
}  # fmt: skip
_REMARKS = ("notes", "note", "derivation")
_NO = ("", "f", "false", "n", "no", "0", "null", "na", "n/a")
_YES = ("t", "true", "y", "yes", "1")
_ROWS_ABOVE_HEADER = 10

Entry = Mapping[str, str]


def entries(grid: Grid, columns: Sequence[str]) -> Iterator[dict[str, str]]:
    """The filled cells of each row by lower-case header, if the grid has these columns."""
    for top in range(min(grid.height, _ROWS_ABOVE_HEADER)):
        header = [(text or "").strip().lower().replace(" ", "_") for text in grid.row(top)]
        if set(columns) <= set(header):
            tidy = [" ".join(text.split()) for text in grid.texts]
            for codes in grid.codes[top + 1 :].tolist():
                if any(codes):
                    yield {name: tidy[code] for name, code in zip(header, codes, strict=True) if tidy[code]}
            return


def read_webfire(
    grid: Grid, knowledge: Knowledge, pollutant_names: Entry, control_names: Entry, decimal: str | None = None
) -> list[Published]:
    """Every factor of the grid; none if it is in neither layout. The names, by code, serve the coded layout."""
    rows = list(entries(grid, OWN_COLUMNS))
    rows = rows or [_decoded(entry, pollutant_names, control_names) for entry in entries(grid, CODED_COLUMNS)]
    marks = {decimal_evidence(text) for text in {row.get("factor", "") for row in rows}}
    mark = decimal or ("," if "," in marks and "." not in marks else ".")
    name_of = cache(lambda *names: _pollutant(knowledge, *names))
    type_of = cache(knowledge.categories.source_type_of_scc)
    control_of = cache(lambda text: " + ".join(map(knowledge.categories.control, text.split(" + "))))
    factors = []
    for row in rows:
        scc = scc_digits(row.get("scc", ""))
        text, value, status = _factor(row, mark)
        remarks = [row[name] for name in _REMARKS if name in row]
        if "material" in row:
            remarks.insert(0, f"of {row['material']} {row.get('action', '')}".strip().lower())
        if (revoked := row.get("revoked", "")).lower() not in _NO:
            status = ("revoked", *status)
            if when := row.get("revoked_date") or (revoked if revoked.lower() not in _YES else None):
                remarks.insert(0, f"revoked {when}")
        codes = published_data()["unit_codes"]
        factors.append(
            Published(
                name_of(*(row.get(name, "") for name in ("pollutant", "nei_pollutant_code", "cas"))),
                text,
                value,
                "/".join(codes.get(row.get(name), row.get(name, "?")) for name in ("unit", "measure")),
                f"WebFIRE {row.get('factorid', '')}".strip(),
                getattr(type_of(scc), "name", None),
                next(iter(named_by_scc("engine_family", scc)), None),
                named_by_scc("fuel", scc),
                control_of(row.get("control", "")) or None,
                scc or None,
                row.get("factorid"),
                row.get("quality"),
                status,
                "; ".join(row[name].rstrip(".") for name in ("condition", "applicability") if name in row),
                "; ".join(remark.rstrip(".") for remark in remarks),
                row.get("ref_desc"),
                row.get("calculation_parameter_type_code") == "O" or "output" in row.get("action", "").lower(),
            )
        )
    return factors


def _decoded(entry: Entry, pollutant_names: Entry, control_names: Entry) -> dict[str, str]:
    row = {_OWN_NAMES.get(name, name): text for name, text in entry.items()}
    row["pollutant"] = pollutant_names.get(entry.get("pollutant_code", ""), "")
    codes = [code for name, code in entry.items() if name.startswith("control_measure_code") and code != "0"]
    if codes:
        row["control"] = " + ".join(control_names.get(code, f"control code {code}") for code in codes)
    elif "control_indicator" in entry:
        row["control"] = "Unnamed device" if entry["control_indicator"].lower() in _YES else "None"
    return row


def _pollutant(knowledge: Knowledge, name: str, code: str, cas: str) -> str:
    # A code is exact where a name such as "Chromium" may be loose.
    for text in (code, name, normal_cas(cas) or ""):
        if text and (match := knowledge.pollutants.match(text)).pollutant:
            return match.name
    return name or normal_cas(code) or code


def _factor(row: Entry, decimal: str) -> tuple[str, float | None, tuple[str, ...]]:
    """The factor's text, its value and its marks."""
    text = row.get("factor", "")
    reading = parse_number(text, decimal)
    # Beside a formula, a number is only its coefficient.
    if "formula" in row or text.lower() == "formula" or row.get("formula_indicator", "").lower() in _YES:
        return row.get("formula", text), None, ("formula",)
    if reading.kind == "number":
        return f"{reading.value:.10g}", reading.value, ()
    if reading.kind == "below":
        return text, reading.value, ("upper bound",)
    if math.isnan(reading.value) and "min_value" in row and "max_value" in row:
        return f"{row['min_value']} to {row['max_value']}", None, ("range",)
    return text, None, ("formula",) if any(sign in text for sign in "*^") else ("no number",)
