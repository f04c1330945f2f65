"""Which axis of a table holds runs, sources, loads and places. All figures are made up."""

import pytest

HEAD = "Stack Test Report\nFacility: Alder Mill\n\n"


def rates(loaded, by, pollutant="NOx"):
    """Each test's lb/hr under the fact that tells it from the others."""
    names = {row["test_key"]: row[by] for row in loaded.rows("tests")}
    rows = loaded.rows("test_factors", pollutant=pollutant, unit="lb/hr", location="outlet")
    return {names[row["test_key"]]: row["value"] for row in rows}


@pytest.mark.parametrize("labels", ["A,B,C", "I,II,III", "M5-1,M5-2,M5-3", "3/14/91,3/15/91,3/16/91", "7,8,9"])
@pytest.mark.parametrize("is_across", [True, False])
def test_runs_under_any_label(read, labels, is_across):
    rows = [
        ["", *labels.split(","), "Average"],
        ["NOx (lb/hr)", "2.0", "3.0", "7.0", "4.0"],
        ["CO (lb/hr)", "1.1", "1.2", "1.6", "1.3"],
    ]
    loaded = read(HEAD + "\n".join(map(",".join, rows if is_across else zip(*rows, strict=True))))
    assert sorted(loaded.runs("NOx", "lb/hr").values()) == [2, 3, 7]
    assert loaded.value("NOx", "lb/hr", n_runs=3) == pytest.approx(4)


def test_one_run_to_a_sheet(read):
    sheet = "Facility: Alder Mill\nRun: {}\nParameter,Value,Units\nNOx,{},lb/hr\nO2,9.5,%"
    loaded = read({f"Run {run}": sheet.format(run, value) for run, value in enumerate((2, 3, 7), 1)})
    assert loaded.runs("NOx", "lb/hr") == {"1": 2, "2": 3, "3": 7}
    assert loaded.value("NOx", "lb/hr") == pytest.approx(4)


def test_sources_across_over_their_runs(read):
    loaded = read(f"""{HEAD},,Boiler 1,,Boiler 2,
        Parameter,Units,Run 1,Run 2,Run 1,Run 2
        NOx,lb/hr,2,4,10,12""")
    assert rates(loaded, "source_id") == {"Boiler 1": 3, "Boiler 2": 11}


def test_sources_down(read):
    loaded = read(HEAD + ",NOx (lb/hr),CO (lb/hr)\nBoiler 1,3,1\nBoiler 2,11,2")
    assert rates(loaded, "source_id") == {"Boiler 1": 3, "Boiler 2": 11}


def test_tests_with_equal_figures_stay_apart(read):
    loaded = read(
        "Test ID,Run,NOx (lb/hr),CO (lb/hr),SO2 (lb/hr)\nA,1,3.12,1.25,0.51\nB,1,3.12,1.25,\nC,1,3.12,1.25,0.51"
    )
    assert rates(loaded, "test_id") == dict.fromkeys("ABC", 3.12)


def test_loads_across_are_not_averaged_as_runs(read):
    loaded = read(HEAD + "Parameter,Units,50% load,75% load,100% load\nNOx,lb/hr,2,3,7\nO2,%,17,16,15")
    assert rates(loaded, "load_percent") == {50: 2, 75: 3, 100: 7}


def test_loads_as_headings_over_their_runs(read):
    loaded = read(f"""{HEAD}Run,NOx (lb/hr),O2 (%)
        Low load,,
        1,2,17
        2,4,17
        High load,,
        3,10,15
        4,12,15""")
    assert rates(loaded, "test_id") == {"Alder Mill / Low load": 3, "Alder Mill / High load": 11}


def test_inlet_beside_outlet_is_one_test(read):
    loaded = read(f"""{HEAD},,Inlet,,Outlet,
        Parameter,Units,Run 1,Run 2,Run 1,Run 2
        CO,lb/hr,100,300,4,6""")
    assert len(loaded.rows("tests")) == 1
    assert [loaded.value("CO", "lb/hr", location=place) for place in ("inlet", "outlet")] == [200, 5]


def test_a_pollutant_heads_its_rows_of_units(read):
    loaded = read(f"""{HEAD},Run 1,Run 2
        Sulfur dioxide,,
        lb/hr,20,40
        lb/MMBtu,0.2,0.4
        Carbon monoxide,,
        lb/hr,1,3
        lb/MMBtu,0.01,0.03""")
    assert [loaded.value(name, "lb/hr") for name in ("SO2", "CO")] == [30, 2]
    assert [loaded.value(name, "lb/MMBtu") for name in ("SO2", "CO")] == pytest.approx([0.3, 0.02])


