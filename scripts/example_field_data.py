"""Two made-up Method 5 tests with field data: a workbook of readings alone, and a report with one slip.

Their figures are worked out here from the method's own constants, and by none of the product's code.
"""

from math import pi, sqrt
from pathlib import Path

from scripts.example_asphalt_report import HEADER, Report, run_row
from tests.builders.sheets import write_workbook

Runs = dict[str, list[float]]
# Each figure's label, unit and decimal places.
READINGS = {
    "minutes": ("Sampling time", "min", 0),
    "stack_in": ("Stack diameter", "in.", 1),
    "nozzle_in": ("Nozzle diameter", "in.", 3),
    "cp": ("Pitot tube coefficient", "", 2),
    "y": ("Meter calibration factor (Y)", "", 3),
    "barometer": ("Barometric pressure", "in. Hg", 2),
    "static": ("Static pressure", "in. H2O", 2),
    "root_head": ("Average square root of delta P", "in. H2O^0.5", 4),
    "orifice": ("Average orifice pressure", "in. H2O", 2),
    "metered": ("Meter volume", "ft3", 3),
    "meter_f": ("Average meter temperature", "°F", 1),
    "stack_f": ("Average stack temperature", "°F", 1),
    "water_ml": ("Total water collected", "mL", 1),
    "o2": ("Oxygen", "% dry", 1),
    "co2": ("Carbon dioxide", "% dry", 1),
    "leak": ("Post-test leak rate", "cfm", 3),
    "tons_per_hr": ("Production rate", "tons/hr", 1),
}
WEIGHTS = {"filter_mg": ("Filter catch", "mg", 1), "rinse_mg": ("Acetone rinse residue", "mg", 1)}
RESULTS = {
    "dscf": ("Standard meter volume", "dscf", 3),
    "moisture": ("Stack gas moisture", "%", 2),
    "velocity": ("Stack gas velocity", "ft/sec", 2),
    "dscfm": ("Stack gas flow rate", "dscfm", 0),
    "isokinetic": ("Percent isokinetic", "%", 1),
    "gr/dscf": ("Filterable PM", "gr/dscf", 5),
    "lb/hr": ("Filterable PM", "lb/hr", 3),
    "lb/ton": ("Filterable PM", "lb/ton", 5),
}
DRYER: Runs = {
    "minutes": [60] * 3,
    "stack_in": [42] * 3,
    "nozzle_in": [0.260] * 3,
    "cp": [0.84] * 3,
    "y": [1.006] * 3,
    "barometer": [29.41, 29.40, 29.38],
    "static": [-0.42] * 3,
    "root_head": [0.7412, 0.7530, 0.7468],
    "orifice": [1.86, 1.92, 1.88],
    "metered": [45.212, 46.305, 45.871],
    "meter_f": [68.5, 73.2, 76.9],
    "stack_f": [186.4, 188.1, 187.3],
    "water_ml": [121.5, 126.0, 119.8],
    "o2": [16.8, 16.7, 16.9],
    "co2": [2.3, 2.4, 2.3],
    "leak": [0.004, 0.002, 0.003],
    "tons_per_hr": [61.0, 62.5, 60.4],
    "filter_mg": [18.2, 20.6, 17.4],
    "rinse_mg": [5.9, 6.4, 5.5],
}
KILN: Runs = {
    "minutes": [60] * 3,
    "stack_in": [60] * 3,
    "nozzle_in": [0.268] * 3,
    "cp": [0.84] * 3,
    "y": [0.962] * 3,
    "barometer": [29.12, 29.10, 29.09],
    "static": [-0.55] * 3,
    "root_head": [0.8120, 0.8236, 0.8051],
    "orifice": [1.95, 2.01, 1.92],
    "metered": [49.634, 50.712, 49.508],
    "meter_f": [71.4, 75.8, 79.3],
    "stack_f": [342.6, 345.0, 340.8],
    "water_ml": [74.2, 77.9, 72.6],
    "o2": [10.4, 10.2, 10.5],
    "co2": [17.6, 17.9, 17.4],
    "leak": [0.002, 0.005, 0.003],
    "tons_per_hr": [24.6, 25.1, 24.3],
    "filter_mg": [27.3, 31.0, 25.8],
    "rinse_mg": [8.1, 9.2, 7.7],
}


