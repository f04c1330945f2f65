"""Made-up ERT exports with their field data. The expected figures are by the methods' equations, written out here."""

import math

import pytest
from pytest import approx

from extractors import extract
from tests.transforms.reading.test_ert import GRAMS, PLAN, analyser, exported, write_accdb, write_xml

RUNS = (1, 2, 3)
VOLUME = 17.64 * 40 * 0.98 * 29.1 / 540
DRY = 1 - 4.706 / (4.706 + VOLUME)
WEIGHT = (0.44 * 8 + 0.32 * 10 + 0.28 * 82) * DRY + 18 * (1 - DRY)
SPEED = 85.49 * 0.84 * 0.9 * math.sqrt(800 / (29 * WEIGHT))
RATE = 50.25e-6 / GRAMS / VOLUME * 3600 * DRY * SPEED * 12 * 528 / 800 * 29 / 29.92
ISOKINETIC = 0.0945 * 800 * VOLUME / (29 * SPEED * math.pi * (0.235 / 24) ** 2 * 60 * DRY)
CORRECTED = (40.25 - 0.15) * 50.12 / (48.25 - 0.15)


def train(method="Method 29", compound="Lead", rate=RATE, location="Stack", **changes):
    header = {"PbHDR": 29.01, "PgHDR": -0.14, "YHDR": 0.98, "CpHDR": 0.84, "DnHDR": 0.235, "VlcHDR": 100}
    header |= {"PercO2HDR": 10, "PercCO2HDR": 8, "FinalDGM": 0.5, "tstdHDR": 68, "LeakRtPost": 0, "VacCkPost": 10}
    point = {"StackTemp": 340, "DryGasInlet": 70, "DryGasOutlet": 90, "OrificePresActual": 1.22}
    points = [
        point | {"BeginTime": 0, "EndTime": 30, "GasMeter": 100, "Velocity": 0.64},
        point | {"BeginTime": 30, "EndTime": 60, "GasMeter": 120, "Velocity": 1},
        {"BeginTime": 60, "GasMeter": 140.5},
    ]
    runs = [{"Location": location, "Method": method, "RunNumber": run} for run in RUNS]
    return {
        "tblLocation": [{"Location": location, "DuctLength": 48, "DuctWidth": 36}],
        "tblRunHeader": [run | header | changes for run in runs],
        "tblRunPoints": [run | each for run in runs for each in points],
        "tblRunLab": [run | {"Compound": compound, "Mass": 50.25, "Units": "ug"} for run in runs],
        "qryEFEmis": [exported(0, f"{rate:.3g}", PollName=compound) | run for run in runs],
    }


def analysers(value=CORRECTED, method="Method 10", unit="ppmvd", **changes):
    checks = {
        "CalSet": 1,
        "CalPreHCylID": "M",
        "CalPreZRV": 0,
        "CalPostZRV": 0.3,
        "CalPreHRV": 48.1,
        "CalPostHRV": 48.4,
    }
    checks |= {"Cavg": 40.25, "CavgUnits": unit, "Qsd": 2000}
    direct = {"DZCylID": "Z", "DZRV": 0, "DLRV": 0, "DMCylID": "M", "DMRV": 50.5, "DHCylID": "H", "DHRV": 99.1}
    return {
        "tblRunDataITM": [analyser(run, round(value, 4), method, unit, **checks | changes) for run in RUNS],
        "tblCals": [{"Location": "Stack", "Method": method, "Set": 1, "Span": 100} | direct],
        "tblCylInv": [{"CylID": name, "CertValue": gas} for name, gas in (("Z", 0), ("M", 50.12), ("H", 100))],
    }


@pytest.fixture
def audited(load, tmp_path):
    def run(*parts, write=write_xml, name="export.xml"):
        tables = {"tblTestPlan": [PLAN]}
        for table, rows in (each for part in parts for each in part.items()):
            tables[table] = tables.get(table, []) + [row for row in rows if row not in tables.get(table, [])]
        return load(extract(write(tmp_path / name, tables)))

    return run


def warnings(loaded):
    return [(row["code"], row["message"]) for row in loaded.rows("findings") if row["severity"] != "info"]


