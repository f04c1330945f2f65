"""A made-up whole report of an asphalt plant's test, as a PDF. Its results are worked out from its readings."""

import textwrap
from collections.abc import Sequence
from math import pi, sqrt
from pathlib import Path
from statistics import fmean

from tests.builders.pdf import MARGIN, PdfBuilder

STACK_FT, BAROMETER_INHG, PITOT_CP, METER_Y, METER_F, ORIFICE_INH2O = 4.0, 29.62, 0.84, 0.998, 74, 1.6
# Method 19's lb/scf for one ppm of NOx, and the same for CO by its molecular weight.
LB_PER_SCF_PPM = {"NOx": 1.194e-7, "CO": 7.27e-8}
# Run 1 at each traverse point: velocity head (in. H2O), stack temperature (°F) and gas metered (ft³).
HEADS = [0.62, 0.71, 0.78, 0.80, 0.74, 0.65, 0.60, 0.69, 0.77, 0.81, 0.73, 0.63]
TEMPERATURES = [238, 240, 241, 242, 241, 239, 238, 240, 242, 242, 240, 237]
METERED = [round(4.2 * sqrt(head), 3) for head in HEADS]
# Run 1's analyzers, every ten minutes.
LOGGED = {
    "O2": [13.9, 14.1, 14.0, 14.2, 13.8, 14.0],
    "CO2": [3.9, 3.9, 3.9, 3.8, 4.0, 3.9],
    "NOx": [27.9, 28.6, 28.1, 29.0, 28.3, 28.5],
    "CO": [171, 184, 178, 190, 169, 176],
}
RUNS = {
    "O2": [fmean(LOGGED["O2"]), 14.2, 13.9],
    "CO2": [fmean(LOGGED["CO2"]), 3.8, 4.0],
    "NOx": [fmean(LOGGED["NOx"]), 27.1, 29.3],
    "CO": [fmean(LOGGED["CO"]), 192, 169],
    "moisture": [24.1, 23.6, 24.5],
    "temperature": [fmean(TEMPERATURES), 243, 238],
    "root_head": [fmean(map(sqrt, HEADS)), 0.851, 0.836],
    "metered": [sum(METERED), 42.95, 42.08],
    "catch_mg": [21.4, 24.9, 19.6],
    "tons_per_hr": [248, 252, 245],
}
HEADER = ["Parameter", "Units", "Run 1", "Run 2", "Run 3", "Average"]


def worked_runs() -> dict[str, list[float]]:
    """The readings with their flows, sample volumes and rates, by EPA Methods 2, 5 and 19."""
    runs = []
    for readings in zip(*RUNS.values(), strict=True):
        run = dict(zip(RUNS, readings, strict=True))
        dry, rankine = 1 - run["moisture"] / 100, run["temperature"] + 460
        weight = (28 + 0.04 * run["O2"] + 0.16 * run["CO2"]) * dry + 18 * (1 - dry)
        feet_per_second = 85.49 * PITOT_CP * run["root_head"] * sqrt(rankine / (BAROMETER_INHG * weight))
        run["dscfm"] = 60 * feet_per_second * pi * STACK_FT**2 / 4 * dry * 528 / rankine * BAROMETER_INHG / 29.92
        run["dscf"] = 17.64 * METER_Y * run["metered"] * (BAROMETER_INHG + ORIFICE_INH2O / 13.6) / (METER_F + 460)
        run["PM"] = 0.01543 * run["catch_mg"] / run["dscf"]
        for name, pounds in (LB_PER_SCF_PPM | {"PM": 1 / 7000}).items():
            run[f"{name} lb/hr"] = run[name] * pounds * run["dscfm"] * 60
            run[f"{name} lb/ton"] = run[f"{name} lb/hr"] / run["tons_per_hr"]
        runs.append(run)
    return {name: [run[name] for run in runs] for name in runs[0]}


def run_row(label: str, unit: str, values: Sequence[float], places: int) -> list[str]:
    return [label, unit, *(f"{value:,.{places}f}" for value in (*values, fmean(values)))]


class Report(PdfBuilder):
    def page(self) -> None:
        self.new_page()
        self.text(MARGIN, 30, "Made-up report for the stackfactor demo")
        self.text(290, self.height - 30, f"Page {self.canvas.getPageNumber()}")

    def heading(self, text: str, size: int = 12) -> None:
        body = self.font, self.size
        self.font, self.size = "Helvetica-Bold", size
        self.skip(10).lines([text]).skip(5)
        self.font, self.size = body

    def prose(self, text: str) -> None:
        self.lines(textwrap.wrap(text, 110)).skip(8)

    def captioned(self, caption: str, rows: list[list[str]]) -> None:
        self.heading(caption, 9)
        self.table(rows, rules="header").skip(14)


def cover(pdf: Report) -> None:
    pdf.skip(120).heading("Emission Compliance Test Report", 20)
    pdf.heading("Drum Mix Asphalt Plant, Baghouse Stack", 14)
    pdf.skip(30).lines(["Prepared for:", "Example Paving Company", "Example Quarry Road Plant", ""])
    pdf.lines(["Prepared by:", "Example Air Testing, Inc.", ""])
    pdf.lines(["Test date: June 15, 2021", "Report date: July 9, 2021", "Project No. 21-114"])
    pdf.skip(60).prose("This report is made up. Its plant, companies, permit and figures do not exist.")