def worked_runs(readings: Runs, applies_meter_factor: bool = True) -> Runs:
    """The readings with their results, by EPA Methods 2 to 5 at 68 °F."""
    runs = []
    for figures in zip(*readings.values(), strict=True):
        run = dict(zip(readings, figures, strict=True))
        rankine, pressure = run["stack_f"] + 460, run["barometer"] + run["static"] / 13.6
        metered = run["metered"] * (run["y"] if applies_meter_factor else 1)
        run["dscf"] = 17.64 * metered * (run["barometer"] + run["orifice"] / 13.6) / (run["meter_f"] + 460)
        dry = run["dscf"] / (run["dscf"] + 0.04707 * run["water_ml"])
        weight = (28 + 0.04 * run["o2"] + 0.16 * run["co2"]) * dry + 18 * (1 - dry)
        run["moisture"] = 100 * (1 - dry)
        run["velocity"] = 85.49 * run["cp"] * run["root_head"] * sqrt(rankine / (pressure * weight))
        dscfm_per_ft2 = 60 * run["velocity"] * dry * 17.64 * pressure / rankine
        run["dscfm"] = dscfm_per_ft2 * pi * (run["stack_in"] / 24) ** 2
        run["isokinetic"] = 100 * run["dscf"] / (dscfm_per_ft2 * pi * (run["nozzle_in"] / 24) ** 2 * run["minutes"])
        run["gr/dscf"] = 0.01543 * (run["filter_mg"] + run["rinse_mg"]) / run["dscf"]
        run["lb/hr"] = run["gr/dscf"] * run["dscfm"] * 60 / 7000
        run["lb/ton"] = run["lb/hr"] / run["tons_per_hr"]
        runs.append(run)
    return {name: [run[name] for run in runs] for name in runs[0]}


def run_table(runs: Runs, figures: dict[str, tuple[str, str, int]], has_average: bool = False) -> list[list[str]]:
    rows = [HEADER, *(run_row(label, unit, runs[name], places) for name, (label, unit, places) in figures.items())]
    return rows if has_average else [row[:-1] for row in rows]


def write_dryer_sheet(path: Path) -> None:
    facts = [
        ["Made-up field data, with no results"],
        ["Facility", "Example Sand Works"],
        ["Source", "Sand dryer"],
        ["Control device", "Baghouse"],
        ["Testing firm", "Example Air Testing, Inc."],
        ["Test date", "2023-05-09"],
        ["Test methods", "EPA Method 5"],
        ["Standard temperature", "68 °F"],
    ]
    sheets = {"Test": facts, "Field Data": run_table(DRYER, READINGS), "Laboratory": run_table(DRYER, WEIGHTS)}
    write_workbook(path, sheets)


def write_kiln_report(path: Path) -> None:
    """Its slip: the meter calibration factor is left out of the sample volume."""
    pdf, runs = Report(path), worked_runs(KILN, applies_meter_factor=False)
    pdf.heading("Particulate Test Report", 16)
    pdf.lines(["Test ID: LK-2", "Facility: Example Lime Works", "Source: Lime kiln", "Control device: Baghouse"])
    pdf.lines(["Testing firm: Example Stack Testing LLC", "Test date: August 22, 2023", ""])
    pdf.prose(
        "This report is made up, and its arithmetic has one slip on purpose. Three runs were made by EPA Method 5. "
        "Standard conditions are 68 °F and 29.92 in. Hg."
    )
    pdf.captioned("Table 1. Particulate Results", run_table(runs, RESULTS, has_average=True))
    pdf.page()
    pdf.captioned("Table 2. Field Data", run_table(runs, READINGS))
    pdf.captioned("Table 3. Laboratory Data", run_table(runs, WEIGHTS))
    pdf.save()
