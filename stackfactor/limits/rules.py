"""A row of a limits file, and the tests that it covers."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from stackfactor.published.table import scc_digits
from stackfactor.user_input.tables import Columns, Row
from transforms.knowledge import Knowledge
from transforms.vocabulary.units import Unit, parse_unit

CONCENTRATIONS = ("fraction", "mass_concentration")
_KINDS = (*CONCENTRATIONS, "mass_rate", "per_heat", "per_work", "per_process")
_SCOPES: Columns = {
    "facility": (),
    "source_id": (),
    "test_id": ("test",),
    "source_type": (),
    "engine_family": ("family",),
    "fuel": (),
    "control_device": ("control",),
    "model": (),
    "scc": (),
}
COLUMNS: Columns = {
    "pollutant": (),
    "value": ("limit",),
    "unit": ("units",),
    "reference_o2": ("o2", "ref o2", "o2 reference", "o2 ref"),
    "sources": ("source", "applies to", "covers", "sources covered"),
    **_SCOPES,
    "name": ("rule", "citation"),
}
NEEDED = ("pollutant", "value")


@dataclass(frozen=True)
class PermitLimit:
    row: Row
    pollutant: str
    value: float
    unit_text: str
    unit: Unit


def read_permit_limit(row: Row, knowledge: Knowledge) -> PermitLimit:
    given = row.quantity("value", "unit")
    if not given or not given[0]:
        raise row.error("the limit must be a number above zero.")
    value, text = given
    unit = parse_unit(text)
    # A percentage in a permit is nearly always an opacity or a reduction, not a concentration.
    if not unit or unit.kind not in _KINDS or unit.is_percent:
        raise row.error(
            f"{text!r} is not a unit of a test result. Use one such as ppmvd, mg/dscm, lb/hr, lb/MMBtu or g/hp-hr. "
            "`stackfactor estimate` checks yearly limits."
        )
    o2 = row.number("reference_o2", highest=20)
    if o2 is not None and o2 != unit.reference_o2:
        if unit.kind not in CONCENTRATIONS:
            raise row.error(f"a reference O2 applies to a concentration, not to {text}. Leave it empty.")
        if unit.reference_o2 is not None or unit.reference_co2 is not None:
            raise row.error(f"the reference O2 of {o2:g}% contradicts the unit {text!r}. Keep one.")
        if 0 < o2 < 1:
            raise row.error(f"a reference O2 of {o2:g} may be a fraction. Give it in percent, such as 15.")
        unit, text = replace(unit, reference_o2=o2), f"{text} @ {o2:g}% O2"
    is_gas = unit.kind == "fraction" or None
    if species := knowledge.pollutants.match(row.required("pollutant"), is_gas).as_species:
        unit, text = replace(unit, as_species=species.name), f"{text} as {species.name}"
    return PermitLimit(row, row.pollutant("pollutant", knowledge.pollutants, is_gas), value, text, unit)


def covered(rule: PermitLimit, results: pd.DataFrame, knowledge: Knowledge) -> pd.DataFrame:
    """The results of the rule's pollutant whose test fits every filled column. `sources` may name any of them."""
    results = results[results["pollutant"].str.lower() == rule.pollutant.lower()]
    for column in (*_SCOPES, "sources"):
        names = rule.row.names(column)
        if names and [name.lower() for name in names] not in (["all"], ["*"]):
            fields = list(_SCOPES) if column == "sources" else [column]
            fits = [_fits(results, field, name, knowledge, column == "scc") for field in fields for name in names]
            results = results[pd.concat(fits, axis=1).any(axis=1)]
    return results


def _fits(results: pd.DataFrame, field: str, name: str, knowledge: Knowledge, by_prefix: bool) -> pd.Series:
    texts, categories = results[field].fillna("").astype(str), knowledge.categories
    if field == "scc":
        digits = texts.map(scc_digits).astype(str)
        return digits.str.startswith(scc_digits(name)) if by_prefix else digits == scc_digits(name)
    if field == "control_device":
        name = categories.control(name)
    elif field in ("source_type", "engine_family", "fuel"):
        name = getattr(getattr(categories, field)(name), "name", name)
    return texts.str.lower() == name.lower()
