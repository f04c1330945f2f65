"""A made-up Word report of a diesel generator's test at two loads. Its rates are worked out from its readings."""

from pathlib import Path
from statistics import fmean

from scripts.example_asphalt_report import HEADER, LB_PER_SCF_PPM, run_row
from tests.builders.word import paragraph, row, run, table, write_docx

GRAMS_PER_LB = 453.59
LOADS = {
    "100% Load": {
        "bhp": [752, 749, 754],
        "O2": [9.8, 9.9, 9.7],
        "dscfm": [1480, 1492, 1471],
        "NOx": [712, 698, 721],
        "CO": [118, 124, 115],
    },
    "50% Load": {
        "bhp": [378, 375, 380],
        "O2": [12.6, 12.7, 12.5],
        "dscfm": [1061, 1070, 1055],
        "NOx": [431, 424, 440],
        "CO": [152, 159, 148],
    },
}


def heading(text: str) -> str:
    return paragraph(run(text, "<w:b/>"), form='<w:spacing w:before="240" w:after="80"/>')


def grid(rows: list[list[str]]) -> str:
    return table(*(row(*cells) for cells in rows), widths=(2400, *[1300] * (len(rows[0]) - 1)))


def run_table(runs: dict[str, list[float]]) -> tuple[list[list[str]], float]:
    """One load's rows, and its mean NOx in g/bhp-hr."""
    rows = [HEADER, run_row("Engine power", "bhp", runs["bhp"], 0), run_row("O2", "% dry", runs["O2"], 1)]
    rows.append(run_row("Exhaust flow", "dscfm", runs["dscfm"], 0))
    specific = {}
    for name, pounds in LB_PER_SCF_PPM.items():
        rates = [ppm * pounds * flow * 60 for ppm, flow in zip(runs[name], runs["dscfm"], strict=True)]
        specific[name] = [rate * GRAMS_PER_LB / power for rate, power in zip(rates, runs["bhp"], strict=True)]
        rows += [run_row(name, "ppmvd", runs[name], 0), run_row(name, "lb/hr", rates, 3)]
        rows.append(run_row(name, "g/bhp-hr", specific[name], 3))
    return rows, fmean(specific["NOx"])


def write_generator_report(path: Path) -> None:
    summary, details = [["Condition", "NOx (g/bhp-hr)", "NOx Limit (g/bhp-hr)"]], []
    for number, (load, runs) in enumerate(LOADS.items(), 2):
        rows, nox = run_table(runs)
        summary.append([load, f"{nox:.2f}", "6.9"])
        details += [heading(f"Table {number}. Generator 1 Results at {load}"), grid(rows)]
    write_docx(
        path,
        heading("Emission Test Report: Generator 1"),
        paragraph("This report is made up. Its hospital, companies, permit and figures do not exist."),
        heading("1. Introduction"),
        paragraph(
            "Example Stack Testing LLC tested Generator 1 at Example Valley Hospital on October 4, 2022. "
            "The generator is driven by a diesel engine rated at 755 bhp, which burns ultra-low sulfur diesel and "
            "has no add-on controls. Three runs were made at each of two loads, by EPA Methods 2, 3A, 7E and 10. "
            "Standard conditions are 68 °F and 29.92 in. Hg."
        ),
        heading("2. Results"),
        heading("Table 1. Summary of Results"),
        grid(summary),
        *details,
        paragraph("The engine met its NOx limit at both loads."),
    )
