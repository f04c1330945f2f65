"""Made-up exports with the tables and tags of EPA's Electronic Reporting Tool."""

import json
import math
from xml.sax.saxutils import escape

import duckdb
import pyarrow.parquet as pq
import pytest
from pytest import approx

import stackfactor
from extractors import extract
from extractors.stored import load_grids
from tests.builders.access import write_access
from transforms.reading.layouts.spec import BUILTIN

GRAMS = 453.59237
PLAN = {"FacName": "Made-up Works", "FacCity": "Nowhere", "FacState": "KS", "SCC": "20200254"}


def write_xml(path, tables):
    def element(tag, inner):
        tag = tag.replace("/", "_x002F_")
        return f"<{tag}>{inner}</{tag}>"

    rows = [
        element(name, "".join(element(tag, escape(str(text))) for tag, text in row.items()))
        for name, found in tables.items()
        for row in found
    ]
    path.write_text(element("dataroot", "\n".join(rows)), encoding="utf-8")
    return path


def write_accdb(path, tables):
    def table(rows):
        names = list(dict.fromkeys(name for row in rows for name in row))
        return [names, *([row.get(name) for name in names] for row in rows)]

    return write_access(path, {name: table(rows) for name, rows in tables.items()})


@pytest.fixture
def export(load, tmp_path):
    return lambda **tables: load(extract(write_xml(tmp_path / "export.xml", {"tblTestPlan": [PLAN]} | tables)))


def analyser(run, value, method="Method 10", unit="ppmvd", **more):
    blanks = {"Qsd": 0, "MoisturePerc": 0, "PercO2": 0, "PercCO2": 0, "Fd": 0, "Exclude": 0}
    keys = {"Location": "Stack", "Method": method, "Run": run, "RunDate": "2025-03-04T00:00:00", "ProcRunID": run}
    return keys | blanks | {"Cavg": 999, "Cgas": value, "CgasUnits": unit} | more


def typed(run, value, unit="lb/hr", **more):
    keys = {"Location": "Stack", "RunNumber": run, "Method": "Method 320", "Compound": "Carbon monoxide"}
    return keys | {"EmissionValue": value, "UnitsOfMeasure": unit, "ProcRunID": run} | more


def exported(run, value, unit="lb/hr", **more):
    keys = {"Location": "Stack", "Method": "Method 29", "RunNumber": run, "PollName": "Lead"}
    return keys | {"EmissionValue": value, "EmissionUnit": unit} | more


def factor(run, value, measure="Tons", **more):
    keys = {"Location": "Stack", "Method": "Method 29", "RunNumber": run, "PollName": "Lead", "ProcessRunNumber": run}
    return keys | {"EF": value, "POLL_UNIT": "Lb", "MEASURE": measure, "lb/mmBtuO2": "0.00E+00"} | more


def exported_rate(run, value, unit="Tons/hr"):
    return {"SCC": "1", "ProcessRunNumber": run, "Process_Parameter_Rate": unit, "Process_Parameter_Value": value}


def process(*parameters):
    """Each is a unit and its values by run. The first has the SCC."""
    return {
        "tblProcessParams": [
            {"ProcessParamID": number, "UOM": unit} | ({"SCC": "1"} if number == 1 else {})
            for number, (unit, _) in enumerate(parameters, 1)
        ],
        "tblProcessRunData": [
            {"ProcessParamID": number, "Run": run, "Value": value}
            for number, (_, values) in enumerate(parameters, 1)
            for run, value in enumerate(values, 1)
        ],
    }


def units(loaded):
    return {row["unit"] for row in loaded.rows("test_factors")}


def conditions(loaded):
    return {row["condition"]: row["value"] for row in loaded.rows("conditions")}


ENGINE = {
    "tblTestPlan": [PLAN],
    "tblAPCDParams": [{"location": "STACK", "APCDName": "Oxidation Catalyst"}],
    "tblRunDataITM": [
        analyser(1, 10.0, "Method 3A O2", "%vd", FuelType="Gas - Natural", Fd=8700),
        analyser(1, 50.0, "Method 7E", Qsd=2000, CalPreZSysBias=1.0, CalPostHSysBias=-6.0, CalPostZDrift=0.4),
    ],
    "tblOtherMethodRunData": [typed(1, 400.0, "gram/hr"), typed(2, 300.0, "gram/hr")],
    **process(("Horsepower-Hour/hr", [800, 500]), ("Degrees Fahrenheit/hr", [60, 61])),
}


