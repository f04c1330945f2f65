"""One made-up test, laid out in the ways that firms lay tables out. Each must give the same factors."""

import pytest

from warehouse.grid import Grid, Span

NOX, O2, FLOW = (100, 110, 120), (10.0, 10.5, 11.0), (5000, 5100, 5200)
POUNDS = [ppm * 1e-6 * 46.01 / 385.5 for ppm in NOX]
RATE = sum(c * flow * 60 for c, flow in zip(POUNDS, FLOW, strict=True)) / 3
PER_HEAT = sum(c * 8710 * 20.9 / (20.9 - o2) for c, o2 in zip(POUNDS, O2, strict=True)) / 3
FACTS = "Test ID: T1\nFuel: Natural gas\n\n"
BODY = "O2,%,10.0,10.5,11.0\nStack flow,dscfm,5000,5100,5200\nNOx,ppmvd,100,110,120"
ACROSS = f"Parameter,Units,Run 1,Run 2,Run 3\n{BODY}"
DOWN = "Run,O2 (%),Flow (dscfm),NOx (ppmvd)\n1,10.0,5000,100\n2,10.5,5100,110\n3,11.0,5200,120"

SHAPES = {
    "across": FACTS + ACROSS,
    "down": FACTS + DOWN,
    "down with summary rows": FACTS + DOWN + "\nAverage,10.5,5100,110\nStd. Dev.,0.5,100,10\nPermit limit,,,150",
    "down, run words": FACTS + DOWN.replace("\n", "\nRun "),
    "down, runs called tests": FACTS + DOWN.replace("Run,", "Test No.,"),
    "down, no run header": FACTS + DOWN.removeprefix("Run"),
    "down, units row": FACTS + DOWN.replace("Run,O2 (%),Flow (dscfm),NOx (ppmvd)", "Run,O2,Flow,NOx\n,%,dscfm,ppmvd"),
    "down, snake case": FACTS
    + DOWN.replace("Run,O2 (%),Flow (dscfm),NOx (ppmvd)", "run_no,o2_pct,flow_dscfm,nox_ppmvd"),
    "down, group headings": FACTS + ",Stack conditions,,Gaseous pollutants\n" + DOWN,
    "bare run numbers": FACTS + f"Run No.,Units,1,2,3\n{BODY}",
    "numbers under Run": FACTS + f",,Run,,\nParameter,Units,1,2,3\n{BODY}",
    "numbers alone": FACTS + f"Parameter,Units,1,2,3\n{BODY}",
    "no label headers": FACTS + f",,Run 1,Run 2,Run 3\n{BODY}",
    "load and power rows": FACTS + ACROSS + "\nEngine load,%,90,91,92\nEngine power,hp,900,910,920",
    "runs with IDs": FACTS + f"Test Number,Units,C-1,C-2,C-3,Averages\n{BODY}",
    "a fact inside the table": FACTS.replace("Fuel: Natural gas", "")
    + ACROSS.replace("NOx,ppmvd", "Fuel,Natural gas\nNitrogen oxides\nConcentration,ppmvd"),
    "facts right above the header": "Test ID,T1,Facility,Mill\nFuel,Natural gas,Rating,500 hp\n" + DOWN,
    "R1": FACTS + f"Parameter,Units,R1,R2,R3\n{BODY}",
    "Test 1": FACTS + f"Parameter,Units,Test #1,Test #2,Test #3\n{BODY}",
    "dates in headers": FACTS + f"Parameter,Units,Run 1 3/14/91,Run 2 3/14/91,Run 3 3/15/91\n{BODY}",
    "date and time rows": FACTS + ACROSS + "\nDate,,3/14/91,3/14/91,3/15/91\nStart time,,08:00,10:00,08:10",
    "upper case": (FACTS + ACROSS).upper(),
    "title and empty rows": "Table 3. Results\n\n" + (FACTS + ACROSS).replace("\n", "\n\n"),
    "indented": "\n".join(f",,{line}" for line in (FACTS + ACROSS).splitlines()),
    "facts in two cells": "Test ID,T1\nFuel,Natural gas\n" + ACROSS,
    "facts side by side": "Test ID:,T1,,Fuel:,Natural gas\n" + ACROSS,
    "facts side by side, no colons": "Test ID,T1,Fuel,Natural gas\n" + ACROSS,
    "facts in one cell": "Test ID: T1   Fuel: Natural gas\n" + ACROSS,
    "facts below": ACROSS + "\n\n" + FACTS,
    "units in labels": FACTS
    + """Parameter,Run 1,Run 2,Run 3,Average,Permit limit
        "Oxygen, % dry",10.0,10.5,11.0,10.5,
        Volumetric flow rate (dscfm),5000,5100,5200,5100,
        "NOx concentration, ppmvd",100,110,120,110,150""",
    "units last": FACTS
    + """Parameter,Run 1,Run 2,Run 3,Unit
        O2,10.0,10.5,11.0,%
        Flow,5000,5100,5200,dscfm
        NOx,100,110,120,ppm""",
    "section headings": FACTS
    + """Parameter,Units,Run 1,Run 2,Run 3
        Stack gas,,,,
        O2,%,10.0,10.5,11.0
        Flow,acfm,11000,11200,11500
        ,dscfm,5000,5100,5200
        Nitrogen Oxides,,,,
        Concentration,ppmvd,100,110,120
        Emission rate,lb/hr,3.58,4.02,4.47
        Permit limit,lb/hr,9,9,9""",
    "two tables": FACTS
    + """Parameter,Units,Run 1,Run 2,Run 3
        O2,%,10.0,10.5,11.0
        Flow,dscfm,5000,5100,5200

        Emissions
        Run,NOx (ppmvd)
        1,100
        2,110
        3,120""",
    "a foreign table below": FACTS + ACROSS + "\n\nAnalyser,Serial,Low,Mid,High\nNOx,ppmvd,0,250,490",
    "pollutant as a fact": FACTS + "Pollutant: NOx\n" + DOWN.replace("NOx (ppmvd)", "Concentration (ppmvd)"),
    "long": """Test ID,Fuel,Run,Pollutant,Concentration,Unit,O2 (%),Flow (dscfm)
        T1,Natural gas,1,NOx,100,ppmvd,10.0,5000
        T1,Natural gas,2,NOx,110,ppmvd,10.5,5100
        T1,Natural gas,3,NOx,120,ppmvd,11.0,5200""",
    "long with dittos": """Test ID,Fuel,Pollutant,Run,Result,O2 (%),Flow (dscfm),Units
        T1,Natural gas,NOx,1,100,10.0,5000,ppmvd
        ,,,2,110,10.5,5100,ppmvd
        ,,,3,120,11.0,5200,ppmvd""",
    "long, conditions as rows": "Test ID,Fuel,Run,Parameter,Value,Units\n"
    + "\n".join(
        f"T1,Natural gas,{run},{name},{value},{unit}"
        for name, values, unit in (("NOx", NOX, "ppm"), ("O2", O2, "%"), ("Flow", FLOW, "dscfm"))
        for run, value in enumerate(values, 1)
    ),
    "units in cells": FACTS
    + "Run,O2,Flow,NOx\n1,10.0%,5000 dscfm,100 ppm\n2,10.5%,5100 dscfm,110 ppm\n3,11.0%,5200 dscfm,120 ppm",
    "decimal commas": FACTS + ACROSS.replace("10.0,10.5,11.0", '"10,0","10,5","11,0"').replace(",5000,", ",5.000,"),
    "cover sheet": {"Cover": FACTS, "Results": ACROSS},
    "cover sheet last": {"Results": ACROSS, "About": FACTS},
    "sheet of tests": {
        "Tests": "Test ID,Facility,Fuel\nT1,Mill,Natural gas",
        "Runs": "Test ID," + DOWN.replace("\n", "\nT1,"),
    },
    "sheet per subject": {
        "Stack": FACTS + ACROSS.rpartition("\n")[0],
        "NOx": "Run,Concentration (ppmvd)\n1,100\n2,110\n3,120",
    },
}


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_factors_and_no_finding(load, shape):
    loaded = load(SHAPES[shape])
    assert {row["pollutant"] for row in loaded.rows("test_factors")} == {"NOx"}
    assert loaded.value("NOx", "lb/hr", test_id="T1", n_runs=3) == pytest.approx(RATE, rel=1e-3)
    assert loaded.value("NOx", "lb/MMBtu") == pytest.approx(PER_HEAT, rel=1e-3)
    assert loaded.codes == []
    assert loaded.rows("quarantine") == []


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Run 1,,Run 2,", "ADL,4,BDL,2"),
        ("Run 1,,Run 2,", "4,,2,U"),
        ("Run 1,Flag,Run 2,Flag", "4,J,2,ND"),
        ("Flag,Run 1,Flag,Run 2", ",4,<,2"),
        ("Run 1,Run 2,Run 1 flag,Run 2 flag", "4,2,,BDL"),
        ("Run 1,Run 2,MDL", "4,ND,2"),
        ("Run 1,Run 2", "4,2 BDL"),
    ],
)
def test_flags_and_limits_reach_their_own_run(load, header, row):
    loaded = load(f"{FACTS}Parameter,Units,{header}\nBenzene,lb/hr,{row}")
    assert loaded.runs("Benzene", "lb/hr") == {"1": 4, "2": 1}


