"""A field sheet's labels and units, however they are typed."""

import random
import re

import pytest
from pytest import approx

from transforms.field_data.model import Value
from transforms.field_data.reading.labels import in_unit_of, quantities_named, read_label
from transforms.field_data.reading.numbers import number_in

# Each unit, with what turns a figure in it into the quantity's own: a factor and then an offset.
DEGREES = {"°F": (1, 0), "deg F": (1, 0), "°C": (1.8, 32), "°R": (1, -459.67), "K": (1.8, -459.67)}
WATER = {"in. H2O": (1, 0), "in wc": (1, 0), "mm H2O": (1 / 25.4, 0)}
MERCURY = {"in. Hg": (1, 0), "mm Hg": (1 / 25.4, 0), "kPa": (1 / 3.38639, 0), "mbar": (1 / 33.8639, 0)}
LENGTH = {"in": (1, 0), "inches": (1, 0), "ft": (12, 0), "mm": (1 / 25.4, 0), "cm": (1 / 2.54, 0), "m": (39.3701, 0)}
VOLUME = {"ft3": (1, 0), "ft³": (1, 0), "cu ft": (1, 0), "m3": (35.3147, 0), "L": (0.0353147, 0)}
LABELS = {
    "stack_temp": (["Stack temperature", "Avg. stack temp", "Flue gas temperature"], DEGREES),
    "meter_temp": (["Meter temperature", "Avg DGM temp"], DEGREES),
    "barometric_pressure": (["Barometric pressure", "Baro. press.", "Pbar"], MERCURY),
    "static_pressure": (["Static pressure", "Stack static"], WATER),
    "orifice_pressure": (["Orifice pressure", "Delta H", "Avg ΔH"], WATER),
    "velocity_head": (["Velocity head", "Delta P", "Δp"], WATER),
    "nozzle_diameter": (["Nozzle diameter", "Nozzle dia."], LENGTH),
    "stack_diameter": (["Stack diameter", "Duct inside diameter"], LENGTH),
    "meter_volume": (["Meter volume", "Dry gas meter vol."], VOLUME),
    "velocity": (["Stack gas velocity", "Velocity"], {"ft/s": (1, 0), "fpm": (1 / 60, 0), "m/s": (3.28084, 0)}),
    "dry_flow": (["Flow rate", "Stack gas flow"], {"dscfm": (1, 0), "dscfh": (1 / 60, 0), "dscm/min": (35.3147, 0)}),
}


@pytest.mark.parametrize("quantity", LABELS)
def test_a_label_gives_its_quantity_and_its_unit_converts(quantity):
    rng, (names, units) = random.Random(quantity), LABELS[quantity]
    for _ in range(60):
        unit, number = rng.choice(list(units)), rng.uniform(0.1, 900)
        name = "".join(
            rng.choice([str.upper, str.lower])(word) if word.isascii() else word
            for word in re.split("( )", rng.choice(names))
        )
        text = rng.choice(["{} ({})", "{}, {}", "{} [{}]", "{}  {}", "3. {}, {}:"]).format(name, unit)
        label, (factor, offset) = read_label(text), units[unit]
        assert quantities_named(label)[:1] == (quantity,), text
        value = in_unit_of(quantity, Value(number), label.unit)
        assert value.number == approx(number * factor + offset, rel=1e-4, abs=1e-4), text


@pytest.mark.parametrize(
    "text",
    [
        "ΔH@ (in. H2O)",
        "Allowable leak rate (cfm)",
        "Pre-test leak rate (cfm)",
        "Assumed moisture (%)",
        "Fuel moisture (%)",
        "Filter temperature (°F)",
        "Baghouse ΔP (in. H2O)",
        "Natural gas flow (scfm)",
    ],
)
def test_a_lookalike_label_names_no_quantity(text):
    assert not any(quantities_named(read_label(text)))


def test_a_unit_of_another_kind_gives_no_value():
    assert in_unit_of("stack_diameter", Value(48), "°F") is None


def test_a_figure_is_uncertain_by_half_of_its_last_digit():
    rng = random.Random(14)
    for _ in range(200):
        decimals, mark, unit = rng.randint(1, 4), rng.choice(["", "<"]), rng.choice(["", " mg", " ft3", " °F"])
        figure = f"{rng.uniform(0.1, 999):.{decimals}f}"
        number = number_in(f"{mark}{figure}{unit}")
        assert number.value == approx((float(figure), 0.5 * 10**-decimals)), f"{mark}{figure}{unit}"
        assert (number.is_nondetect, number.after) == (bool(mark), unit.strip())


@pytest.mark.parametrize("text", ["", "n/a", "08:15", "2024-05-14", "Run 1"])
def test_words_and_times_are_no_figures(text):
    assert number_in(text) is None