@pytest.mark.parametrize(("write", "name"), [(write_xml, "a.xml"), (write_accdb, "a.accdb")])
def test_an_engine_test_reads_the_same_from_either_format(load, tmp_path, write, name):
    loaded = load(extract(write(tmp_path / name, ENGINE)))
    assert loaded.runs("CO", "lb/hp-hr") == approx({"1": 0.5 / GRAMS, "2": 0.6 / GRAMS})
    per_dscf = 50e-6 * 46.01 / 385.5
    assert loaded.value("NOx", "lb/hr") == approx(per_dscf * 2000 * 60)
    assert loaded.value("NOx", "lb/MMBtu") == approx(per_dscf * 8700 * 20.9 / 10.9)
    (test,) = loaded.rows("tests")
    facts = [test[name] for name in ("facility", "scc", "fuel", "control_device", "engine_family")]
    assert facts == ["Made-up Works", "20200254", "Natural gas", "Oxidation catalyst", "4SLB"]
    assert (conditions(loaded)["analyzer_bias_percent"], conditions(loaded)["analyzer_drift_percent"]) == (-6, 0.4)
    power = loaded.rows("conditions", condition="power_hp", value=500)[0]
    assert (power["source_table"], power["source_row"], power["source_column"]) == ("tblProcessRunData", 3, 3)


def test_a_whole_export_counts_each_run_once_and_leaves_out_excluded_runs(export):
    co = {"Method": "Method 320", "PollName": "Carbon monoxide"}
    nox = {"Method": "Method 7E", "PollName": "Nitrogen oxides (NOx)"}
    loaded = export(
        tblRunDataITM=[analyser(1, 50.04, "Method 7E"), analyser(2, 90, "Method 7E", Exclude=1)],
        tblOtherMethodRunData=[typed(1, 1.234), typed(2, 2.345)],
        tblRegs=[{"Compound": "Carbon monoxide", "Limit": 2, "Unit": "lb/hr"}],
        qryEFEmis=[
            *(exported("Carbon monoxide", value, **co) for value in (2.35, 1.23)),
            *(exported(run, value, "ppm", **nox) for run, value in ((1, 50), (2, 90))),
            exported(2, 7, **nox),
        ],
        qryEFFactor=[factor(1, "0.00E+00", **co), factor(2, "3.00E+00", **nox)],
        qryEFMass=[{"Location": "Stack", "RunNumber": 1, "MassA": 49, "MassUnits": "ppmvd", **nox}],
        **process(("Tons/hr", [2, 5])),
    )
    assert loaded.runs("CO", "lb/ton") == approx({"1": 0.617, "2": 0.469})
    assert loaded.runs("NOx", "ppmvd") == approx({"1": 50.04})
    assert loaded.counts["records_loaded"] == 3
    assert not loaded.codes


def test_exported_tables_alone_keep_locations_apart_and_check_the_tools_factor(load, tmp_path):
    tables = {
        "QRYEFFACILITY": [{"facility": "Made-up Works", "TEST_REPORT_RATING": 82}],
        "qryEFEmis": [exported(1, 0.5, Location="A"), exported(1, "1,200.5", Location="B")],
        "qryEFFactor": [factor(1, "9.00E-01", Location="A"), factor(1, "0.00E+00", Location="B", ProcessRunNumber=2)],
        "qryEFControls": [{"location": "A", "APCDName": name} for name in ("SNCR", "BAGHOUSE", "SNCR")],
        "qryEFProcessParams": [exported_rate(1, 5), exported_rate(2, 10)],
    }
    loaded = load(extract(write_xml(tmp_path / "a.xml", tables)))
    assert [loaded.value("Lead", "lb/ton", test_id=name) for name in "AB"] == approx([0.1, 120.05])
    assert [(row["reported_rating"], row["control_device"]) for row in loaded.rows("tests")] == [
        ("82", "BAGHOUSE + SNCR"),
        ("82", None),
    ]
    assert [row["test_id"] for row in loaded.rows("findings") if row["severity"] != "info"] == ["A"]