def test_a_heading_gives_its_unit_and_basis_to_the_rows_under_it(load):
    loaded = load(FACTS + "Parameter,Run 1\nO2 (%),9.1\nConcentrations (ppmvd @ 15% O2),\nNOx,50")
    assert loaded.value("NOx", "ppmvd") == pytest.approx(50 * 11.8 / 5.9)


def test_stacked_tests_share_only_what_stands_above_the_first(load):
    table = "Parameter,Units,Run 1\nNOx,lb/hr,{}\n\n"
    loaded = load(
        f"Fuel: Diesel\nTest ID: A\nControl device: SCR\n{table.format(1)}Test ID: B\n{table.format(9)}",
    )
    assert [(row["test_id"], row["fuel"], row["control_device"]) for row in loaded.rows("tests")] == [
        ("A", "Diesel", "SCR"),
        ("B", "Diesel", None),
    ]
    assert [loaded.value("NOx", "lb/hr", test_id=test) for test in "AB"] == [1, 9]


def test_tables_side_by_side_are_read_apart(load):
    loaded = load("Test ID: A,,,Test ID: B,\nRun,NOx (lb/hr),,Run,NOx (lb/hr)\n1,2,,1,6\n2,4,,2,8")
    assert [loaded.value("NOx", "lb/hr", test_id=test) for test in "AB"] == [3, 7]


