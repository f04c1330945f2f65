"""The engine database, loading rack and data sheet layouts, on made-up files."""

import pytest

FACILITIES = """Report,ID,Engine Family,Rating,Unit,Test Rating,TRUnit,Load,Fuel Type
    3,3.1,4SLB,1000,HP,,,80,Natural Gas
    3,3.10,4SLB,746,kW,,,50,Natural Gas
    4,4x,4SLB,1000,HP,600,HP,80,Natural Gas"""
HEADER = (
    "Report,ID,Pollutant,Run 1 Conc R,Run 2 Conc R,DL,Cunit,Run 1 O2,Run 2 O2,Run 1 Rate,Run 2 Rate,Avg Rate,RUnit,"
    "Run 1 Gas Flowrate,Run 2 Gas Flowrate,Gas Flowrate Units"
)
ROWS = [
    "3,3.1,CO,100,ND,50,ppm,10,10,,,,,1000,2000,dscfm",
    "3,3.1,NOx,100,100,,ppm,10,10,,,,,,,dscfm",
    "3,3.10,CO,,,,,,,1,3,2,lb/hr,,,",
    "4,4x,CO,,,,,,,,,6,lb/hr,,,",
]


def database(*rows, **more):
    return {"Facilities": FACILITIES, "Test Data": "\n".join([HEADER, *ROWS, *rows]), **more}


def test_the_engine_database_joins_its_tables_on_ids_as_text(load):
    loaded = load(database())
    rate = (100 * 1000 + 25 * 2000) / 2 * 1e-6 * 28.01 / 385.5 * 60
    assert loaded.value("CO", "lb/hp-hr", test_id="3.1", qualifier="<") == pytest.approx(rate / 800, rel=1e-3)
    assert loaded.value("CO", "lb/hp-hr", test_id="3.10") == pytest.approx(2 / (746 / 0.7457 / 2), rel=1e-3)
    assert loaded.value("CO", "lb/hp-hr", test_id="4x") == pytest.approx(6 / 600)
    assert loaded.codes == ["suspect_test"]


def test_a_row_of_the_engine_database_does_not_borrow_another_rows_flow(load):
    (missing,) = load(database()).rows("missing_factors", pollutant="NOx", unit="lb/hr")
    assert missing["reason"] == "needs stack gas flow"


def test_subset_tables_do_not_load_twice(load):
    loaded = load(database(**{"Test Data HAPs": "\n".join([HEADER, *ROWS[:2]])}))
    assert loaded.factor("NOx", "ppmvd")["n_runs"] == 2
    assert {row["source_table"] for row in loaded.rows("records", outcome="loaded")} == {"Test Data"}
    assert loaded.counts["records_skipped"] == 4


def test_a_result_whose_test_is_not_listed_is_quarantined(load):
    (held,) = load(database("9,9.1,CO,5,,,ppm,10,,,,,,,,")).rows("quarantine")
    assert (held["code"], held["text"], held["source_row"], held["source_column"]) == ("no_test", "9.1", 6, 2)


CONDITIONS = """API Code,Control Device,Loading Conditions,,
    ,,Gasoline Loaded (liters),Gas Volume Inlet m³,Gas Volume Outlet m³
    A,CA,1000,10,5
    A,CA,3000,20,10
    A Avg,CA,4000,30,15
    B,TO,0,,
    B,TO,0,,
    B,TO,5000,40,900
    C,CA,0,0,0
    C,CA,2000,,6
    C Av,CA,2000,,6"""
BENZENE = """API Code,ND,Inlet (ppm),Inlet mg Benzene,ND,Outlet (ppm),Outlet mg Benzene
    A,,1000,,ND,0.5,
    A,,No Inlet,#VALUE!,,2,
    A Avg,,,,,,
    B,*,900,0,,1,0
    B,*,1100,0,,2,0
    B,,,,,,
    C,,,,,,
    C,ND,0,,ND,0,
    C Av,,,,,,"""
VOC = """API Code,Inlet VOC (mg),Uncontrolled VOC EF (mg/l),Outlet VOC (mg),Controlled VOC EF (mg/l)
    A,,,,
    A,,,,
    A Avg,,600,,6
    C,1000000,,20000,
    C Av,1000000,,20000,"""
MG = 78.11 / 24.06


@pytest.fixture(scope="module")
def racks(load):
    return load({"Loading Conditions": CONDITIONS, "Benzene": BENZENE, "VOC": VOC})


def efficiency(loaded, test, pollutant):
    (row,) = loaded.rows("control_efficiencies", test_id=test, pollutant=pollutant)
    return row["percent"]


def test_rack_masses_are_summed_and_a_substituted_nondetect_is_not_halved_again(racks):
    outlet = (0.5 * 5 + 2 * 10) * MG
    assert racks.value("Benzene", "mg/L", test_id="A", qualifier="<") == pytest.approx(outlet / 4000, rel=1e-3)
    assert efficiency(racks, "A", "Benzene") == pytest.approx(100 * (1 - outlet / (1000 * 10 * MG)))
    assert racks.codes == ["inlet_outlet_runs_differ"]


def test_a_rack_test_with_only_total_volumes_uses_the_mean_ppmv(racks):
    assert racks.value("Benzene", "mg/L", test_id="B") == pytest.approx(1.5 * 900 * MG / 5000, rel=1e-3)
    assert efficiency(racks, "B", "Benzene") == pytest.approx(100 * (1 - 1.5 * 900 / (1000 * 40)))