@pytest.mark.parametrize(
    ("measure", "per", "unit", "expected"),
    [
        ("Tons of Clinker", "hr", "lb/ton", 2),
        ("Tons", "day", "lb/ton", 48),
        ("1000 Pounds", "hr", "lb/ton", 4),
        ("Gallons", "hr", "lb/1000 gal", 2000),
        ("Million Cubic Feet", "hr", "lb/MMscf", 2),
        ("Million Btus", "hr", "lb/MMBtu", 2),
        ("1000 Horsepower-Hours", "hr", "lb/hp-hr", 0.002),
        ("Megawatt-Hour", "hr", "lb/MWh", 2),
        ("Kilowatt-Hour", "hr", "lb/MWh", 2000),
        ("Pieces", "min", "lb/piece", 2 / 60),
        ("1000 Square Feet", "hr", "lb/1000 square feet", 2),
    ],
)
def test_a_factor_is_per_whatever_the_process_rate_counts(export, measure, per, unit, expected):
    reported = 2 * {"hr": 1, "day": 24, "min": 1 / 60}[per]
    loaded = export(
        qryEFEmis=[exported(1, 8)],
        qryEFFactor=[factor(1, f"{reported:.2E}", measure)],
        qryEFProcessParams=[exported_rate(1, 4, f"{measure}/{per}")],
    )
    assert loaded.value("Lead", unit) == approx(expected, rel=1e-9)
    assert units(loaded) == {"lb/hr", unit}
    assert not loaded.codes


def test_of_two_process_rates_only_the_linked_one_is_used(export):
    tables = process(("Tons/hr", [2]), ("Tons/hr", [5]), ("Million Btus/hr", [20]))
    tables["tblProcessParams"][1]["SCC"] = "2"
    tables["tblOtherMethodRunData"] = [typed(1, 10)]
    assert "lb/ton" not in units(export(**tables))
    loaded = export(**tables, tblEmisConcs=[{"Location": "Stack", "Method": "Method 320", "ProcessParamID": 2}])
    assert (loaded.value("CO", "lb/ton"), loaded.value("CO", "lb/MMBtu")) == approx((2, 0.5))


def test_zero_is_not_entered(export):
    loaded = export(
        tblRunDataITM=[analyser(1, 20), analyser(2, 0, Cavg=0, RunDate=""), analyser("", 0, "", "", Location="")],
        **process(("Tons/hr", [0, 0])),
    )
    assert loaded.runs("CO", "ppmvd") == {"1": 20}
    assert units(loaded) == {"ppmvd"}
    assert not loaded.rows("conditions")


def test_flags_come_from_the_laboratory_rows(export):
    flags = [exported(run, "", Flag=flag) for run, flag in ((1, "BDL"), (2, "ADL"))]
    loaded = export(
        qryEFEmis=[exported(1, 2), exported(2, 4)],
        qryEFFactor=[factor(1, "0.00E+00"), factor(2, "0.00E+00")],
        qryEFMass=flags,
    )
    assert loaded.value("Lead", "lb/hr", qualifier="<", n_nondetect=1) == (2 / 2 + 4) / 2
    assert loaded.counts["records_read"] == 2


def test_results_whose_run_number_is_the_pollutant_are_averaged_but_take_no_process_rate(export):
    loaded = export(
        qryEFEmis=[exported("Lead", value) for value in (1, 2, 6)],
        qryEFFactor=[factor(run, "0.00E+00") for run in (1, 2, 3)],
        qryEFProcessParams=[exported_rate(run, run) for run in (1, 2, 3)],
    )
    assert loaded.value("Lead", "lb/hr", n_runs=3) == 3
    assert units(loaded) == {"lb/hr"}


