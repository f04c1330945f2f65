"""What a figure measures, from the tags of its row, its column and what stands over them."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from transforms.reading.cues import plain_words, word
from transforms.reading.labels.names import family_of, is_whole, looks_chemical, with_fraction
from transforms.reading.labels.tags import Basis, Tags
from transforms.vocabulary.headers import OTHER, RESULT, RESULT_KINDS, Headers
from transforms.vocabulary.units import MULTIPLIER, Unit, parse_unit, strip_basis
from transforms.vocabulary.values import unit_with_basis

CONCENTRATIONS = RESULT_KINDS[:2]
NOT_AN_EMISSION = "not an emission result, nor a condition that a factor needs"
REASONS = {
    "limit": "a limit, not a result",
    "detection_limit": "a detection limit, not a result",
    "expected": "an expected or guaranteed value, not a result",
    "published": "a published factor, not a result",
    "earlier": "the result of an earlier test",
    "efficiency": "an efficiency, which is worked out again from inlet and outlet",
    "quality": "a calibration, blank or other check, not a result",
    "statistic": "a summary or voided row, not a run",
    "unmeasured": "the column beside it holds the result",
    "monitor": "a reading of the plant's own monitor",
}
# These conditions are themselves checks.
_CHECKS = ("analyzer_bias_percent", "analyzer_drift_percent", "blank_percent")
# In lb/hr. A rate given in units this large is of a process, whatever heading it stands under.
_TON_PER_HOUR = 1999
_POUND_PER_GALLON = 999  # in lb/1000 gal
# No process is fed these, so a word such as "flow" or "load" beside one is about its emission.
_NEVER_FED = ("NOx", "CO", "SO2", "PM", "Formaldehyde", "HCl")
# Only these are ever reported as a percentage of the gas.
_IN_PERCENT = ("VOC", "CO", "SO2")


@dataclass(frozen=True)
class Measure:
    field: str  # RESULT, OTHER or a condition's name
    name: str  # as reported
    unit: str = ""
    basis: Basis = ()
    pollutant: str = ""  # the vocabulary's name, or an analyte's own
    location: str = ""
    method: str = ""
    # Why the figure is not used.
    skip: str = ""
    # The words that set it apart from another figure for the same thing.
    variant: str = ""
    # A condition by its usual name, or a pollutant of the vocabulary.
    is_known: bool = False
    # No label states its unit, which is the condition's usual one.
    is_unit_assumed: bool = False

    @cached_property
    def label(self) -> str:
        """The words from which later steps take the basis."""
        name = strip_basis(self.name)[0] if self.field != RESULT else ""
        return f"{name} {basis_text(dict(self.basis))}".strip()

    @cached_property
    def parsed(self) -> Unit | None:
        return unit_with_basis(self.unit, self.label)

    @cached_property
    def kind(self) -> str:
        return unit.kind if (unit := self.parsed) else ""

    @property
    def is_result(self) -> bool:
        return self.field == RESULT and not self.skip

    @property
    def is_condition(self) -> bool:
        return self.field not in (RESULT, OTHER) and not self.skip

    def with_basis(self, basis: dict[str, Any]) -> Measure:
        """With those parts of the basis that neither its unit nor its label states."""
        unit = parse_unit(self.unit)
        open_parts = {name: value for name, value in basis.items() if unit is None or getattr(unit, name) is None}
        return replace(self, basis=tuple((open_parts | dict(self.basis)).items()))


def basis_text(basis: dict[str, Any]) -> str:
    forms = {
        "basis": "{}",
        "reference_o2": "@ {:g}% O2",
        "reference_co2": "@ {:g}% CO2",
        "standard_temp_f": "at {:g} °F",
        "as_species": "as {}",
    }
    words = [forms[name].format(basis[name]) for name in forms if name in basis]
    return " ".join(
        [*words, *([{"higher": "HHV", "lower": "LHV"}[basis["heating_basis"]]] if "heating_basis" in basis else [])]
    )


@lru_cache(maxsize=20_000)
def condition_of(tags: Tags, unit: str, headers: Headers) -> tuple[str, str] | None:
    """The run condition that a label names, and its unit."""
    name = re.sub(r"\b(?:avg|ave)\b", " ", tags.name, flags=re.I)
    if _is_never_fed(tags.pollutant) or (
        tags.pollutant not in ("", "CO2") and not re.search(r"(?i)fuel|melt|produc|charg|feed|pour", name)
    ):
        return None
    if unit and not parse_unit(unit) and not headers.condition(name, "", True):
        return None
    found = headers.condition(name, unit, False) or headers.condition(plain_words(name), unit, False)
    if found and MULTIPLIER.search(tags.name):
        return found[0], f"{found[1]} (label: {MULTIPLIER.findall(tags.name)[0]})"
    return found


def _is_never_fed(pollutant: str) -> bool:
    return family_of(pollutant) in _NEVER_FED


@lru_cache(maxsize=20_000)
def measure_of(
    row: Tags, column: Tags, above: Tags, cell: Tags, headers: Headers, lists_analytes: bool = False
) -> Measure:
    """`above` holds what a heading, an earlier row or the caption lends. `cell` holds a unit beside the number."""
    own = row.over(column)
    unit = cell.unit or _unit_of(row, column, headers) or above.unit
    role = own.role or above.role
    basis = dict(column.basis) | dict(row.basis) | dict(cell.basis)
    location, method = own.location or above.location, own.method or above.method
    subjects = (column, row) if column.unit or not row.text else (row,) if row.pollutant else (row, column)
    for subject in (*subjects, *([] if own.rest or own.pollutant else [replace(above, basis=())])):
        in_cell_or_label = cell.unit or subject.unit or (unit if subject.name else "")
        if subject.text and (found := condition_of(subject, in_cell_or_label, headers)):
            if _belongs_to_pollutant(found[0], subject, own, above, lists_analytes):
                continue
            is_role_its_own = found[0] in _CHECKS or found[0] in ("rated_hp", "run_count")
            skip = REASONS[role] if role and not (is_role_its_own and role == subject.role) else ""
            is_known = headers.condition(subject.name, in_cell_or_label, True) is not None
            variant = f"{own.name} {own.variant}".strip()
            return Measure(
                found[0],
                subject.name or found[1],
                found[1],
                location=location,
                method=method,
                skip=skip,
                variant=variant,
                is_known=is_known,
                is_unit_assumed=not in_cell_or_label and not re.search(r"(?i)%|percent|pct", own.text),
            ).with_basis(basis)
    if unit and (multiplier := MULTIPLIER.search(own.name)) and parse_unit(unit):
        unit = f"{unit} (label: {multiplier[0]})"
        row, column = (
            replace(each, name=MULTIPLIER.sub("", each.name).replace("()", "").replace("[]", "").strip(), aside="")
            for each in (row, column)
        )
    subject = row if row.pollutant or not column.pollutant else column
    name, pollutant, is_known = _analyte(subject, own, above, unit, lists_analytes and subject is row)
    if lists_analytes and not (pollutant or row.text or column.rest):
        name = ""  # a result whose pollutant is left blank: the gate holds it
    if not pollutant and (name or not lists_analytes):
        return Measure(OTHER, name or own.name or unit, unit, skip=NOT_AN_EMISSION, location=location, method=method)
    if pollutant == "PM" and re.fullmatch(r"\D*202", own.method):
        name, pollutant = "PM (condensable)", "Condensable PM"  # all that this method weighs
    parsed = parse_unit(unit)
    if not parsed or parsed.kind in CONCENTRATIONS:
        basis = dict(above.basis) | basis
    elif "as_species" in dict(above.basis):
        basis = {"as_species": dict(above.basis)["as_species"]} | basis
    if parsed and parsed.kind not in CONCENTRATIONS:
        basis = {part: value for part, value in basis.items() if part in ("as_species", "heating_basis")}
    preference = " ".join(found[0] for kind in ("preferred", "demoted") for found in word(kind).finditer(own.text))
    variant = " ".join(filter(None, [own.rest if is_known else "", own.variant, preference.lower()]))
    skip = REASONS.get(role, "")
    return Measure(
        RESULT,
        name,
        unit,
        (),
        pollutant,
        location=location,
        method=method,
        skip=skip,
        variant=variant,
        is_known=is_known,
    ).with_basis(basis)


def _belongs_to_pollutant(field: str, subject: Tags, own: Tags, above: Tags, lists_analytes: bool) -> bool:
    """A bare "mg/L" or "tons/hr" beside a pollutant is that pollutant's."""
    if (
        field in ("process_rate", "fuel_flow")
        and above.pollutant
        and (subject.variant or (subject.rest == "output" and _is_never_fed(above.pollutant)))
        and not subject.rest.replace("output", "")
    ):
        return True
    return not subject.name and field == "process_rate" and bool(own.pollutant or above.pollutant or lists_analytes)


