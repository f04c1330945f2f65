"""Made-up examples for `efficiencies`, `profiles`, `limits` and `estimate`."""

import csv
from collections.abc import Sequence
from pathlib import Path

from tests.builders.sheets import write_workbook

_RUNS = ["Parameter", "Units", "Run 1", "Run 2", "Run 3"]
# By month: the boiler's gas in MMscf, and the generator's hours.
_GAS = (52, 48, 45, 38, 31, 27, 26, 27, 32, 39, 46, 53)
_HOURS = (4, 4, 6, 4, 4, 9, 31, 22, 4, 4, 5, 4)


def write_oxidizer_test(path: Path) -> None:
    """Both ends of a control device."""
    rows = [
        ["Made-up oxidizer test"],
        ["Test ID", "TO-1"],
        ["Facility", "Example Fuel Terminal"],
        ["Source type", "Loading rack"],
        ["Control device", "Thermal oxidizer"],
        ["Date", "2022-09-13"],
        [],
        _RUNS,
        ["VOC inlet", "mg/L", 612, 578, 595],
        ["VOC outlet", "mg/L", 6.9, 5.5, 6.1],
    ]
    write_workbook(path, {"Results": rows})


def write_species_test(path: Path) -> None:
    """PM2.5 and what it is made of."""
    rows = [
        ["Made-up dilution sampling test"],
        ["Test ID", "OB-4"],
        ["Facility", "Example College"],
        ["Source type", "Boiler"],
        ["Fuel", "No. 6 oil"],
        ["Control device", "None"],
        ["Date", "2020-02-11"],
        [],
        _RUNS,
        ["O2", "%vd", 4.6, 4.4, 4.7],
        ["PM2.5", "mg/dscm", 18.4, 17.1, 19.0],
        ["Organic carbon", "mg/dscm", 2.1, 1.8, 2.3],
        ["Elemental carbon", "mg/dscm", 3.2, 2.9, 3.4],
        ["Sulfate", "mg/dscm", 8.6, 8.1, 8.9],
        ["Nickel", "mg/dscm", 0.92, 0.85, 0.97],
    ]
    write_workbook(path, {"Results": rows})


def write_permit_tables(folder: Path) -> None:
    """What a user types in: the limits on tests, and a facility's year. They are not ingested."""
    months = [f"2025-{month:02}" for month in range(1, 13)]
    tables: dict[str, list[Sequence[object]]] = {
        "limits.csv": [
            ("pollutant", "value", "unit", "reference_o2", "sources", "name"),
            ("NOx", 25, "ppmvd", 15, "turbine", "Made-up turbine permit"),
            ("NOx", 0.08, "lb/MMBtu", "", "boiler | process heater", "Made-up boiler rule"),
            ("Filterable PM", 0.04, "lb/ton", "", "dryer", "Made-up dryer permit"),
        ],
        "facility/equipment.csv": [
            ("source", "source_type", "engine_family", "fuel", "control_device", "rated_power", "heat_input", "note"),
            ("Boiler", "boiler", "", "natural gas", "none", "", "90 MMBtu/hr", "A made-up facility"),
            ("Generator", "engine", "CI", "diesel", "none", "755 hp", "", ""),
        ],
        "facility/factors.csv": [
            ("source", "pollutant", "factor"),
            *((source, pollutant, "warehouse") for source in ("Boiler", "Generator") for pollutant in ("NOx", "CO")),
        ],
        "facility/activity.csv": [
            ("source", "month", "hours", "load_percent", "fuel (MMscf)"),
            *(("Boiler", month, "", "", gas) for month, gas in zip(months, _GAS, strict=True)),
            *(("Generator", month, hours, 75, "") for month, hours in zip(months, _HOURS, strict=True)),
        ],
        "facility/limits.csv": [
            ("source", "quantity", "limit", "unit"),
            ("facility", "NOx", 25, "ton/yr"),
            ("Generator", "hours", 100, "hr"),
        ],
    }
    for name, rows in tables.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        with (folder / name).open("w", encoding="utf-8", newline="") as file:
            csv.writer(file, lineterminator="\n").writerows(rows)