def test_flags_in_a_column_before_their_values(read):
    loaded = read(HEAD + "Parameter,Units,Run 1,,Run 2,\nBenzene,lb/hr,,4,<,2\nToluene,lb/hr,<,6,,5")
    assert loaded.runs("Benzene", "lb/hr") == {"1": 4, "2": 2 / 2}
    assert loaded.runs("Toluene", "lb/hr") == {"1": 6 / 2, "2": 5}


@pytest.mark.parametrize(
    "text",
    [
        "Table 2. Emission rates (kg/hr)\nPollutant,Run 1,Run 2\nNOx,2,4\nCO,1,1",
        ",Emission rate (kg/hr),\nPollutant,Run 1,Run 2\nNOx,2,4\nCO,1,1",
        "Pollutant,Run 1,Run 2\nNOx,2,4\nCO,1,1\nNote: All results are in kg/hr.",
    ],
    ids=["caption", "spanning header", "footnote"],
)
def test_the_unit_may_stand_outside_the_row(read, text):
    assert read(HEAD + text).value("NOx", "lb/hr") == pytest.approx(3 / 0.45359237)


def test_a_summary_and_a_metric_copy_give_the_test_once(read):
    loaded = read(f"""{HEAD}Table 1. Summary of results
        Pollutant,Average (lb/hr)
        NOx,30.0

        Table 2. Results (English units)
        Parameter,Units,Run 1,Run 2,Average
        NOx,lb/hr,20.0,40.0,30.0

        Table 3. Results (metric units)
        Parameter,Units,Run 1,Run 2,Average
        NOx,kg/hr,9.07,18.14,13.61""")
    assert loaded.value("NOx", "lb/hr", n_runs=2) == pytest.approx(30, rel=1e-3)


def test_process_data_join_their_runs(read):
    loaded = read(f"""{HEAD}Table 1. Results
        Run,CO (lb/hr)
        1,20
        2,60

        Table 2. Process data
        Parameter,Run 2,Run 1
        Production rate (tons/hr),200,100""")
    assert loaded.runs("CO", "lb/ton") == pytest.approx({"1": 20 / 100, "2": 60 / 200})


def test_a_source_and_its_run_in_one_header(read):
    header = "Parameter,Unit 4 C-1,Unit 4 C-2,Unit 4 Average,Unit 5 C-1,Unit 5 C-2,Unit 5 Average\n"
    assert rates(read(HEAD + header + "NOx (lb/hr),1,3,2,5,7,6"), "source_id") == {"Unit 4": 2, "Unit 5": 6}


def test_a_firm_whose_name_ends_in_co_is_no_pollutant(read):
    rows = "ELM PAPER CO,2/11/92,NOX,7.5,LB/HR\nASH AMMONIA WORKS,3/11/92,NOX,2.5,LB/HR"
    loaded = read("FACILITY,TEST_DATE,POLLUTANT,RESULT,UNITS\n" + rows)
    assert rates(loaded, "facility") == {"ELM PAPER CO": 7.5, "ASH AMMONIA WORKS": 2.5}


@pytest.mark.parametrize(
    "table",
    [
        "Source,Measured,Standard\nUnit 1,2.0,9\nUnit 2,3.0,9",
        "Source,Result,Figure on file\nUnit 1,2.0,9\nUnit 2,3.0,9",
        "Source,NOx lb/hr (limit)\nUnit 1,2.0 (9)\nUnit 2,3.0 (9)",
        "Source,NOx ppm (lb/hr)\nUnit 1,20 (2.0)\nUnit 2,30 (3.0)",
        "Source,NOx\nUnit 1,20 ppm (2.0 lb/hr)\nUnit 2,30 ppm; 3.0 lb/hr",
    ],
)
def test_a_result_beside_another_figure(read, table):
    assert rates(read(f"{HEAD}Table 1. NOx, lb/hr\n{table}"), "source_id") == {"Unit 1": 2, "Unit 2": 3}


def test_runs_with_no_label_over_their_mean(read):
    loaded = read(HEAD + "Pollutant,ppm,lb/hr\nNOx,10,1.0\n,20,2.0\n,60,6.0\nMean,30,3.0")
    assert sorted(loaded.runs("NOx", "lb/hr").values()) == [1, 2, 6]


def test_paired_traps_give_their_mean(read):
    table = "Run,Trap A ug/dscm,Trap B ug/dscm,Average ug/dscm,lb/hr\n1,1.0,1.2,1.1,0.004\n2,1.4,1.6,1.5,0.006"
    loaded = read(f"{HEAD}Table 1. Mercury\n{table}")
    assert len(loaded.rows("tests")) == 1
    assert loaded.value("Mercury", "mg/dscm") == pytest.approx(0.0013)


