"""The equations that lead from a concentration, a mass, a rate or a factor to each of the others."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from transforms.columns import Array, Distinct
from transforms.factors.routes import (
    CORRECTED,
    FROM_RATE,
    INDIRECT,
    LITRES_PER_MOLE,
    M3_PER_FT3,
    MASS,
    MEASURED,
    MG_PER_LB,
    PER_HEAT,
    PER_LITRE,
    PER_WORK,
    RATE,
    REPORTED,
    Route,
)
from transforms.factors.stack import AIR_O2, NORMAL_F, RANKINE, Stack
from transforms.factors.traced import Traced, trail_of
from transforms.vocabulary.units import Unit, convert

_PROCESS_RATES = (
    ("mass_rate", "ton", 1 / 2000),
    ("liquid_flow", "1000 gal", 1 / 1000),
    ("gas_flow", "MMscf", 60 / 1e6),
)


class Deriver:
    """The equations, for records that share a unit."""

    def __init__(self, unit: Unit, stack: Stack, sets: Array, weights: Array, species: str, gas_volume: Traced) -> None:
        self.unit, self.stack, self.sets, self.weights, self.species, self.gas_volume = (
            unit,
            stack,
            sets,
            weights,
            species,
            gas_volume,
        )

    def at(self, of_sets: Traced) -> Traced:
        return of_sets.take(self.sets)

    def routes(self, reported: Traced) -> Iterator[Route]:
        kind = self.unit.kind
        if kind in ("fraction", "mass_concentration"):
            yield from self._from_concentration(reported)
        elif kind == "mass_rate":
            yield from self._from_rate(reported.by("lb/hr as reported"), FROM_RATE, is_own=True)
        elif kind == "mass":
            yield from self._from_mass((reported * MG_PER_LB).by("mg as reported"), FROM_RATE, is_own=True)
        else:
            yield from self._from_factor(reported)

    def from_catch(self, reported: Traced) -> Iterator[Route]:
        sampled = self.at(self.stack.stated("sample_volume_dscf", "sample volume"))
        dry = Unit("mass_concentration", basis="dry", gas_state="standard")
        deriver = Deriver(dry, self.stack, self.sets, self.weights, self.species, self.gas_volume)
        for route in deriver.routes((reported / sampled).by("concentration = catch ÷ dscf sampled")):
            yield route._replace(is_own=False)

    def _from_concentration(self, reported: Traced) -> Iterator[Route]:
        unit, stack = self.unit, self.stack
        is_molar = unit.kind == "fraction"
        rank = MEASURED if unit.reference_o2 is None and unit.reference_co2 is None else CORRECTED
        if not is_molar:
            reported = self._at_standard_temp(reported)
        if unit.basis == "wet":
            dry = (reported / self.at(stack.dry_share)).by("dry = wet / (1 − moisture)")
        else:
            dry = reported if unit.basis else reported.noting("assumed", "the concentration is dry")
        measured = self._uncorrected(dry)
        yield from self._concentrations(dry, measured, rank)
        weight = self._weight() if is_molar else None
        density = (
            (weight * 1e-6 / self.at(stack.molar_volume)).by("C = ppmv × 1e-6 × MW / V")
            if weight
            else Traced.of(np.ones(len(self.sets))).by("C = the concentration in lb/dscf")
        )
        pounds = measured * density
        rate = (pounds * self.at(stack.dry_flow) * 60).by("lb/hr = C × dscfm × 60")
        if unit.reference_o2 is not None and not np.isnan(references := stack.flow_reference_o2[self.sets]).all():
            direct = dry * density * self.at(stack.printed_dry_flow) * 60
            rate = rate.unless(
                (references == unit.reference_o2) & ~stack.reads("is_flow_from_fuel")[self.sets],
                direct.by(f"lb/hr = C × dscfm × 60, both at {unit.reference_o2:g}% O2"),
            )
        if unit.basis == "wet" and rank == MEASURED:
            rate = rate.otherwise(
                (reported * density * self.at(stack.wet_flow) * 60).by("lb/hr = wet C × wet scfm × 60")
            )
        if unit.reference_o2 is None:
            per_heat = (pounds * self.at(stack.dscf_per_mmbtu)).by("lb/MMBtu = C × Fd × 20.9 / (20.9 − O2)")
        else:
            per_heat = (dry * density * self.at(stack.fd) * (AIR_O2 / (AIR_O2 - unit.reference_o2))).by(
                f"lb/MMBtu = C at {unit.reference_o2:g}% O2 × Fd × 20.9 / (20.9 − {unit.reference_o2:g})"
            )
        if (wants_carbon := ~per_heat.exists | stack.reads("per_heat_by", "Fc")[self.sets]).any():
            by_carbon = dry * density / unit.reference_co2 if unit.reference_co2 else pounds / self.at(stack.co2)
            by_carbon = (by_carbon * self.at(stack.fc) * 100).by("lb/MMBtu = C × Fc × 100 / CO2")
            per_heat = per_heat.unless(wants_carbon & by_carbon.exists, by_carbon)
        yield from self._from_rate(rate, rank, per_heat=per_heat)
        if self.gas_volume.exists.any():
            volume = self.at(self.gas_volume)
            mass = (
                (reported * weight * volume * (M3_PER_FT3 / LITRES_PER_MOLE)).by("mg = ppmv × MW × m³ / 24.06")
                if weight
                else (reported * volume * MG_PER_LB).by("mg = concentration × volume")
            )
            yield from self._from_mass(mass, rank)

    def _at_standard_temp(self, reported: Traced) -> Traced:
        unit = self.unit
        standard = self.at(self.stack.standard_temp)
        if unit.gas_state == "actual":
            stack_temp = self.at(self.stack.stated("stack_temp_f", "stack temperature")) + RANKINE
            pressure = self.at(self.stack.stated("stack_pressure_inhg", "stack pressure"))
            standardised = (reported * stack_temp / standard * (29.92 / pressure)).by(
                "per scf = per acf × (stack °F + 460) / (T + 460) × 29.92 / stack inHg"
            )
            return (
                standardised
                if unit.basis
                else (standardised / self.at(self.stack.dry_share)).by("dry = wet / (1 − moisture)")
            )
        own = unit.standard_temp_f or (NORMAL_F if unit.gas_state == "normal" else None)
        if own is not None:
            return (reported * ((own + RANKINE) / standard)).by(
                f"per dscf = per volume at {own:g} °F × ({own:g} + 460) / (T + 460)"
            )
        return reported if unit.gas_state else reported.noting("assumed", "the gas volume is at standard conditions")

    def _uncorrected(self, dry: Traced) -> Traced:
        o2, co2 = self.unit.reference_o2, self.unit.reference_co2
        if o2 is not None:
            return (dry * self.at(self.stack.o2_used) / (AIR_O2 - o2)).by(
                f"measured = reported × (20.9 − O2) / (20.9 − {o2:g})"
            )
        return dry if co2 is None else (dry * self.at(self.stack.co2) / co2).by(f"measured = reported × CO2 / {co2:g}")

    def _concentrations(self, dry: Traced, measured: Traced, rank: int) -> Iterator[Route]:
        own_o2 = self.unit.reference_o2
        name, scale = ("ppmvd", 1.0) if self.unit.kind == "fraction" else ("mg/dscm", MG_PER_LB / M3_PER_FT3)
        species = f" as {self.species.lower()}" if self.species and name == "ppmvd" else ""
        yield Route(
            name + species, (measured * scale).by(f"{name} = the dry concentration as measured"), rank, rank == MEASURED
        )
        reference = self.stack.reference_o2[self.sets[0]]
        reference = own_o2 if np.isnan(reference) else reference
        if reference is not None:
            start, o2 = (
                (measured / self.at(self.stack.o2_used), "O2")
                if own_o2 is None
                else (dry / (AIR_O2 - own_o2), f"{own_o2:g}")
            )
            corrected = (start * (scale * (AIR_O2 - reference))).by(
                f"{name} @ {reference:g}% O2 = {name} × (20.9 − {reference:g}) / (20.9 − {o2})"
            )
            yield Route(f"{name} @ {reference:g}% O2{species}", corrected, rank, own_o2 is not None)

    def _weight(self) -> Traced:
        steps = Distinct(lambda weight: trail_of(("equation", f"MW = {weight:g}")), self.weights).array(int, np.int32)
        known = Traced.of(self.weights, trail=steps, needs='a molecular weight, or a basis such as "as propane"')
        return (
            known
            if known.exists.all()
            else known.otherwise(self.at(self.stack.stated("molecular_weight", "molecular weight")))
        )

    def _from_rate(
        self, rate: Traced, rank: int, is_own: bool = False, per_heat: Traced | None = None, but: str = ""
    ) -> Iterator[Route]:
        stack = self.stack
        yield Route(RATE, rate, rank, is_own)
        if but != PER_HEAT:
            yield from self._per_heat(rate, rank, per_heat)
        if but != PER_WORK:
            yield Route(PER_WORK, (rate / self.at(stack.power)).by("lb/hp-hr = lb/hr ÷ hp"), rank)
        for per, throughput in self._throughputs():
            if but != f"lb/{per}":
                yield Route(f"lb/{per}", (rate / throughput).by(f"lb/{per} = lb/hr ÷ {per}/hr"), rank)

    def _per_heat(self, rate: Traced, rank: int, by_f_factor: Traced | None) -> Iterator[Route]:
        stack = self.stack
        wants_input = stack.reads("per_heat_by", "heat input")[self.sets]
        if by_f_factor and by_f_factor.exists.all() and not wants_input.any():
            yield Route(PER_HEAT, by_f_factor, rank)
            return
        by_input = (rate / self.at(stack.heat_input)).by("lb/MMBtu = lb/hr ÷ heat input")
        if by_f_factor:
            yield Route(
                PER_HEAT, by_f_factor.unless((wants_input | ~by_f_factor.exists) & by_input.exists, by_input), rank
            )
            return
        pounds = rate / (self.at(stack.measured_dry_flow) * 60)
        by_flow = (pounds * self.at(stack.dscf_per_mmbtu)).by(
            "lb/MMBtu = lb/hr ÷ (dscfm × 60) × Fd × 20.9 / (20.9 − O2)"
        )
        if (wants_carbon := stack.reads("per_heat_by", "Fc")[self.sets]).any():
            by_carbon = pounds * self.at(stack.fc * 100 / stack.co2)
            by_flow = by_flow.unless(wants_carbon, by_carbon.by("lb/MMBtu = lb/hr ÷ (dscfm × 60) × Fc × 100 / CO2"))
        wants_flow = (wants_carbon | stack.reads("per_heat_by", "Fd")[self.sets]) & by_flow.exists
        yield Route(PER_HEAT, by_flow.only(~by_input.exists & ~wants_flow, "heat input"), INDIRECT)
        yield Route(PER_HEAT, by_input.unless(wants_flow, by_flow), rank)

    def _throughputs(self) -> Iterator[tuple[str, Traced]]:
        for kind, per, scale in _PROCESS_RATES:
            if (is_kind := self.stack.has("process_rate", "unit_kind", kind)).any():
                yield (
                    per,
                    self.at(self.stack.process_rate.only(is_kind, "process rate")) * scale,
                )
        if (is_counted := self.stack.has("process_rate", "unit_kind", "count_rate")).any():
            counted = self.stack.column("process_rate", "per", None)
            for per in sorted(set(counted[is_counted])):
                yield (
                    per,
                    self.at(self.stack.process_rate.only(counted == per, "process rate")),
                )

    def _from_factor(self, reported: Traced) -> Iterator[Route]:
        unit, stack = self.unit, self.stack
        if unit.kind == "per_heat":
            # A factor that came from an F factor need not give the rate when multiplied by the heat input.
            is_by_flow = stack.reads("per_heat_by", "Fd") | stack.reads("per_heat_by", "Fc")
            is_by_flow &= stack.measured_dry_flow.exists & ~stack.reads("is_flow_from_fuel")
            name, activity = PER_HEAT, self.at(stack.heat_input.only(~is_by_flow, "a concentration"))
            if unit.heating_basis == "lower":
                reported = reported / self.at(stack.higher_over_lower)
        elif unit.kind == "per_work" and not unit.electrical:
            name, activity = PER_WORK, self.at(stack.power)
        elif unit.kind == "per_work":
            name, activity, reported = "lb/MWh", None, reported * convert(1, "lb/hp-hr", "lb/MWh")
        else:
            name, activity = f"lb/{unit.per}", dict(self._throughputs()).get(unit.per or "")
        if unit.per == "1000 gal" and activity is None:
            per_litre = (reported * convert(1, "lb/1000 gal", "mg/L")).by("mg/L as reported")
            litres = self._litres()
            if litres.exists.any() or np.isclose(unit.scale, convert(1, "mg/L", "lb/1000 gal")):
                yield Route(PER_LITRE, per_litre.only(~self._is_idle(per_litre), "gasoline loaded"), REPORTED, True)
                yield Route(MASS, (per_litre * litres).by("mg = mg/L × litres loaded"), INDIRECT)
                return
        reported = reported.by(f"{name} as reported")
        yield Route(name, reported, REPORTED, True)
        if activity:
            yield from self._from_rate(
                (reported * activity).by(f"lb/hr = {name} × its hourly rate"), INDIRECT, but=name
            )

    def _litres(self) -> Traced:
        loaded = self.stack.stated("liquid_loaded_ft3", "gasoline loaded")
        return self.at(loaded.only(loaded.value != 0, "gasoline loaded")) * (M3_PER_FT3 * 1000)

    def _is_idle(self, result: Traced) -> Array:
        """A zero in a run that was given no gasoline is a blank that a formula filled."""
        return (result.value == 0) & (self.stack.column("liquid_loaded_ft3", "value")[self.sets] == 0)

    def _from_mass(self, mass: Traced, rank: int, is_own: bool = False) -> Iterator[Route]:
        mass = mass.only(~self._is_idle(mass), "gasoline loaded")
        yield Route(MASS, mass, rank, is_own)
        yield Route(PER_LITRE, (mass / self._litres()).by("mg/L = mg ÷ litres loaded"), rank)