def _unit_of(row: Tags, column: Tags, headers: Headers) -> str:
    first, second = parse_unit(row.unit), parse_unit(column.unit)
    if first and second and (first.kind, first.scale) != (second.kind, second.scale):
        # A row's own unit is that of its plain columns; a column that states another means it.
        return (
            column.unit
            if first.kind != second.kind and (row.pollutant or not row.rest)
            else row.unit
            if first.kind != second.kind
            else f"{row.unit} or {column.unit}"
        )
    return row.unit or column.unit


def _analyte(subject: Tags, own: Tags, above: Tags, unit_text: str, is_listed: bool) -> tuple[str, str, bool]:
    """The name as reported, the pollutant and whether the vocabulary has it. No pollutant where it is no emission."""
    unit = parse_unit(unit_text)
    if unit and unit.kind not in (*RESULT_KINDS, "mass"):
        return subject.name or own.name or unit_text, "", False
    # A column's words say where a row's pollutant was sampled, and do not make it something else.
    is_settled = subject.pollutant and subject.unit and own.location
    rest = word("place").sub(" ", subject.rest if is_settled else own.rest).strip()
    is_factor = unit is not None and unit.kind.startswith("per_") and bool(above.pollutant)
    if (
        (_is_never_fed(subject.pollutant or above.pollutant) and not is_listed)
        or is_factor
        or (is_listed and _is_never_fed(subject.pollutant))
    ):
        rest = word("of_a_factor" if is_factor else "of_an_emission").sub(" ", rest).strip()
    is_process = bool(word("not_emission").search(rest)) and not own.name.lower().endswith(" emissions")
    if (
        not subject.pollutant
        and unit
        and unit.kind == "mass_rate"
        and unit.scale >= _TON_PER_HOUR
        and above.pollutant != "CO2"
        and not is_listed
    ):
        return own.name or unit_text, "", False
    if (
        unit
        and unit.per == "1000 gal"
        and unit.scale >= _POUND_PER_GALLON
        and not re.search(r"(?i)emi", own.text + above.name)
    ):
        return own.name or unit_text, "", False  # what a coating contains
    if (
        subject.pollutant
        and len(subject.name) == 1
        and not is_listed
        and (unit is None or unit.kind in ("fraction", "mass"))
    ):
        return subject.name, "", False  # the symbol of an equation
    if subject.pollutant:
        pollutant = _qualified(subject, own, above)
        if unit and unit.is_percent and (family_of(pollutant) not in _IN_PERCENT or own.rest):
            return subject.name, "", False
        is_plain_rate = (
            unit is None
            or unit.kind in ("mass_rate", "mass", "fraction")
            or (own.sort == "concentration" and unit.kind not in CONCENTRATIONS)
        )
        if (
            is_process
            and is_plain_rate
            and not (subject.aside and subject.pollutant.startswith("PM"))
            and not own.says_result
        ):
            return subject.name, "", False
        own_rest = word("place").sub(" ", subject.rest).strip()
        if (
            own_rest
            and not subject.aside
            and not (is_whole(pollutant) or family_of(pollutant) in ("PM", "PCDD/PCDF TEQ"))
        ):
            if not (is_listed or looks_chemical(own_rest) or not is_process):
                return subject.name, "", False
            return subject.name, _own_name(subject), False
        return subject.name, pollutant, True
    if unit and unit.is_percent and not (above.pollutant and own.sort == "concentration"):
        return own.name or unit_text, "", False
    if family_of(above.pollutant) == "PM" and (part := word("part_of_catch").fullmatch(rest)) and not own.fraction:
        return own.name, f"PM ({part[0]}{' condensable' * (above.pollutant == 'Condensable PM')})", True
    if is_listed and subject.name and not (subject.fraction and not subject.rest) and not is_process:
        is_named = subject.rest or len(subject.name) <= 2
        return subject.name, _own_name(subject) if is_named else "", False
    is_gas_flow = own.rest != rest and not own.says_result and unit is not None and unit.kind == "mass_rate"
    if is_process or is_gas_flow:
        return own.name, "", False
    if own.fraction and (family_of(above.pollutant) == "PM" or (own.fraction != "Total" and not above.pollutant)):
        pollutant = with_fraction(above.pollutant or "PM", own.fraction)
        if part := word("part_of_catch").search(rest):
            pollutant = f"PM ({part[0]} {own.fraction.lower()})"
        # No one cell holds this name.
        return f"{pollutant.split()[-1]} ({own.fraction.lower()})" if not part else pollutant, pollutant, True
    if above.pollutant and not looks_chemical(rest):
        if family_of(above.pollutant) == "PM" and (part := word("part_of_catch").search(rest)):
            return own.name, f"PM ({part[0]})", True
        pollutant = _qualified(above, above, Tags())
        if (
            above.fraction
            and pollutant.startswith("PM")
            and with_fraction(pollutant, above.fraction) != pollutant
            and not above.aside
        ):
            return f"{pollutant} ({above.fraction.lower()})", with_fraction(pollutant, above.fraction), True
        return above.name, pollutant, True
    subject = subject if subject.rest else own if own.rest else above
    if not word("place").sub(" ", subject.rest).strip() or (
        subject is above and word("not_emission").search(subject.rest)
    ):
        return own.name or above.name, "", False
    is_plain_concentration = unit is not None and unit.kind in CONCENTRATIONS
    says_so = bool(re.search(r"(?i)emission", subject.text)) and len(subject.rest.split()) <= 2
    is_analyte = unit is not None and (looks_chemical(subject.rest) or is_plain_concentration or says_so)
    return subject.name, _own_name(subject) if is_analyte else "", False


