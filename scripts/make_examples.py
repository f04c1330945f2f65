"""Writes the made-up examples in stackfactor/examples. Run from the checkout: python -m scripts.make_examples"""

import random
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.example_asphalt_report import write_asphalt_report
from scripts.example_field_data import write_dryer_sheet, write_kiln_report
from scripts.example_generator_report import write_generator_report
from scripts.example_summaries import write_oxidizer_test, write_permit_tables, write_species_test
from tests.builders.access import write_access
from tests.builders.pdf import PdfBuilder
from tests.builders.scans import Wear, simulate_scan
from tests.builders.sheets import write_workbook

EXAMPLES = Path("stackfactor/examples")
# Family, rated hp, control, O2 %, and typical ppm of NOx, CO and formaldehyde.
ENGINES = {
    "1.1": ("4SLB", 1340, "None", 8.4, 165, 390, 42),
    "1.10": ("4SLB", 1340, "None", 8.1, 190, 370, 39),
    "2.1": ("4SLB", 2370, "None", 11.9, 95, 310, 33),
    "3.1": ("4SLB", 3550, "None", 12.2, 110, 280, 36),
    "4.1x": ("4SLB", 1340, "None", 8.8, 150, 900, 140),
    "5.1": ("2SLB", 2000, "None", 14.6, 420, 140, 22),
    "6.1": ("2SLB", 1100, "None", 15.1, 510, 115, 19),
    "7.1": ("4SRB", 1480, "NSCR", 0.2, 60, 210, 1.1),
}


def engine_database() -> None:
    noise = random.Random(1)
    facilities: list[list[object]] = [
        ["Report", "ID", "Facility Name", "Testing Company", "Date", "Manufacturer", "Model", "Engine Family"]
    ]
    facilities[0] += ["Rating", "Unit", "Load", "Fuel Type", "Control Device", "Data Quality"]
    runs = {name: [f"Run {run} {name}" for run in (1, 2, 3)] for name in ("Conc R", "O2", "Gas Flowrate")}
    results: list[list[object]] = [["Report", "ID", "Pollutant", *runs["Conc R"], "DL", "Cunit", *runs["O2"]]]
    results[0] += [*runs["Gas Flowrate"], "Gas Flowrate Units", "Standard Temp", "Standard Temp Units"]
    for number, (test, (family, hp, control, o2, *levels)) in enumerate(ENGINES.items()):
        report, load = test.split(".")[0], 75 if test == "1.10" else 100
        firm, date = f"Example Testing {'AB'[number % 2]}", datetime(1996, number + 1, 14)
        facilities.append([report, test, f"Example Station {report}", firm, date, "Example Engines", f"EX-{hp}"])
        facilities[-1] += [family, hp, "HP", load, "Natural Gas", control, "AB"[number % 2]]
        oxygen = [round(o2 + noise.uniform(-0.1, 0.1), 1) for _ in range(3)]
        # At 7,800 Btu/hp-hr.
        flows = [round(hp * load * 78e-6 * 8710 * 20.9 / (20.9 - value) / 60) for value in oxygen]
        if test == "6.1":
            oxygen[1] = 51.1  # transposed digits, for the quarantine
        for pollutant, level in zip(("NOx", "CO", "Formaldehyde"), levels, strict=True):
            found = [f"{level * noise.uniform(0.92, 1.08):.3g}" for _ in range(3)]
            results.append([report, test, pollutant, *found, None, "ppmvd", *oxygen, *flows, "dscfm", 68, "F"])
        benzene = [
            f"{noise.uniform(90, 160):.0f}" if family != "4SRB" and run != number % 4 else "ND" for run in range(3)
        ]
        results.append([report, test, "Benzene", *benzene, "80", "ppbvd", *oxygen, *flows, "dscfm", 68, "F"])
    write_access(EXAMPLES / "engine_tests.mdb", {"Facilities": facilities, "Test Data": results})