def test_typed_moisture_and_oxygen_are_conditions(export):
    gases = [typed(1, value, "percent(%)", Compound=name) for name, value in (("% Moisture", 12), ("Oxygen", 9.1))]
    loaded = export(tblOtherMethodRunData=[*gases, typed(1, 40, "ppb ", Compound="Formaldehyde")])
    assert loaded.value("Formaldehyde", "ppmvd @ 15% O2") == approx(0.02)
    assert conditions(loaded) == {"o2_percent": 9.1, "moisture_percent": 12}
    assert loaded.counts["records_loaded"] == 1


@pytest.mark.parametrize(
    ("points", "expected"),
    [
        ({"Duct": ("Inlet", 10), "Exit": ("Outlet", 1)}, {"Exit": 90}),
        (
            {"E1 inlet": ("Inlet", 10), "E2 Inlet": ("Inlet", 4), "E1 stack": ("Outlet", 1), "E2 outlet": ("Inlet", 2)},
            {"E1 stack": 90, "E2 outlet": 50},
        ),
        ({"Duct": ("Inlet", 10), "A": ("Outlet", 1), "B": ("Outlet", 2)}, {}),
    ],
)
def test_an_inlet_joins_its_outlet_where_that_is_clear(export, points, expected):
    loaded = export(
        tblLocation=[{"Location": name, "InletOutlet": end} for name, (end, _) in points.items()],
        tblOtherMethodRunData=[typed(1, value, Location=name) for name, (_, value) in points.items()],
    )
    assert {row["test_id"]: row["percent"] for row in loaded.rows("control_efficiencies")} == approx(expected)


@pytest.mark.parametrize(("name", "location"), [("Common Stack", "outlet"), ("Cooler duct", "inlet")])
def test_a_lone_point_marked_inlet_stays_one_unless_it_is_a_stack(export, name, location):
    loaded = export(
        tblLocation=[{"Location": name, "InletOutlet": "Inlet"}], tblOtherMethodRunData=[typed(1, 5, Location=name)]
    )
    assert loaded.value("CO", "lb/hr", location=location) == 5


def test_a_sampling_train_is_worked_out_from_its_traverse(export):
    run = {"Location": "Stack", "Method": "Method 29", "RunNumber": 1}
    header = {"PbHDR": 29.0, "PgHDR": 0, "YHDR": 0.98, "CpHDR": 0.84, "DnHDR": 0.25, "VlcHDR": 100, "ProcRunID": 1}
    header |= {"PercO2HDR": 10, "PercCO2HDR": 8, "InitDGM": 0, "FinalDGM": 0.5}
    point = run | {"StackTemp": 340, "DryGasInlet": 70, "DryGasOutlet": 90, "OrificePresActual": 1.36}
    tables = {
        "tblLocation": [{"Location": "Stack", "DuctDiam": 0, "DuctLength": 48, "DuctWidth": 36}],
        "tblRunHeader": [run | header],
        "tblRunPoints": [
            point | {"BeginTime": 0, "EndTime": 30, "GasMeter": 100, "Velocity": 0.64},
            point | {"BeginTime": 30, "EndTime": 60, "GasMeter": 120, "Velocity": 1},
            run | {"BeginTime": 60, "GasMeter": 140.5},
        ],
        "tblRunLab": [run | {"Compound": "Lead", "Mass": 50, "Units": "ug"}],
        **process(("Tons/hr", [4])),
    }
    # Method 5's equations 5-1 to 5-3 and 5-8, and Method 2's for velocity and flow.
    volume = 17.64 * 40 * 0.98 * 29.1 / 540
    dry = 1 - 4.706 / (4.706 + volume)
    weight = (0.44 * 8 + 0.32 * 10 + 0.28 * 82) * dry + 18 * (1 - dry)
    speed = 85.49 * 0.84 * 0.9 * math.sqrt(800 / (29 * weight))
    rate = 50e-6 / GRAMS / volume * 3600 * dry * speed * 12 * 528 / 800 * 29 / 29.92
    isokinetic = 0.0945 * 800 * volume / (29 * speed * math.pi * (0.125 / 12) ** 2 * 60 * dry)
    loaded = export(**tables)
    assert loaded.value("Lead", "lb/ton") == approx(rate / 4, rel=1e-3)
    assert conditions(loaded)["isokinetic_percent"] == approx(isokinetic, rel=2e-3)
    assert "mg" not in units(loaded)
    whole = export(**tables, qryEFEmis=[exported(1, f"{rate:.3g}")])
    assert whole.value("Lead", "lb/ton") == approx(rate / 4, rel=5e-3)
    assert whole.counts["records_loaded"] == 1


