"""The state of the stack and the source for each set of conditions: dry O2, dry flow, F factors, heat input, power."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from transforms.columns import Array
from transforms.factors.readings import BORNE_OUT, OTHER_STANDARDS_F
from transforms.factors.stated import Stated
from transforms.factors.traced import Traced, trail_of

AIR_O2 = 20.9
DEFAULT_STANDARD_F = 68.0
NORMAL_F = 32.0
RANKINE = 460.0
STANDARD_INHG = 29.92
MOLAR_VOLUME_AT_68F = 385.5
# Method 19: dscf of flue gas per lb of fuel, for each weight percent of an element.
_FD_PER_PERCENT = {"hydrogen": 3.64, "carbon": 1.53, "sulfur": 0.57, "nitrogen": 0.14, "oxygen": -0.46}
_FUEL_PAIRS = (
    ("gas_flow", "heat_per_gas", 60.0),
    ("liquid_flow", "heat_per_liquid", 1.0),
    ("mass_rate", "heat_per_mass", 1.0),
)
PER_THIS_RATE = "the printed factor is per unit of this process rate"


class Stack(Stated):
    @cached_property
    def stated_standard_f(self) -> Traced:
        of_flow = Traced.of(self.column("gas_flow_cfm", "own_standard_f"), needs="standard temperature")
        return self.stated("standard_temp_f", "standard temperature").otherwise(of_flow)

    @cached_property
    def standard_temp(self) -> Traced:
        """In °R."""
        default = Traced.of(np.full(self.size, DEFAULT_STANDARD_F)).noting("assumed", "standard temperature 68 °F")
        for degrees in OTHER_STANDARDS_F if self.readings.any() else ():
            other = Traced.of(np.full(self.size, degrees))
            other = other.noting("assumed", f"standard temperature {degrees:g} °F, {BORNE_OUT}")
            default = default.unless(self.reads("standard_f", degrees), other)
        stated = self.stated_standard_f.otherwise(default)
        return Traced(stated.value + RANKINE, np.zeros(self.size), stated.trail, stated.exists)

    @cached_property
    def molar_volume(self) -> Traced:
        return (self.standard_temp * (MOLAR_VOLUME_AT_68F / 528)).by("V = 385.5 × (T + 460) / 528")

    @cached_property
    def dry_share(self) -> Traced:
        return 1 - self.stated("moisture_percent", "moisture") / 100

    def _dry_percent(self, field: str, name: str) -> Traced:
        measured = self.stated(field, name)
        is_wet = self.has(field, "basis", "wet")
        return (
            measured.unless(is_wet, (measured / self.dry_share).by(f"{name} = wet {name} / (1 − moisture)"))
            if is_wet.any()
            else measured
        )

    @cached_property
    def o2(self) -> Traced:
        return self._dry_percent("o2_percent", "O2")

    @cached_property
    def co2(self) -> Traced:
        return self._dry_percent("co2_percent", "CO2")

    @cached_property
    def o2_used(self) -> Traced:
        """20.9 − O2."""
        return (AIR_O2 - self.o2).only(self.o2.value != AIR_O2, "O2 below that of air")

    def _fuel_default(self, name: str, label: str) -> Traced:
        def step(fuel: object) -> int:
            value = getattr(fuel, name, None)
            return (
                trail_of(
                    ("assumed", f"{label} {value:g} at 68 °F, the default for {getattr(fuel, 'name', '').lower()}")
                )
                if value
                else 0
            )

        values = self.fuels.array(lambda fuel: getattr(fuel, name, None))
        default = Traced.of(
            values, trail=self.fuels.array(step, np.int32), needs=f"{label}, or a fuel that has a default"
        )
        return self._at_report_temp(default, label)

    def _at_report_temp(self, at_68f: Traced, label: str) -> Traced:
        scaled = at_68f * (self.standard_temp / 528)
        return scaled.noting(
            "equation", f"{label} = {label} at 68 °F × (T + 460) / 528", self.standard_temp.value != 528
        )

    @cached_property
    def fd(self) -> Traced:
        default = self._fuel_default("fd", "Fd")
        chosen = self.stated("fd_dscf_per_mmbtu", "Fd")
        if "fuel_carbon_percent" in self._rows:
            chosen = chosen.otherwise(self._at_report_temp(self._fd_from_analysis(), "Fd"))
        return default.unless(chosen.exists, chosen)

    def _fd_from_analysis(self) -> Traced:
        per_pound = Traced.of(np.zeros(self.size))
        for element, coefficient in _FD_PER_PERCENT.items():
            share = self.stated(f"fuel_{element}_percent", f"fuel {element}")
            if element not in ("hydrogen", "carbon"):
                share = share.otherwise(Traced.of(np.zeros(self.size)).noting("assumed", f"no {element} in the fuel"))
            per_pound = per_pound + share * coefficient
        heat = self._heating_value.only(
            self.has("heating_value", "unit_kind", "heat_per_mass"), "heating value by weight"
        )
        return (per_pound * 1e6 / heat).by("Fd = 1e6 × (3.64 H + 1.53 C + 0.57 S + 0.14 N − 0.46 O) / GCV")

    @cached_property
    def fc(self) -> Traced:
        stated = self.stated("fc_scf_per_mmbtu", "Fc")
        return self._fuel_default("fc", "Fc").unless(stated.exists, stated)

    @cached_property
    def higher_over_lower(self) -> Traced:
        ratios = self.fuels.array(lambda fuel: fuel and fuel.hhv_to_lhv)
        steps = self.fuels.array(
            lambda fuel: trail_of(("assumed", f"HHV = {fuel.hhv_to_lhv:g} × LHV")) if fuel and fuel.hhv_to_lhv else 0,
            np.int32,
        )
        return Traced.of(ratios, trail=steps, needs="the fuel, to convert from its lower heating value")

    def _on_higher_value(self, field: str, needs: str) -> Traced:
        stated, is_lower = self.stated(field, needs), self.has(field, "heating_basis", "lower")
        if (is_read_so := self.reads("is_heat_input_lower") & self.has(field, "heating_basis", "")).any():
            stated = stated.noting("assumed", f"the {needs} is on the LHV, {BORNE_OUT}", is_read_so)
            is_lower |= is_read_so
        return stated.unless(is_lower, stated * self.higher_over_lower) if is_lower.any() else stated

    @cached_property
    def _heating_value(self) -> Traced:
        return self._on_higher_value("heating_value", "heating value")

    @cached_property
    def heat_input(self) -> Traced:
        heat = self._on_higher_value("heat_input_mmbtu_per_hr", "heat input")
        if "fuel_flow" in self._rows:
            heat = heat.otherwise(self._heat_of_fuel_flow())
        if "bsfc_btu_per_hp_hr" in self._rows:
            heat = heat.otherwise(self._heat_of_power())
        return heat.noting("unproved", "the report worked from the heat input, not from an F factor")

    def _heat_of_fuel_flow(self) -> Traced:
        per_hour = sum(
            (self.has("fuel_flow", "unit_kind", flow) & self.has("heating_value", "unit_kind", heat)) * minutes
            for flow, heat, minutes in _FUEL_PAIRS
        ) * np.ones(self.size)
        burned = self.stated("fuel_flow", "fuel flow") * self._heating_value * Traced.of(per_hour / 1e6)
        return burned.only(per_hour > 0, "heat input").by("MMBtu/hr = fuel flow × heating value")

    def _heat_of_power(self) -> Traced:
        # Makers quote it on the lower heating value and testers on the higher, which differ by up to 11%.
        is_marked = self.has("bsfc_btu_per_hp_hr", "heating_basis", "higher", "lower")
        bsfc = self._on_higher_value("bsfc_btu_per_hp_hr", "heat input").only(is_marked, "BSFC marked HHV or LHV")
        return (bsfc * self.power / 1e6).by("MMBtu/hr = BSFC × hp / 1e6")

    @cached_property
    def _standard_flow(self) -> Traced:
        """Measured flow at the report's standard conditions, wet or dry as it was reported."""
        field = "gas_flow_cfm"
        flow = self.stated(field, "stack gas flow")
        own_temp = (
            np.where(
                self.has(field, "gas_state", "normal"),
                np.nan_to_num(self.column(field, "own_standard_f"), nan=NORMAL_F),
                self.column(field, "own_standard_f"),
            )
            + RANKINE
        )
        differs = own_temp != self.standard_temp.value
        flow = flow.unless(
            differs & ~np.isnan(own_temp),
            (flow * self.standard_temp / Traced.of(own_temp)).by(
                "scfm = flow × (T + 460) / (the flow's own standard temperature + 460)"
            ),
        )
        if (is_actual := self.has(field, "gas_state", "actual")).any():
            barometric = self.stated("barometric_pressure_inhg", "stack pressure").noting(
                "assumed", "stack pressure equals barometric pressure"
            )
            pressure = self.stated("stack_pressure_inhg", "stack pressure").otherwise(barometric) / STANDARD_INHG
            standard = (
                self.stated(field, "stack gas flow")
                * self.standard_temp
                / (self.stated("stack_temp_f", "stack temperature") + RANKINE)
                * pressure
            )
            flow = flow.unless(
                is_actual, standard.by("scfm = acfm × (T + 460) / (stack °F + 460) × stack inHg / 29.92")
            )
        is_unclear = self.has(field, "gas_state", "") & self.has(field, "unit_kind", "gas_flow")
        return flow.only(~is_unclear, "a stack gas flow marked as standard or actual")

    @cached_property
    def _is_flow_wet(self) -> Array:
        is_wet = self.has("gas_flow_cfm", "basis", "wet", "") & self.has("gas_flow_cfm", "unit_kind", "gas_flow")
        return is_wet & ~(self.is_flow_unmarked & self.reads("is_flow_dry"))

    @cached_property
    def is_flow_unmarked(self) -> Array:
        return self.has("gas_flow_cfm", "basis", "") & ~self.has("gas_flow_cfm", "gas_state", "actual")

    @cached_property
    def wet_flow(self) -> Traced:
        flow = self._standard_flow.noting("assumed", "a flow not marked dry is wet", self.is_flow_unmarked)
        return flow.only(self._is_flow_wet & np.isnan(self.flow_reference_o2), "moisture")

    @cached_property
    def flow_reference_o2(self) -> Array:
        return self.column("gas_flow_cfm", "own_reference_o2")

    @cached_property
    def printed_dry_flow(self) -> Traced:
        """At the flow's reference O2, if it has one."""
        flow = self._standard_flow
        if (is_read_dry := self.is_flow_unmarked & self.reads("is_flow_dry")).any():
            flow = flow.noting("assumed", f"the flow is dry, {BORNE_OUT}", is_read_dry)
        if not self._is_flow_wet.any():
            return flow
        wet = flow.noting("assumed", "a flow not marked dry is wet", self.is_flow_unmarked)
        return flow.unless(self._is_flow_wet, (wet * self.dry_share).by("dscfm = scfm × (1 − moisture)"))

    @cached_property
    def measured_dry_flow(self) -> Traced:
        flow, is_corrected = self.printed_dry_flow, ~np.isnan(self.flow_reference_o2)
        if not is_corrected.any():
            return flow
        measured = flow * Traced.of(AIR_O2 - self.flow_reference_o2) / self.o2_used
        return flow.unless(
            is_corrected, measured.by("dscfm = corrected flow × (20.9 − its reference O2) / (20.9 − O2)")
        )

    @cached_property
    def dscf_per_mmbtu(self) -> Traced:
        """Fd × 20.9 / (20.9 − O2)."""
        return self.fd * (AIR_O2 / self.o2_used)

    @cached_property
    def dry_flow(self) -> Traced:
        derived = (self.dscf_per_mmbtu * self.heat_input / 60).by("dscfm = Fd × MMBtu/hr × 20.9 / (20.9 − O2) / 60")
        if (is_by_carbon := self.reads("per_heat_by", "Fc")).any():
            by_carbon = (self.fc * 100 / self.co2 * self.heat_input / 60).by("dscfm = Fc × MMBtu/hr × 100 / CO2 / 60")
            derived = derived.unless(is_by_carbon & by_carbon.exists, by_carbon)
        return self.measured_dry_flow.otherwise(derived).unless(
            self.reads("is_flow_from_fuel") & derived.exists, derived
        )

    @cached_property
    def power(self) -> Traced:
        load = self.stated("load_percent", "load")
        from_load = self.stated("rated_hp", "rated power") * load.only(load.value != 0, "a load above zero") / 100
        return self.stated("power_hp", "measured power, or rated power and load").otherwise(
            from_load.by("hp = rated hp × load / 100").noting("unproved", "power is the rating times the load")
        )

    @cached_property
    def process_rate(self) -> Traced:
        return self.stated("process_rate", "process rate").noting("unproved", PER_THIS_RATE)