def summary(pdf: Report, runs: dict[str, list[float]]) -> None:
    pdf.heading("1.0 Introduction")
    pdf.prose(
        "Example Paving Company retained Example Air Testing, Inc. to measure emissions from the drum mix asphalt "
        "plant at its Example Quarry Road Plant. Three one-hour runs were made on June 15, 2021, by EPA Methods 1 "
        "to 5, 3A, 7E and 10. The dryer burns natural gas, and its exhaust passes through a baghouse. Standard "
        "conditions are 68 °F and 29.92 in. Hg."
    )
    pdf.heading("2.0 Summary of Results")
    pdf.prose("Table 2-1 sets the average of the three runs beside the permit limits. All limits were met.")
    rows = [
        ["Pollutant", "Units", "Test Average", "Permit Limit"],
        ["Filterable PM", "gr/dscf", f"{fmean(runs['PM']):.4f}", "0.04"],
        ["NOx", "lb/hr", f"{fmean(runs['NOx lb/hr']):.2f}", "9.5"],
        ["CO", "lb/hr", f"{fmean(runs['CO lb/hr']):.1f}", "40"],
    ]
    pdf.captioned("Table 2-1. Summary of Results and Permit Limits", rows)


def results(pdf: Report, runs: dict[str, list[float]]) -> None:
    pdf.heading("3.0 Test Results")
    particulate = [
        run_row("Stack temperature", "°F", runs["temperature"], 0),
        run_row("Moisture", "%", runs["moisture"], 1),
        run_row("Stack gas flow rate", "dscfm", runs["dscfm"], 0),
        run_row("Sample volume", "dscf", runs["dscf"], 2),
        run_row("Filterable PM catch", "mg", runs["catch_mg"], 1),
        run_row("Filterable PM", "gr/dscf", runs["PM"], 5),
        run_row("Filterable PM", "lb/hr", runs["PM lb/hr"], 2),
        run_row("Filterable PM", "lb/ton", runs["PM lb/ton"], 5),
    ]
    pdf.captioned("Table 3-1. Particulate Results", [HEADER, *particulate])
    gases = [run_row("O_{2}", "% dry", runs["O2"], 1), run_row("CO_{2}", "% dry", runs["CO2"], 1)]
    for label, name, places in (("NO_{x}", "NOx", 2), ("CO", "CO", 1)):
        gases.append(run_row(label, "ppmvd", runs[name], places - 1))
        gases.append(run_row(label, "lb/hr", runs[f"{name} lb/hr"], places))
        gases.append(run_row(label, "lb/ton", runs[f"{name} lb/ton"], 4))
    pdf.captioned("Table 3-2. Gaseous Results", [HEADER, *gases])
    pdf.heading("4.0 Plant Operation")
    process = [
        run_row("Asphalt production rate", "tons/hr", runs["tons_per_hr"], 0),
        run_row("Mix temperature", "°F", [305, 308, 302], 0),
        run_row("Baghouse pressure drop", "in. H2O", [3.4, 3.5, 3.3], 1),
    ]
    pdf.captioned("Table 4-1. Process Data", [HEADER, *process])


def calibration(pdf: Report) -> None:
    pdf.heading("Appendix A. Calibration Data")
    rows = [["Analyzer", "Gas", "Cylinder Value (ppm)", "Response (ppm)", "Error (% of span)"]]
    for name, span, pairs in (
        ("NOx", 50.2, [(0, 0.1), (25.1, 25.3), (50.2, 50.0)]),
        ("CO", 451, [(0, 0.5), (226, 224), (451, 452)]),
    ):
        for level, (gas, response) in zip(("Zero", "Mid", "High"), pairs, strict=True):
            rows.append([name, level, f"{gas:.1f}", f"{response:.1f}", f"{100 * (response - gas) / span:.1f}"])
    pdf.captioned("Table A-1. Analyzer Calibration Error", rows)


def logged_readings(pdf: Report) -> None:
    pdf.heading("Appendix B. Analyzer Readings")
    rows = [["Time", "O2 (%)", "CO2 (%)", "NOx (ppmvd)", "CO (ppmvd)"]]
    rows += [[f"08:{at}0", *map(str, readings)] for at, readings in enumerate(zip(*LOGGED.values(), strict=True))]
    rows.append(["Average", *(f"{fmean(readings):.1f}" for readings in LOGGED.values())])
    pdf.captioned("Table B-1. Ten-Minute Averages, Run 1", rows)


def field_sheet(pdf: Report) -> None:
    pdf.heading("Appendix C. Method 5 Field Data Sheet")
    pdf.lines(["Run: 1", "Date: 6/15/2021", f"Stack diameter: {12 * STACK_FT:.0f} in."])
    pdf.lines([f"Barometric pressure: {BAROMETER_INHG} in. Hg", f"Pitot Cp: {PITOT_CP}", f"Meter Y: {METER_Y}"])
    pdf.lines([f"Meter temperature: {METER_F} °F", f"Average orifice pressure: {ORIFICE_INH2O} in. H2O", ""])
    rows = [["Point", "Minutes", "Gas Metered (ft3)", "Velocity Head (in. H2O)", "Stack Temp (°F)"]]
    for at, (head, temperature) in enumerate(zip(HEADS, TEMPERATURES, strict=True)):
        point, metered = f"{'AB'[at // 6]}{at % 6 + 1}", sum(METERED[: at + 1])
        rows.append([point, str(5 * at + 5), f"{metered:.3f}", f"{head:.2f}", str(temperature)])
    pdf.table(rows)


def write_asphalt_report(path: Path) -> None:
    pdf, runs = Report(path), worked_runs()
    cover(pdf)
    pdf.page()
    summary(pdf, runs)
    pdf.page()
    results(pdf, runs)
    pdf.page()
    calibration(pdf)
    logged_readings(pdf)
    pdf.page()
    field_sheet(pdf)
    pdf.save()