def checks(loaded, **where):
    return {row["criterion"]: row for row in loaded.rows("method_checks", **where)}


@pytest.mark.parametrize(("write", "name"), [(write_xml, "a.xml"), (write_accdb, "a.accdb")])
def test_a_clean_train_is_followed_from_its_points_to_its_rate(audited, write, name):
    loaded = audited(train(), write=write, name=name)
    assert not warnings(loaded)
    (rate,) = loaded.rows("field_steps", quantity="rate", run="2")
    assert (rate["pollutant"], rate["verdict"], rate["recomputed"]) == ("Lead", "agrees", approx(RATE, rel=1e-3))
    heads = loaded.rows("field_steps", quantity="velocity_head", run="2")
    assert [(row["printed"], row["source_table"], row["source_row"]) for row in heads] == [
        (0.64, "tblRunPoints", 5),
        (1, "tblRunPoints", 6),
    ]
    found = checks(loaded, run="1")
    assert found["isokinetic_rate"]["value"] == approx(ISOKINETIC, rel=2e-3)
    assert (found["leak_rate"]["value"], found["leak_rate"]["verdict"]) == (0, "passed")


def test_each_method_has_its_own_train(audited):
    loaded = audited(train(), train("Method 26A", "Hydrogen Chloride", LeakRtPost=0.045))
    ((code, message),) = warnings(loaded)
    assert code == "criterion_failed" and "leak rate is 0.045" in message
    rates = loaded.rows("field_steps", quantity="rate", run="1")
    assert {row["pollutant"]: row["verdict"] for row in rates} == {"Lead": "agrees", "HCl": "agrees"}


def test_a_rate_that_does_not_follow_from_the_train_is_named(audited):
    messages = dict(warnings(audited(train(rate=RATE / DRY))))
    assert "wet flow" in messages["step_disagrees"]


def test_a_clean_analyser_passes_with_its_zeros_as_readings(audited):
    loaded = audited(analysers())
    assert not warnings(loaded)
    (ppm,) = loaded.rows("field_steps", quantity="dry_ppm", run="1")
    assert (ppm["pollutant"], ppm["verdict"], ppm["recomputed"]) == ("CO", "agrees", approx(CORRECTED))
    found = checks(loaded, run="1")
    assert (found["system_bias"]["value"], found["drift"]["value"]) == approx((2.4, 0.3))
    errors = [row["value"] for row in loaded.rows("method_checks", criterion="calibration_error")]
    assert errors == approx([0, 0.38, -0.9])


def test_an_uncorrected_result_and_a_failed_bias_check_are_named(audited):
    assert "correction was not applied" in dict(warnings(audited(analysers(40.25))))["step_disagrees"]
    biased = analysers((40.25 - 0.15) * 50.12 / (44.25 - 0.15), CalPreHRV=44.1, CalPostHRV=44.4)
    assert "system bias is 6.4%" in dict(warnings(audited(biased)))["criterion_failed"]


def test_a_diluent_is_audited_and_an_excluded_run_is_not(audited):
    oxygen = analysers(10.1 * 50.12 / 48.1, "Method 3A O2", "%vd", Cavg=10.25)
    voided = {"tblRunDataITM": [analysers(10, CalPostHRV=30, Exclude=1)["tblRunDataITM"][0] | {"Run": 4}]}
    loaded = audited(analysers(), oxygen, voided)
    assert not warnings(loaded)
    steps = loaded.rows("field_steps", quantity="dry_ppm", verdict="agrees")
    assert sorted((row["pollutant"], row["run"]) for row in steps) == [
        (gas, run) for gas in ("CO", "O2") for run in "123"
    ]


def test_organics_read_wet_meet_their_own_criteria(audited):
    loaded = audited(
        analysers(CORRECTED / 0.9, "Method 25A", CavgUnits="ppmvw", MoisturePerc=10, Cgasw=round(CORRECTED, 4))
    )
    assert not warnings(loaded)
    (result,) = {row["pollutant"] for row in loaded.rows("records")}
    assert {row["pollutant"] for row in loaded.rows("field_steps", quantity="dry_ppm", verdict="agrees")} == {result}
    assert "calibration_error_25a" in checks(loaded) and "system_bias" not in checks(loaded)