def boiler_workbook() -> None:
    rows = [
        ["Made-up boiler test"],
        ["Test ID", "B-7"],
        ["Facility", "Example Paper Mill"],
        ["Source type", "Boiler"],
        ["Fuel", "Natural gas"],
        ["Control device", "None"],
        ["Date", "2019-03-14"],
        [],
        ["Parameter", "Units", "Run 1", "Run 2", "Run 3", "Average"],
        ["Heat input", "MMBtu/hr", 84.2, 85.1, 83.8, 84.4],
        ["O2", "%vd", 3.4, 3.2, 3.5, 3.4],
        ["NOx", "ppmvd", 71.5, 74.2, 70.8, 72.2],
        ["NOx", "lb/MMBtu", 0.0888, 0.911, 0.0884, None],  # a slipped decimal mark, for a finding
        ["CO", "ppmvd @ 3% O2", 41, 38, 44, 41],
        ["Filterable PM", "gr/dscf", "1.2 x 10-3", "1.4 x 10-3", "1.1 x 10-3", "1.2 x 10-3"],
        ["Benzene", "ppbvd", "<2.0", 2.6, "<2.0", None],
    ]
    write_workbook(EXAMPLES / "boiler_test.xlsx", {"Results": rows})


def turbine_report() -> None:
    pdf = PdfBuilder(EXAMPLES / "turbine_report.pdf")
    pdf.lines(["MADE-UP SOURCE TEST SUMMARY", "", "Test ID: GT-2", "Facility: Example Power Station"])
    pdf.lines(["Source type: Gas turbine", "Fuel: Natural gas", "Control device: None", "Date: 21 May 2008", ""])
    rows = [
        ["Parameter", "Units", "Run 1", "Run 2", "Run 3", "Average"],
        ["Shaft power", "hp", "13,450", "13,510", "13,390", "13,450"],
        ["O2", "% dry", "15.4", "15.3", "15.4", "15.4"],
        ["Stack gas flow rate", "dscfm", "59,800", "59,100", "59,600", "59,500"],
        ["NOx", "ppmvd", "21.3", "22.0", "20.9", "21.4"],
        ["NOx", "lb/hr", "9.12", "9.31", "8.92", "9.12"],
        ["CO", "ppmvd", "8.1", "7.6", "8.4", "8.0"],
        ["Formaldehyde", "ppbvd", "262", "241", "275", "259"],
        ["PM_{2.5}", "mg/dscm", "6.96 E-02", "8.10 E-02", "7.44 E-02", "7.50 E-02"],
        ["Naphthalene", "µg/dscm", "0.61", "<0.50", "0.55", ""],
    ]
    pdf.table(rows, rules="header").save()


def heater_scan() -> None:
    rows = [
        ["Parameter", "Units", "Run 1", "Run 2", "Run 3", "Average"],
        ["O2", "%vd", "4.1", "4.4", "4.2", "4.2"],
        ["Stack flow", "dscfm", "5,210", "5,340", "5,280", "5,277"],
        ["NOx", "ppmvd", "48.2", "46.9", "47.7", "47.6"],
        ["CO", "ppmvd", "12.4", "13.1", "11.8", "12.4"],
    ]
    with TemporaryDirectory() as scratch:
        pdf = PdfBuilder(Path(scratch, "typed.pdf"), font="Courier", size=11, page=(480, 290))
        pdf.lines(["SIMULATED SCAN OF A MADE-UP TEST", "", "Test ID: H-3", "Facility: Example Refinery"])
        pdf.lines(["Source type: Process heater", "Fuel: Natural gas", "Control device: None", ""])
        wear = Wear(skew=1.1, specks=40, threshold=185)
        simulate_scan(pdf.table(rows, rules="header").save(), EXAMPLES / "heater_scan.tif", wear)


if __name__ == "__main__":
    EXAMPLES.mkdir(exist_ok=True)
    engine_database()
    boiler_workbook()
    turbine_report()
    heater_scan()
    write_asphalt_report(EXAMPLES / "asphalt_report.pdf")
    write_generator_report(EXAMPLES / "generator_report.docx")
    write_dryer_sheet(EXAMPLES / "dryer_field_data.xlsx")
    write_kiln_report(EXAMPLES / "kiln_report.pdf")
    write_oxidizer_test(EXAMPLES / "oxidizer_test.xlsx")
    write_species_test(EXAMPLES / "species_test.xlsx")
    write_permit_tables(EXAMPLES.with_name("example_permits"))