def test_opacity_readings_are_no_test(export):
    readings = [typed(1, 5, "percent(%)", Method="Method 9", Compound="Visible Emissions")]
    assert export(tblOtherMethodRunData=readings, **process(("Tons/hr", [3]))) is None


def stored_content(path):
    yield path.read_bytes().decode("latin-1")
    if path.parent.name == "extractions":
        yield json.dumps([grid.texts for grid in load_grids(path)])
    if path.suffix == ".parquet":
        yield str(pq.ParquetFile(path).read().to_pylist())
    if path.suffix == ".duckdb":
        with duckdb.connect(path, read_only=True) as database:
            for schema, table in database.sql("SELECT schema_name, table_name FROM duckdb_tables()").fetchall():
                yield str(database.sql(f'SELECT COLUMNS(*)::VARCHAR FROM "{schema}"."{table}"').fetchall())


def test_no_contact_detail_is_stored_and_a_changed_layout_still_finds_its_columns(tmp_path):
    contacts = {"FacPOC": "Zzperson", "FacAddress1": "1 Zzstreet", "FacEmail": "zzmail@example.com"}
    private = {
        "tblTestPlan": [PLAN | contacts | {"FacRepTitle": "555-0142", "Comments": "Ask Zzperson", "Extra": "Model 9"}],
        "tblSubmitActions": [{"SubmittedTo": "Zzperson", "PkgName": r"C:\Users\zzlogin\a.zip"}],
        "tblOtherMethodRunData": [typed(1, 3, Technician="Zzperson")],
    }
    (inbox := tmp_path / "in").mkdir()
    write_xml(inbox / "a.xml", ENGINE | private)
    write_accdb(inbox / "b.accdb", ENGINE | private)
    write_xml(inbox / "no results.xml", {"tblTestPlan": private["tblTestPlan"]})
    warehouse = tmp_path / "warehouse"
    stackfactor.ingest([inbox], warehouse, workers=1)
    assert len(list((warehouse / "extractions").iterdir())) == 3
    stored = " ".join(text for path in warehouse.rglob("*") if path.is_file() for text in stored_content(path)).lower()
    assert "made-up works" in stored
    assert [word for word in ("zzperson", "zzstreet", "zzmail", "555-0142", "zzlogin") if word in stored] == []

    (layouts := tmp_path / "layouts").mkdir()
    layout = (BUILTIN / "ert.toml").read_text(encoding="utf-8")
    (layouts / "ert.toml").write_text(
        layout.replace("[columns]", '[columns]\n"plan.Extra" = "model"'), encoding="utf-8"
    )
    stackfactor.ingest([inbox], warehouse, workers=1, layouts=layouts)
    with duckdb.connect(warehouse / "warehouse.duckdb", read_only=True) as database:
        assert database.sql("SELECT model FROM tests").fetchall() == [("Model 9",)] * 2


def test_carbon_dioxide_and_sorbent_trap_results_load_beside_junk_rows(export):
    mercury = {"Method": "Method 30B", "PollName": "Mercury"}
    loaded = export(
        tblMethodParams=[{"Location": "Stack", "TestMethod": "Method 25A", "TargetPoll": "TOC as Propane"}],
        tblRunDataITM=[
            analyser(1, 14.0, "Method 3A CO2", "%vd", PercCO2=14.0, Qsd=1000),
            analyser(1, 12.0, "Method 25A", Qsd=1000),
        ],
        qryEFEmis=[exported(1, 4.5, "ug/dscm", **mercury), exported(1, "", "ProcRunID", **mercury)],
    )
    assert loaded.value("CO2", "lb/hr") == approx(0.14 * 44.01 / 385.5 * 60_000)
    assert loaded.value("TOC", "lb/hr") == approx(12e-6 * 44.1 / 385.5 * 60_000)
    assert loaded.value("Mercury", "mg/dscm") == approx(0.0045)
    assert not loaded.codes