def test_voc_uses_its_masses_else_its_mg_per_litre(racks):
    assert efficiency(racks, "A", "VOC") == pytest.approx(99)
    assert efficiency(racks, "C", "VOC") == pytest.approx(98)


def test_a_sheet_that_omits_an_empty_run_keeps_its_runs_aligned(racks):
    assert racks.runs("VOC", "mg/L", test_id="C") == {"2": pytest.approx(10)}


def test_the_conditions_may_list_tests_that_have_no_results(load):
    loaded = load({"Loading Conditions": CONDITIONS, "Benzene": "\n".join(BENZENE.splitlines()[:4])})
    assert [row["test_id"] for row in loaded.rows("control_efficiencies")] == ["A"]


def test_an_unmetered_inlet_volume_follows_from_the_outlet(load):
    loaded = load("""Test ID,Run,Location,Vapor volume (m3),Gasoline loaded (L),VOC as propane (ppmv),Benzene (ppmv)
        R,1,Inlet,,9000,400000,1000
        R,1,Outlet,6,9000,10000,1""")
    assert loaded.value("Benzene", "mg", location="inlet") == pytest.approx(1000 * MG * 6 * 0.99 / 0.6, rel=1e-3)


def test_efficiency_of_a_catalyst_compares_the_runs_made_at_the_same_time(load):
    loaded = load("""Test ID: E
        Parameter,Units,Run 1,Run 2,Run 3
        Inlet,,,,
        O2,%,8,8,8
        CO,ppmvd,400,500,900
        Outlet,,,,
        O2,%,9,9,9
        CO,ppmvd,20,30,NR

        Engine family: 4SLB""")
    assert efficiency(loaded, "E", "CO") == pytest.approx(100 * (1 - (25 / 11.9) / (450 / 12.9)))


SHEET = """Model,X-9
    Test ID,X
    RATED SPEED DATA
    PERCENT LOAD,,*,100,75,50,25
    GENSET POWER,,EKW,700,525,350,175
    ENGINE POWER,,BHP,"1,000",750,500,250
    TOTAL CO,,G/HR,"4,536","3,402","2,268","1,134"
    TOTAL CO,,G/HP-HR,4.54,4.54,4.54,4.54
    TOTAL CO,,LB/HR,10.00,7.90,500,2 50
    TOTAL CO2,,KG/HR,"2,000","1,500","1,000",500
    TOTAL CO2,,LB/HR,"4,409",3.307,"2,405","1,102"
    TOTAL CO,(CORR 5% O2),PPM,100,100,100,100"""


@pytest.fixture(scope="module")
def sheet(load):
    return load(SHEET)


def test_a_data_sheet_gives_one_vendor_test_per_load(sheet):
    assert [(row["load_percent"], row["is_vendor_data"]) for row in sheet.rows("tests")] == [
        (load, True) for load in (100, 75, 50, 25)
    ]
    per_work = [row["value"] for row in sheet.rows("test_factors", pollutant="CO", unit="lb/hp-hr")]
    assert per_work == pytest.approx([0.01] * 4, rel=1e-3)


def test_a_second_section_of_a_data_sheet_gives_tests_of_its_own(load):
    section = "{}\nPERCENT LOAD,%,100,50\nENGINE POWER,BHP,1000,500\nTOTAL CO,LB/HR,{}\n"
    loaded = load("Test ID,X\n" + section.format("NOMINAL", "4,2") + section.format("SITE VARIATION", "8,6"))
    assert {row["test_id"]: row["value"] for row in loaded.rows("test_factors", unit="lb/hr")} == {
        "X / load 100": 4,
        "X / load 50": 2,
        "X / load 100, SITE VARIATION": 8,
        "X / load 50, SITE VARIATION": 6,
    }


def test_misreadings_get_their_likely_value_and_never_become_a_factor(sheet):
    remarks = sheet.rows("findings", code="rate_overruled") + sheet.rows("findings", code="number_not_used")
    likely = {row["text"]: float(row["suggestion"]) for row in remarks}
    assert likely == pytest.approx({"7.90": 7.5, "500": 5.0, "3.307": 3307, "2 50": 2.5}, rel=1e-3)
    assert sheet.value("CO2", "lb/hr", test_id="X / load 75") == pytest.approx(1500 / 0.45359, rel=1e-3)


def test_two_rates_that_nothing_confirms_are_both_held(sheet):
    assert sorted(row["text"] for row in sheet.rows("quarantine", code="rates_conflict")) == ["1,000", "2,405"]
    assert sheet.rows("test_factors", pollutant="CO2", test_id="X / load 50") == []


def test_an_x_in_reports_29_and_31_of_the_engine_database_is_no_suspect_mark(load):
    ids = {"29.38x": "29", "31.2x": "31", "129.1x": "129", "3.29x": "3"}
    facts = FACILITIES.strip().splitlines()[-1].strip().split(",", 2)[2]
    listed = "\n".join([FACILITIES.strip(), *(f"{report},{name},{facts}" for name, report in ids.items())])
    rows = [f"{report},{name},CO,,,,,,,,,{n},lb/hr,,," for n, (name, report) in enumerate(ids.items(), 7)]
    tests = load(database(*rows, Facilities=listed)).rows("tests")
    assert {test["test_id"] for test in tests} >= set(ids)
    assert {test["test_id"] for test in tests if test["is_suspect"]} == {"4x", "129.1x", "3.29x"}
