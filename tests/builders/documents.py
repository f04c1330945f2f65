"""Made-up whole documents of five kinds. Each builder takes a folder and returns its file's path."""

import textwrap
from statistics import mean

from tests.builders.pdf import MARGIN, PdfBuilder
from tests.builders.word import paragraph, row, table, write_docx

GRAMS_PER_POUND = 453.59
MOLAR_MASS = {"NOx": 46.01, "CO": 28.01}

ENGINE_HP, ENGINE_O2, ENGINE_DSCFM = (1284, 1302, 1291), (8.41, 8.32, 8.52), (2563, 2580, 2600)
ENGINE_PPM = {"NOx": (52.3, 55.8, 51.1), "CO": (17.2, 18.9, 19.4)}
ENGINE_INLET_CO_PPM = (471.0, 459.6, 478.2)

HEATER_O2, HEATER_MMBTU_PER_HR, HEATER_FD = (4.3, 4.6, 4.4), 61.2, 8560
HEATER_PPM = {"NOx": (28.4, 30.1, 29.2), "CO": (7.6, 9.8, 8.3)}


def pounds_per_dscf(name, ppm):
    return ppm * 1e-6 * MOLAR_MASS[name] / 385.3


def engine_rates(name, ppms):
    """Each run's lb/hr."""
    return [pounds_per_dscf(name, ppm) * flow * 60 for ppm, flow in zip(ppms, ENGINE_DSCFM, strict=True)]


def engine_factors(name):
    """Each run's lb/hp-hr."""
    return [rate / hp for rate, hp in zip(engine_rates(name, ENGINE_PPM[name]), ENGINE_HP, strict=True)]


def heater_factors(name):
    """Each run's lb/MMBtu, by Method 19."""
    runs = zip(HEATER_PPM[name], HEATER_O2, strict=True)
    return [pounds_per_dscf(name, ppm) * HEATER_FD * 20.9 / (20.9 - o2) for ppm, o2 in runs]


def _runs(values, decimals):
    return [f"{value:,.{decimals}f}" for value in (*values, mean(values))]


def _prose(pdf, *paragraphs):
    for text in paragraphs:
        pdf.lines(textwrap.wrap(text, 110)).skip(8)


def _captioned(pdf, caption, rows):
    pdf.lines([caption]).skip(4).table(rows).skip(18)


def engine_report(folder):
    """A cover, a summary beside limits, outlet and inlet runs, and appendices of readings, calibrations and fuel."""
    pdf = PdfBuilder(folder / "report.pdf").skip(120)
    for line in (
        "Engine Emissions Test Report",
        "Larchmoor Vale Midstream, LLC",
        "Quillet Hollow Compressor Station",
        "Unit C-2",
        "Test Date: June 17, 2014",
        "Report Date: July 9, 2014",
        "Prepared by Windbreak Source Testing",
    ):
        pdf.lines([line], x=(pdf.width - pdf.measure(line)) / 2).skip(20)
    _summary(pdf.new_page())
    _details(pdf.new_page())
    _appendices(pdf.new_page())
    return pdf.save()


def _summary(pdf):
    _prose(
        pdf,
        "1.0 Introduction",
        "Windbreak Source Testing was retained to perform the annual test of compressor engine C-2. The unit is a "
        "four-stroke lean-burn engine, site rated at 1,380 bhp at 1,400 rpm, fueled by natural gas and fitted with an "
        "oxidation catalyst. Carbon monoxide was measured at the same time ahead of the catalyst.",
        "2.0 Summary",
    )
    rows = [["Pollutant", "Tested (lb/hr)", "Allowable (lb/hr)", "Status"]]
    rows += [[name, f"{mean(engine_rates(name, ppms)):.3f}", "2.1", "Pass"] for name, ppms in ENGINE_PPM.items()]
    _captioned(pdf, "Table 2-1. Three-Run Averages and Permit Allowables", rows)
    _prose(pdf, "The initial test of May 2013 gave 0.52 g/hp-hr NOx and 0.06 g/hp-hr CO.")