def _qualified(subject: Tags, own: Tags, above: Tags) -> str:
    """The pollutant with the fraction or bracket that its labels add."""
    pollutant = subject.pollutant
    if family_of(pollutant) == "PM" and pollutant.startswith("PM"):
        fraction = own.fraction if not subject.fraction else ""
        pollutant = with_fraction(
            pollutant,
            fraction or (above.fraction if above.fraction != "Total" or above.pollutant == "Total PM" else ""),
        )
    if family_of(pollutant) == "PM" and not subject.aside and (part := word("part_of_catch").search(subject.rest)):
        return f"PM ({part[0]}{' condensable' if pollutant == 'Condensable PM' else ''})"
    if subject.aside and not is_whole(pollutant):
        is_part = pollutant == "Condensable PM" and word("part_of_catch").search(subject.aside)
        is_kept = pollutant.startswith("PM") or family_of(pollutant) not in ("PM", "PCDD/PCDF TEQ")
        return (
            f"PM ({subject.aside.lower()} condensable)"
            if is_part
            else f"{pollutant} ({subject.aside})"
            if is_kept
            else pollutant
        )
    return pollutant


def _own_name(tags: Tags) -> str:
    name = strip_basis(tags.name)[0]
    for sort in ("factor", "rate", "concentration"):
        name = word(sort).sub(" ", name)
    return " ".join(name.split()).strip(" ,-") or tags.name