def test_a_row_of_test_ids_parts_the_columns(load):
    loaded = load("Parameter,Units,Run 1,Run 2,Run 1,Run 2\nTest ID,,A,A,B,B\nNOx,lb/hr,2,4,6,8")
    assert [loaded.value("NOx", "lb/hr", test_id=test) for test in "AB"] == [3, 7]


def test_tests_may_stand_across_with_one_value_each(load):
    loaded = load("Test ID,Units,North,South\nFuel,,Diesel,Propane\nNOx,lb/hr,2,6")
    assert [loaded.value("NOx", "lb/hr", test_id=test) for test in ("North", "South")] == [2, 6]
    assert [row["fuel"] for row in loaded.rows("tests")] == ["Diesel", "Propane"]


def test_a_rating_column_with_letters_is_the_tests_quality(load):
    loaded = load("Test ID,Rating,NOx (lb/hr)\nA,D,1\nB,80,1")
    assert [row["reported_rating"] for row in loaded.rows("tests")] == ["D", "80"]


def test_sheets_with_no_test_id_are_named_after_the_file(load):
    sheets = {name: f"Run,NOx (lb/hr)\n1,{value}" for name, value in (("East", 1), ("West", 2))}
    assert [row["test_id"] for row in load(sheets).rows("tests")] == ["sample / East", "sample / West"]