def _details(pdf):
    _prose(pdf, "3.0 Detailed Results")
    header = ["Test Run", "1", "2", "3", "Average"]
    rows = [
        [*header, "Permit Limit"],
        ["Start Time", "08:42", "09:58", "11:15", "", ""],
        ["Horsepower (bhp)", *_runs(ENGINE_HP, 0), ""],
        ["Exhaust Flow, Method 19 (dscfm)", *_runs(ENGINE_DSCFM, 0), ""],
        ["O_{2} (%vd)", *_runs(ENGINE_O2, 2), ""],
    ]
    for name, ppms in ENGINE_PPM.items():
        rows += [
            [name.replace("x", "_{x}")],
            ["Concentration (ppmvd)", *_runs(ppms, 1), ""],
            ["Mass rate (lb/hr)", *_runs(engine_rates(name, ppms), 3), "2.1"],
            ["Brake specific (g/hp-hr)", *_runs([each * GRAMS_PER_POUND for each in engine_factors(name)], 3), "0.7"],
        ]
    _captioned(pdf, "Table 3-1. Unit C-2 Post-Catalyst", rows)
    inlet = [
        header,
        ["CO (ppmvd)", *_runs(ENGINE_INLET_CO_PPM, 1)],
        ["CO (lb/hr)", *_runs(engine_rates("CO", ENGINE_INLET_CO_PPM), 2)],
    ]
    _captioned(pdf, "Table 3-2. Unit C-2 Pre-Catalyst", inlet)


def _appendices(pdf):
    _prose(pdf, "Appendix A. Logged Data")
    logged = [[f"08:{44 + 2 * at}", "8.41", f"{51.6 + at / 5:.1f}", f"{16.5 + at / 5:.1f}"] for at in range(8)]
    _captioned(pdf, "Run 1, two-minute averages", [["Time", "O2 %", "NOx ppmvd", "CO ppmvd"], *logged])
    _prose(pdf, "Appendix B. Quality Assurance")
    checks = [["NOx", "Mid", "49.0", "49.4"], ["NOx", "High", "100.0", "99.6"], ["CO", "High", "902.0", "905.1"]]
    _captioned(pdf, "Analyzer Calibration Error", [["Analyzer", "Level", "Certified, ppm", "Response, ppm"], *checks])
    fuel = [["Component", "Mole %"], ["Methane", "92.70"], ["Ethane", "5.60"], ["Propane", "1.70"]]
    _captioned(pdf, "Fuel Gas Analysis", fuel)
    _prose(pdf, "Appendix C. Sample Calculation", "Run 1 NOx: lb/hr = 52.3 ppm x 1.194E-7 x 2563 dscfm x 60 = 0.960")


def letter(folder):
    """Results in sentences, among limits and last year's result."""
    pdf = PdfBuilder(folder / "letter.pdf")
    _prose(
        pdf,
        "CHACO PLATEAU EMISSIONS SERVICE",
        "September 22, 2008",
        "Re: Gobernador Field Services, Largo Mesa Compressor Station, Unit 2",
        "Dear Sir or Madam:",
        "On September 10, 2008 we performed the annual portable analyzer test on Unit 2, a lean burn engine running on "
        "field natural gas with no catalyst. Three 20-minute runs were made while the engine carried an average of 612 "
        "horsepower, with 7.9 percent oxygen in the exhaust.",
        "Nitrogen oxides averaged 1.55 pounds per hour (1.15 g/hp-hr), against a permit limit of 2.8 pounds per hour. "
        "Carbon monoxide averaged 1.74 pounds per hour (1.29 g/hp-hr), against a limit of 3.1 pounds per hour. For "
        "comparison, last year's test found 2.41 pounds per hour of NOx before the spark plugs were replaced.",
        "Sincerely,",
    )
    return pdf.save()


