"""The factors that a facility's table asks for by a word: warehouse, vendor, published or webfire."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from stackfactor.estimates.facility import FUEL, WORK, Source
from stackfactor.factors import Selection, derive_factors
from stackfactor.factors.unit_scales import rescale
from stackfactor.output.rows import format_number
from stackfactor.output.words import pollutant_hint
from stackfactor.published import Library, one_basis_per_factor
from stackfactor.published.table import Published, matching
from stackfactor.user_input.tables import Row
from transforms.knowledge import Knowledge
from transforms.vocabulary.numbers import parse_number
from transforms.vocabulary.units import parse_unit
from warehouse import reader

Found = tuple[float, str, str]  # value, unit and origin
_LISTED = 8
_VENDOR = """
    SELECT
        file, test_id, value,
        coalesce(load_percent, run_load, try_cast(regexp_extract(test_id, ' / load ([0-9.]+)$', 1) AS DOUBLE)) AS load
    FROM factor_candidates
    LEFT JOIN (SELECT test_key, avg(value) AS run_load FROM conditions WHERE condition = 'load_percent' GROUP BY ALL)
        USING (test_key)
    WHERE is_vendor_data AND NOT is_duplicate AND location = 'outlet' AND pollutant = $pollutant AND unit = $unit
        AND lower($model) IN (lower(model), lower(source_id), lower(split_part(test_id, ' / ', 1)))
    ORDER BY load DESC