def test_each_sheet_may_name_its_test_in_a_table_of_facts(load):
    sheet = "Test ID,Facility,Fuel\n{0},Mill,Diesel\n\nRun,NOx (lb/hr)\n1,{1}"
    loaded = load({"One": sheet.format("A", 1), "Two": sheet.format("B", 2)})
    assert [loaded.value("NOx", "lb/hr", test_id=test, facility="Mill") for test in "AB"] == [1, 2]


def test_two_facilities_may_both_call_a_test_1(load):
    loaded = load("Facility,Test ID,Run,NOx (lb/hr)\nNorth,1,1,2\nSouth,1,1,6")
    assert [loaded.value("NOx", "lb/hr", facility=name, test_id="1") for name in ("North", "South")] == [2, 6]


def test_merged_labels_spread_but_merged_measurements_do_not(load):
    rows = [["Test ID", "Run", "NOx (lb/hr)"], ["A", "1", "2"], [None, "2", None], ["B", "1", "5"], ["B", "2", "7"]]
    rows += [["C", "1", "1"], [None, "2", "3"]]
    loaded = load([Grid.from_rows("S", "sheet", rows, spans=[Span(1, 0, 2, 0), Span(1, 2, 2, 2), Span(5, 0, 6, 0)])])
    assert loaded.runs("NOx", "lb/hr", test_id="A") == {"1": 2}
    assert loaded.runs("NOx", "lb/hr", test_id="C") == {"1": 1, "2": 3}


def test_a_table_goes_on_over_the_page_without_its_header(load):
    grids = [
        Grid.from_rows("page 1 text 1", "pdf", [["Test ID: T1"]], page=1, is_table=False),
        Grid.from_rows("page 1 table 1", "pdf", [["Parameter", "Units", "Run 1"], ["NOx", "lb/hr", "2"]], page=1),
        Grid.from_rows("page 2 table 1", "pdf", [["CO", "lb/hr", "3"]], page=2),
    ]
    (record,) = load(grids).rows("records", pollutant="CO")
    assert (record["test_id"], record["page"], record["source_row"], record["source_column"]) == ("T1", 2, 1, 3)


def test_a_long_table_finds_a_second_table_far_down(load):
    rows = "\n".join(f"T{number},1,NOx,2,lb/hr" for number in range(900))
    loaded = load(f"Test ID,Run,Pollutant,Value,Unit\n{rows}\n\nRun,Test ID,CO (lb/hr)\n1,Z,7")
    assert loaded.counts["n_tests"] == 901
    assert loaded.value("CO", "lb/hr", test_id="Z") == 7


def test_an_analyte_outside_the_vocabulary_loads_and_other_rows_are_skipped_with_a_reason(load):
    loaded = load(FACTS + "Parameter,Units,Run 1\nXanthone-9,lb/hr,2\nSteam flow,lb/hr,90000\nSpeed,RPM,900")
    assert [row["pollutant"] for row in loaded.rows("test_factors")] == ["Xanthone-9"]
    assert [row["pollutant"] for row in loaded.rows("records", outcome="skipped")] == ["Steam flow", "Speed"]
    assert all(row["reason"] for row in loaded.rows("records", outcome="skipped"))


def test_mw_is_a_molecular_weight_only_where_the_known_pollutants_bear_it_out(load):
    table = "Test ID,Run,Pollutant,Conc,Unit,MW,Flow (dscfm)\nT,1,CO,10,ppm,{},1000\nT,1,Zorbol,10,ppm,{},1000"
    assert load(table.format(28, 77)).value("Zorbol", "lb/hr") == pytest.approx(10e-6 * 77 / 385.5 * 60_000)
    assert load(table.format(250, 250)).rows("test_factors", pollutant="Zorbol", unit="lb/hr") == []