@pytest.mark.parametrize("header", ["Line", "Box", "Question"])
def test_a_forms_line_numbers_are_no_results(read, header):
    lines = ["21,NOx rate (lb/hr),2.0,9", "22,CO rate (lb/hr),3.0,9", "23,SO2 rate (lb/hr),4.0,9"]
    loaded = read(HEAD + "\n".join([f"{header},Item,Entry,Standard", *lines]))
    assert sorted(row["value"] for row in loaded.rows("test_factors", unit="lb/hr")) == [2, 3, 4]


def test_a_column_named_exhaust_beside_an_inlet_is_the_outlet(read):
    loaded = read(HEAD + "Parameter,Units,Inlet,Exhaust\nVOC,lb/hr,40.0,0.8\nNOx,lb/hr,--,0.2")
    assert [loaded.value(name, "lb/hr") for name in ("VOC", "NOx")] == [0.8, 0.2]
    assert loaded.value("VOC", "lb/hr", location="inlet") == 40


def test_times_between_the_runs_and_their_units(read):
    table = """Results,Run 1,,Run 2,
        Sampling time,0900-1000,,1030-1130,
        ,Concentration mg/m3,Mass rate lb/hr,Concentration mg/m3,Mass rate lb/hr
        NOx,100,2.0,200,4.0
        CO,10,0.2,20,0.4"""
    assert read(HEAD + table).runs("NOx", "lb/hr") == {"1": 2, "2": 4}


def test_shares_of_torque_are_loads_and_are_not_compared_with_horsepower(read):
    rows = ["100% torque,1,2000,6.0", ",2,2010,8.0", ",Avg,2005,7.0", "75% torque,1,1500,2.0", ",2,1510,4.0"]
    loaded = read(HEAD + "\n".join(["Condition,Run,BHP,NOx lb/hr", *rows, ",Avg,1505,3.0"]))
    assert sorted(row["value"] for row in loaded.rows("test_factors", unit="lb/hr")) == [3, 7]
    assert loaded.codes == []


@pytest.mark.parametrize(
    ("runs", "expected"),
    [("2 100.5,2 200.5,2 300.5", [2100.5, 2200.5, 2300.5]), ("2 100.5,220.5,230.5", [220.5, 230.5])],
)
def test_spaces_part_thousands_only_where_that_is_the_documents_habit(load, runs, expected):
    loaded = load(f"{HEAD}Parameter,Units,Run 1,Run 2,Run 3\nSO2,lb/hr,{runs}")
    assert [row["reported_value"] for row in loaded.rows("records", outcome="loaded")] == expected


def test_runs_numbered_after_their_place_keep_it(read):
    table = ",Inlet 1,Inlet 2,Inlet avg,Outlet 1,Outlet 2,Outlet avg\nVOC (lb/hr),400,300,350,5.0,3.0,4.0"
    loaded = read(HEAD + table)
    assert loaded.runs("VOC", "lb/hr") == {"1": 5, "2": 3}
    assert loaded.runs("VOC", "lb/hr", location="inlet") == {"1": 400, "2": 300}


def test_a_column_named_test_beside_the_requirement_holds_the_results(read):
    loaded = read(HEAD + "Item,Test,Requirement\nNOx (lb/hr),6.9,35 max\nCO (lb/hr),1.2,10 max")
    assert [loaded.value(name, "lb/hr") for name in ("NOx", "CO")] == [6.9, 1.2]


@pytest.mark.parametrize(
    ("titles", "second_flow", "count"),
    [
        (("Granulator", "Boiler"), 1000, 2),
        (("Room air", "Main building"), 9000, 2),
        (("Particulate train", "Gaseous analyzers"), 1100, 1),
    ],
)
def test_tables_that_share_no_pollutant_are_one_test_only_if_they_can_be_one_stack(read, titles, second_flow, count):
    tables = [
        f"Table {number}. {title}\nParameter,Run 1,Run 2\nStack flow (dscfm),{flow},{flow}\n{name} (lb/hr),2.0,4.0\n"
        for number, title, name, flow in zip((1, 2), titles, ("PM", "NOx"), (1000, second_flow), strict=True)
    ]
    assert len(read(HEAD + "\n".join(tables)).rows("tests")) == count


def test_a_summary_of_several_sources_is_shared_among_them_by_its_figures(read):
    tables = [
        "Table 1. Summary\nUnit and pollutant,Units,Result\nGranulator PM,lb/hr,3.11\nBoiler NOx,lb/hr,7.22",
        "Table 2. Granulator\nParameter,Run 1,Run 2\nPM (lb/hr),3.01,3.21",
        "Table 3. Boiler\nParameter,Run 1,Run 2\nNOx (lb/hr),7.12,7.32",
    ]
    loaded = read(HEAD + "\n\n".join(tables))
    assert rates(loaded, "source_type", "PM") == pytest.approx({"Granulator": 3.11})
    assert rates(loaded, "source_type") == pytest.approx({"Boiler": 7.22})