"""


def rescale_for(source: Source, from_unit: str, to_unit: str) -> tuple[float, str]:
    heat = source.heating_value
    heating_value = heat.value if heat and f"lb/{heat.basis}" in (from_unit, to_unit) else None
    fuel = source.fuel.name if source.fuel else None
    try:
        return rescale(from_unit, to_unit, fuel, source.source_type, heating_value, source.fuel_consumption)
    except ValueError:
        have, want = (unit.removeprefix("lb/") for unit in (to_unit, from_unit))
        raise ValueError(
            f"it is in {have}, which does not convert to {want}. "
            "Check the units, and the source's `fuel`, `heating_value` and `fuel_consumption`"
        ) from None


@dataclass(frozen=True)
class FactorFinder:
    knowledge: Knowledge
    library: Library
    warehouse: Path | None

    def __call__(self, row: Row, source: Source, pollutant: str) -> Found:
        word, _, detail = row.required("factor").lower().partition(" ")
        if word in ("published", "webfire") and (word == "webfire" or not detail):
            return self._published(row, source, pollutant, word == "webfire", detail)
        if word != "vendor" and (word, detail) != ("warehouse", ""):
            raise row.error(
                f"`factor` is {row.text('factor')!r}. Write warehouse, vendor, published, webfire or sulfur."
            )
        if not self.warehouse:
            raise row.error(f"a `{word}` factor comes from a warehouse. Give --warehouse, or type the factor in.")
        if word == "vendor":
            return _vendor(self.warehouse, row, source, pollutant, detail)
        return _derived(self.warehouse, row, source, pollutant)

    def _hint(self, pollutant: str) -> str:
        return pollutant_hint(pollutant, self.knowledge.pollutants.names())

    def _published(self, row: Row, source: Source, pollutant: str, is_webfire: bool, factor_id: str) -> Found:
        if is_webfire and not any(factor.scc for factors in self.library.values() for factor in factors):
            raise row.error("a `webfire` factor comes from a WebFIRE file. Give --webfire FILE.")
        found = [factor for factor in self.library.get(pollutant.lower(), ()) if bool(factor.scc) == is_webfire]
        if factor_id:
            # WebFIRE lists a factor once for each of its control devices.
            found = [factor for factor in found if factor.factor_id == factor_id][:1]
        else:
            _need_type(row, source)
            family, fuel, scc = (source.row.text(name) for name in ("engine_family", "fuel", "scc"))
            found = matching(found, self.knowledge.categories, source.source_type, family, fuel, [scc] if scc else [])
            control = self.knowledge.categories.control(_control(row, source) or "None")
            found = [factor for factor in found if not factor.marks and factor.control in (None, control)]
            found = one_basis_per_factor(found, _unit(row, source) or "lb/MMBtu")
        if len(found) != 1:
            listed = "; ".join(map(_describe, found[:_LISTED])) + ("; and more" if found[_LISTED:] else "")
            fix = "Write `webfire ID`" if is_webfire else "Type the factor in"
            raise row.error(
                f"{len(found)} published {pollutant} factors fit {source.name}: {listed}. {fix}."
                if found
                else f"no {row.text('factor')} factor for {pollutant} fits {source.name}."
                f"{self._hint(pollutant)} Type the factor in."
            )
        (factor,) = found
        if factor.value is None:
            raise row.error(f"{_describe(factor)} is not one number. Work it out and type it in.")
        if row.number("control_percent") and factor.control not in (None, "None"):
            raise row.error(f"{factor.source} is controlled already ({factor.control}). Leave `control_percent` empty.")
        return factor.value, factor.unit, ", ".join([factor.source, *factor.marks])


def _describe(factor: Published) -> str:
    return f"{factor.source} ({', '.join(filter(None, [f'{factor.text} {factor.unit}', factor.applies_to[:40]]))})"


def _need_type(row: Row, source: Source) -> None:
    if not source.source_type and not source.row.text("scc"):
        raise row.error(f"to look a factor up, {source.name} needs a `source_type` in {source.row.place}.")
    if source.source_type not in (None, "Loading rack") and not source.row.text("fuel") and not source.row.text("scc"):
        raise row.error(f"to look a factor up, {source.name} needs a `fuel` or an `scc` in {source.row.place}.")


def _control(row: Row, source: Source) -> str | None:
    """An efficiency applies to an uncontrolled factor, or the control would count twice."""
    return "None" if row.number("control_percent") else source.row.text("control_device")


def _unit(row: Row, source: Source) -> str | None:
    return row.text("unit") or ("lb/hp-hr" if WORK in source.rates and FUEL not in source.rates else None)


def _derived(warehouse: Path, row: Row, source: Source, pollutant: str) -> Found:
    _need_type(row, source)
    text = source.row.text
    control = _control(row, source)
    unit, heat = _unit(row, source), source.heating_value
    # A factor per amount of fuel is for this source's fuel, not for that of the tests.
    is_per_fuel = heat and getattr(parse_unit(unit or ""), "per", None) == heat.basis
    selection = Selection(
        pollutant=(pollutant,),
        source_type=(source.source_type,) if source.source_type else (),
        engine_family=tuple(filter(None, [text("engine_family")])),
        fuel=tuple(filter(None, [text("fuel")])),
        scc=() if source.source_type and text("fuel") else tuple(filter(None, [text("scc")])),
        control_device=(control,) if control else ("None", "not stated"),
        unit=unit,
        heating_value=heat.value if heat and is_per_fuel else None,
    )
    derived = derive_factors(warehouse, selection)
    factors = derived.factors.astype(object).where(derived.factors.notna(), None).to_dict("records")
    groups = [
        ", ".join(
            {"None": "uncontrolled", None: "control not stated"}.get(factor[key], factor[key])
            for key in derived.keys[1:]
            if factor[key] or key == "control_device"
        )
        for factor in factors
    ]
    if not factors:
        raise row.error(f"the warehouse has no {pollutant} factor for {source.name}. {' '.join(derived.notes)}")
    if len(factors) > 1:
        raise row.error(
            f"{len(factors)} warehouse factors fit {source.name}: {'; '.join(groups[:_LISTED])}. "
            "Describe the source more closely, or type the factor in."
        )
    (factor,) = factors
    if factor["mean"] < 0:
        raise row.error(
            f"the warehouse's {pollutant} factor is negative ({format_number(factor['mean'])}). Type one in."
        )
    remarks = [f"n = {factor['n']}", "with non-detects" if factor["qualifier"] else None, factor["conversion"]]
    return factor["mean"], factor["unit"], f"warehouse: {groups[0]}; {'; '.join(filter(None, remarks))}"


def _vendor(warehouse: Path, row: Row, source: Source, pollutant: str, load_text: str) -> Found:
    model = source.row.text("model")
    if not model:
        raise row.error(f"a vendor factor needs {source.name}'s `model` in {source.row.place}.")
    wanted = _unit(row, source) or "lb/MMBtu"
    for unit in ("lb/hr", "lb/hp-hr", "lb/MMBtu"):
        try:
            if not rescale(unit, wanted)[1]:
                break
        except ValueError:
            continue
    found = reader.query(warehouse, _VENDOR, {"pollutant": pollutant, "unit": unit, "model": model})
    if not found:
        present = reader.query(warehouse, "SELECT DISTINCT pollutant FROM test_factors")
        hint = pollutant_hint(pollutant, (each["pollutant"] for each in present))
        raise row.error(f"the warehouse has no vendor data on {pollutant} in {unit} for the model {model!r}.{hint}")
    load = parse_number(load_text).value if load_text else found[0]["load"]
    chosen = [each for each in found if each["load"] == load]
    if len(chosen) != 1 or chosen[0]["value"] is None:
        listed = "; ".join(f"{each['test_id']} in {each['file']}" for each in found[:_LISTED])
        raise row.error(
            f"no one vendor figure fits; there are {listed}. Name a load, as in `vendor 100`, or type it in."
        )
    return chosen[0]["value"], unit, f"vendor: {chosen[0]['test_id']} in {chosen[0]['file']}"