@pytest.mark.parametrize(
    "text",
    [
        "Sample ID,Analyte,Result,Units\nS1,Nitrate,4.1,mg/L\nS1,Sulfate,12,mg/L",
        "Station,Test,Replicate,Parameter,Concentration,Units\nA,SW6020,1,Arsenic,7.3,mg/kg",
        "Pollutant,Emission Factor (lb/MMBtu),Rating\nNOx,4.41,D\nCO,0.95,D",
        "Name,Phone\nA,1",
    ],
)
def test_tables_that_hold_no_source_test_yield_none(load, text):
    assert load(text) is None


@pytest.mark.parametrize(
    ("label", "pollutant"),
    [
        ("PM2.5 (in-stack filter)", "PM2.5 (in-stack filter)"),
        ("PM2.5 mass", "PM2.5"),
        ("Exhaust NOx emission rate", "NOx"),
        ("Backup OC", "Backup OC"),
        ("Zorbol emission rate", "Zorbol"),
        ("Coke Oven Emissions", "Coke Oven Emissions"),
    ],
)
def test_a_name_is_kept_as_reported_beside_the_vocabularys(load, label, pollutant):
    loaded = load(f"{FACTS}Parameter,Units,Run 1\n{label},lb/hr,2")
    assert loaded.factor(pollutant, "lb/hr")["pollutant_as_reported"] == label


def test_a_heading_right_under_the_header_is_no_part_of_it(load):
    loaded = load(""",Run 1,Run 2
        INLET
        CO (lb/hr),100,300
        OUTLET
        CO (lb/hr),4,6""")
    assert [row["percent"] for row in loaded.rows("control_efficiencies")] == [pytest.approx(97.5)]


@pytest.mark.parametrize("multiplier", ["(x 10-3)", "x1000", "× 10³", "(10^-6)", "(E-03)", "(thousands)", "[x 1E6]"])
def test_a_multiplier_in_a_label_holds_its_row(load, multiplier):
    loaded = load(f"Parameter,Units,Run 1\nPM {multiplier},lb/hr,2.1\nNOx,lb/hr,5\nPM10,lb/hr,1")
    assert [(row["pollutant_as_reported"], row["code"]) for row in loaded.rows("quarantine")] == [
        ("PM", "unknown_unit")
    ]
    assert sorted(row["value"] for row in loaded.rows("run_factors") if row["value"]) == [1, 5]


def test_a_multiplier_in_the_label_of_a_flow_gives_no_rate(load):
    loaded = load("Parameter,Units,Run 1\nStack flow (x1000),dscfm,52\nNOx,ppmvd,5\nCO,lb/hr,1\nSO2,lb/hr,1")
    assert not any(row["value"] for row in loaded.rows("run_factors", pollutant="NOx", unit="lb/hr"))


@pytest.mark.parametrize(
    ("note", "codes"),
    [
        ("All values x 10-3", ["multiplier_not_applied"]),
        ("Metals (x 1000)", ["multiplier_not_applied"]),
        ("The permit allows 1.2 x 10-3 of it", []),
        ("Factors are in lb/10^12 Btu elsewhere", []),
        ("Rated at 52 10^6 Btu/hr", []),
    ],
)
def test_a_multiplier_in_a_title_or_heading_gets_a_finding(load, note, codes):
    header, row = "Parameter,Units,Run 1", "Lead,lb/hr,2"
    assert load(f"{note}\n{header}\n{row}").codes == load(f"{header}\n{note}\n{row}").codes == codes


def test_another_tests_fuel_does_not_fill_an_empty_cell(load):
    loaded = load("Test ID,Source type,Fuel,NOx (lb/hr)\nT1,Engine,Diesel,3.1\nT2,Boiler,,2.2\nT3,Boiler,,2.4")
    assert [row["fuel"] for row in loaded.rows("tests")] == ["Diesel", None, None]