def form(folder):
    """Numbered boxes with each answer under its label, and ditto marks in the results."""
    pdf = PdfBuilder(folder / "form.pdf")
    _prose(pdf, "AIR QUALITY DIVISION - PERFORMANCE TEST SUMMARY", "Form ST-2. Complete one form for each unit.")
    boxes = [
        ["1. Facility name\nTansy Ford Refinery", "2. Permit number\n2009-117-TVR"],
        ["3. Emission unit\nVacuum unit heater H-202", "4. Fuel fired\nRefinery fuel gas"],
        ["5. Date(s) of test\n12/04/2012", "6. Testing firm\nRed Fork Emissions"],
        ["7. Rated capacity\n66 MMBTUH", f"8. Average rate during test\n{HEATER_MMBTU_PER_HR} MMBTUH"],
    ]
    pdf.table(boxes, widths=[pdf.width / 2 - MARGIN] * 2, labels=2, padding=10).skip(14)
    _prose(pdf, "9. Reason for test:   [X] Initial     [  ] Periodic     [  ] Retest")
    rows = [["Pollutant", "Method", "Units", "Run 1", "Run 2", "Run 3", "Average", "Limit"]]
    for name, method in (("NOx", "7E"), ("CO", "10")):
        factors = heater_factors(name)
        rows += [
            [name, method, "ppmvd", *_runs(HEATER_PPM[name], 1), "n/a"],
            ['"', '"', "lb/MMBTU", *_runs(factors, 4), "0.045"],
            ['"', '"', "lb/hr", *_runs([each * HEATER_MMBTU_PER_HR for each in factors], 3), "2.97"],
        ]
    _captioned(pdf, "10. Results (state units)", [*rows, ["O2", "3A", "% dry", *_runs(HEATER_O2, 1), "n/a"]])
    _prose(pdf, f"11. Deviations from approved protocol: None. Fd of {HEATER_FD:,} dscf/MMBTU from fuel sample.")
    return pdf.save()


def agency_export(folder):
    """Coded columns, a limit with its own unit beside each result, and a test with no result yet."""
    path = folder / "export.csv"
    path.write_text(
        "TEST_ID,FACILITY_NAME,EU_DESC,FUEL,TEST_DT,POLLUTANT,METHOD,RESULT,RESULT_UOM,LIMIT,LIMIT_UOM,STATUS\n"
        "ST24-031,Sheyenne Prairie Ethanol,Boiler 2,Natural gas,08/15/2023,NOX,7E,0.0323,LB/MMBTU,0.04,LB/MMBTU,PASS\n"
        "ST24-031,Sheyenne Prairie Ethanol,Boiler 2,Natural gas,08/15/2023,CO,10,1.93,LB/HR,5.6,LB/HR,PASS\n"
        "ST24-065,Blue Butte Booster,Engine 3 (1340 hp),Field gas,11/02/2023,NOX,7E,0.61,G/HP-HR,1,G/HP-HR,PASS\n"
        "ST24-082,Heart River Refining,Heater 3-H-1,Refinery gas,03/19/2024,NOX,7E,4.94,LB/HR,4.3,LB/HR,FAIL\n"
        "ST24-118,Pembina Aggregates,Drum plant,Used oil,06/25/2024,PM,5,,,0.04,GR/DSCF,REPORT DUE\n"
    )
    return path


def protocol(folder):
    """A plan, with limits, expected conditions and a worked example that all look like results."""
    return write_docx(
        folder / "plan.docx",
        paragraph("Emission Test Protocol"),
        paragraph("Book Cliffs Transmission Company, Bonanza Flat Compressor Station"),
        paragraph("Unit 2 is a natural gas-fired turbine. Testing is proposed for September 15, 2020."),
        paragraph("Table 1. Parameters and Approval Order Limits"),
        table(row("Pollutant", "lb/hr"), row("NOx", "5.42"), row("CO", "6.60")),
        paragraph("Table 2. Anticipated Stack Conditions"),
        table(row("Parameter", "Expected value"), row("Oxygen, %", "15.5"), row("Flow, dscfm", "33,000")),
        paragraph("As an illustration, 15 ppm of NOx at 33,000 dscfm would be 3.55 lb/hr."),
    )
