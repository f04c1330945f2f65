import csv

import openpyxl
import pytest

from stackfactor.estimates import estimate_emissions
from warehouse.errors import UsageError

ENGINE = "source,source_type,family,fuel,control,model,rated_power\nG,engine,{},1000 hp"
DIESEL = ENGINE.format("CI,diesel,none,X12")
FACTORS = "source,pollutant,factor,unit,control_percent\n"


def year(source, cells, skip=()):
    return "".join(f"\n{source},2025-{month:02},{cells}" for month in range(1, 13) if month not in skip)


@pytest.fixture
def estimate(write):
    def run(*tables, **options):
        found = estimate_emissions([write(f"{index}.csv", text) for index, text in enumerate(tables)], **options)
        rows = {name: f.astype(object).where(f.notna(), None).to_dict("records") for name, f in found.frames.items()}
        return rows | {"notes": " ".join(found.notes), "first": rows["emissions"][0]}

    return run


def test_the_permits_example(estimate):
    published = {"NOx": 13.26, "CO": 11.14, "PM": 1.01, "VOC": 0.73, "SO2": 0.08}
    found = estimate(
        "source,source_type,fuel\nB,boiler,natural gas",
        FACTORS + "\n".join(f"B,{name},published" for name in published),
        "source,month,fuel (MMscf)" + year("B", 265.118 / 12),
        "source,quantity,limit,unit\nB,fuel,265.118,MMscf/yr",
    )
    for column in ("tons_per_year", "potential_tons_per_year"):
        assert {row["pollutant"]: row[column] for row in found["emissions"]} == pytest.approx(published, abs=0.006)
    assert found["limits"][0]["status"] == "within"


def test_100_hours_in_any_twelve_months(estimate):
    hours = "source,month,hours\nG,2024-12,50" + year("G", 5) + "\nG,Jan 2026,45"
    found = estimate(DIESEL, FACTORS + "G,NOx,published", hours, "source,quantity,limit\nG,hours,100")
    assert [(row["total"], row["status"]) for row in found["rolling"][-4:]] == [
        (None, "incomplete"), (105, "exceeded"), (60, "within"), (100, "within"),
    ]  # fmt: skip
    assert found["limits"][0]["exceeded_in"] == "2025-11"
    assert found["first"]["tons_per_year"] == found["first"]["potential_tons_per_year"] == pytest.approx(1.55)
    assert found["first"]["assumed"] == "full load"


@pytest.mark.parametrize("march", ["", "\nG,2025-03,", "\nG,2025-03,NR"])
def test_a_missing_month_is_never_zero(estimate, march):
    limits = "source,quantity,limit,unit\nG,NOx,5,tpy\nG,hours,100,hr"
    found = estimate(DIESEL, FACTORS + "G,NOx,20,lb/hr", "source,month,hours" + year("G", 10, [3]) + march, limits)
    for row in found["emissions"]:
        assert (row["tons_per_year"], row["at_least"], row["missing"]) == (None, pytest.approx(1.1), "G: 2025-03")
    assert [(row["total"], row["status"]) for row in found["limits"]] == [(None, "incomplete"), (None, "exceeded")]
    assert [row["month"] for row in found["monthly"] if row["tons"] is None] == ["2025-03"]


def test_months_before_a_source_existed_are_not_missing(estimate):
    tables = ("source,first_month\nG,2025-12", FACTORS + "G,NOx,20,lb/hr", "source,month,hours\nG,2025-12,100")
    assert estimate(*tables)["first"]["tons_per_year"] == 1
    assert estimate(*tables, through="2026-02")["first"]["missing"] == "G: 2026-01 to 2026-02"


@pytest.mark.parametrize(
    ("factor", "columns", "cells", "pounds"),
    [
        ("4,lb/MMBtu", "hours,load", "10,50", 4 * 5000 * 0.007),
        ("4,lb/MMBtu", "hours,load,fuel (gal)", "10,50,300", 4 * 300 * 0.137),
        ("4,lb/MMBtu", "fuel,unit", "10,therm", 4),
        ("4,lb/1000 gal", "fuel (m3)", "3.785412", 4),
        ("0.02,lb/hp-hr", "hours,load,fuel (gal)", "10,50,300", 100),
        ("0.02,lb/hp-hr", "hours,fuel (gal)", "10,700", 0.02 * 700 * 137 / 7),
        ("1,kg/MWh,90", "work (kWh)", "453592.37", 100),
    ],
)
def test_activity_is_put_on_the_factors_basis(estimate, factor, columns, cells, pounds):
    found = estimate(DIESEL, f"{FACTORS}G,NOx,{factor}", f"source,month,{columns}" + year("G", cells))
    assert found["first"]["tons_per_year"] == pytest.approx(pounds * 12 / 2000)


def test_a_sources_own_heating_value(estimate):
    equipment = "source,fuel,heating value (Btu/scf),heat_input\nB,landfill gas,500,10 MMBtu/hr"
    found = estimate(equipment, FACTORS + "B,CO,100,lb/MMscf")
    assert found["first"]["potential_tons_per_year"] == pytest.approx(10 / 500 * 8760 * 100 / 2000)
    assert found["first"]["tons_per_year"] is None


@pytest.mark.parametrize(
    ("each", "pounds"), [("no", 87_600 * 0.2 + 12_400 * 0.1), ("yes", 87_600 * 0.2 + 100_000 * 0.1)]
)
def test_a_shared_limit_goes_to_the_dirtier_source(estimate, each, pounds):
    found = estimate(
        "source,heat_input (MMBtu/hr)\nA,10\nB,20",
        FACTORS + "A,NOx,0.2,lb/MMBtu\nB,NOx,0.1,lb/MMBtu",
        f"source,quantity,limit,unit,each\nA|B,fuel,100000,MMBtu,{each}",
    )
    assert [row["potential_tons_per_year"] for row in found["emissions"]] == pytest.approx([8.76, 5, pounds / 2000])


def test_a_factor_per_ton_of_product_never_falls_back_on_fuel(estimate):
    kiln, factor = "source,fuel,heat_input\nK,coal,90 MMBtu/hr", "source,pollutant,factor,per\nK,NOx,4 lb/ton,"
    months = "source,month,fuel (ton),throughput (ton)" + year("K", "10,100", [5]) + "\nK,2025-05,10,"
    found = estimate(kiln, factor + "throughput", months)["first"]
    assert (found["at_least"], found["missing"], found["potential_tons_per_year"]) == (2.2, "K: 2025-05", None)
    assert estimate(kiln, factor, months.replace("fuel (ton)", "fuel (MMBtu)"))["first"] == found
    with pytest.raises(UsageError, match="Fill in `per`"):
        estimate(kiln, factor, months)


def test_what_is_unknown_is_said(estimate):
    found = estimate("source\nA\nB", FACTORS + "A,NOx,1,lb/ton")
    assert found["first"]["potential_tons_per_year"] is None
    assert "no rate or limit" in found["first"]["potential_basis"]
    assert "B has no factor for NOx" in found["notes"]


def test_a_tank(estimate):
    tank = "tank,shape,liquid,capacity,diameter (m),length\nT,horizontal,No. 2 oil,12000 gal,2.4384,32 ft"
    found = estimate(tank, "source,month,throughput (gal)" + year("T", 457_812 / 12))
    standing = 365 * 1024 * 0.00018 * 0.034 / (1 + 0.0265 * 0.0077 * 8)
    (row,) = found["tanks"]
    assert (row["working_loss_lb"], row["standing_loss_lb"]) == pytest.approx((10.48, standing), rel=1e-3)
    assert found["first"]["tons_per_year"] == pytest.approx((10.48 + standing) / 2000, rel=1e-3)


@pytest.mark.parametrize(
    ("source", "row", "value", "origin"),
    [
        ("4SRB,natural gas,NSCR,", "CO,warehouse,lb/MMBtu", 0.18, "NSCR; n = 2"),
        ("4SRB,natural gas,NSCR,", "CO,warehouse,lb/MMBtu,90", 3, "uncontrolled"),
        ("CI,diesel,,X12", "NOx,vendor", 0.012, "sheet.csv"),
        ("CI,diesel,,X12", "NOx,vendor 50,g/s", 4, "sheet.csv"),
        ("4SLB,natural gas,SCR,", "NOx,webfire", 0.08, "WebFIRE 3"),
        ("4SLB,natural gas,,", "NOx,WebFIRE 2", 2040, "revoked"),
    ],
)
def test_factors_are_looked_up(estimate, warehouse, examples, source, row, value, origin):
    found = estimate(ENGINE.format(source), f"{FACTORS}G,{row}", warehouse=warehouse, webfire=examples / "webfire.csv")
    assert found["first"]["factor"] == pytest.approx(value)
    assert origin in found["first"]["factor_source"]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (FACTORS + "H,CO,1,lb/hr", "no source or group 'H'"),
        (FACTORS + "G,NOx,1,lb/hr", "factor already"),
        (FACTORS + "G,CO,1,ppm", "not a mass per"),
        (FACTORS + "G,CO,1,lb/hr,0.9", "may be a fraction"),
        (FACTORS + "G,CO,1,lb/MMscf", "does not convert to MMscf"),
        (FACTORS + "G,CO,warehouse", "Give --warehouse"),
        (FACTORS + "G,CO,webfire", "Give --webfire"),
        (FACTORS + "G,Benzene,published", "no published factor"),
        ("source,month,hours\nG,2025-02,700", "does not have 700 hours"),
        ("source,month,hours\nG,2025-02,1\nG,Feb 2025,1", "second row for 2025-02"),
        ("source,month,fuel\nG,2025-02,5 hr", "not a unit of fuel"),
        ("source,quantity,limit,unit\nG,CO,5,ton", "has no factor for G"),
        ("source,quantity,limit,unit\nG,NOx,5,lb/hr", "not a known unit of an amount"),
        ("source,rated_power\nH,500 ekW", "electrical"),
        ("source\ng", "is taken"),
        ("source,shape,liquid,capacity,diameter,height\nT,upright,diesel,12 gal,10 ft,20 ft", "does not fit a shell"),
        ("source,shape,liquid,capacity,diameter,height\nT,upright,tar,11000 gal,10 ft,20 ft", "needs Mv, Wv"),
    ],
)
def test_bad_rows_are_named(estimate, table, message):
    with pytest.raises(UsageError, match=rf"2\.csv, row \d: .*{message}"):
        estimate(DIESEL, FACTORS + "G,NOx,1,lb/hr", table)


def test_the_example_as_a_folder_and_as_a_workbook(cli, examples, tmp_path):
    found = cli.rows("estimate", examples / "facility")
    (nox,) = (row for row in found if (row["source"], row["pollutant"]) == ("Facility", "NOx"))
    assert nox["tons_per_year"] == pytest.approx((163 * 100 + 108 * 300 * 0.031) / 2000)
    assert nox["potential_tons_per_year"] == pytest.approx((265.118 * 100 + 100 * 400 * 0.031) / 2000)
    book = openpyxl.Workbook()
    for path in sorted((examples / "facility").iterdir()):
        sheet = book.create_sheet(path.stem)
        for row in csv.reader(path.read_text().splitlines()):
            sheet.append(row)
    book.save(tmp_path / "facility.xlsx")
    assert cli.rows("estimate", tmp_path / "facility.xlsx") == found
    assert "2025-11 to 2025-12" in cli.text("estimate", examples / "facility")
    assert "Oil tank has no record for 2025-06" in cli.notes


SO2_PER_SULFUR = 64.06 / 32.06


@pytest.mark.parametrize(
    ("fuel", "sulfur", "density", "burned", "sulfur_lb"),
    [
        ("diesel", "0.0015%", "", "10000 gal", 10000 * 7.05 * 15e-6),
        ("diesel", "15 ppm", "7.1 lb/gal", "10000 gal", 10000 * 7.1 * 15e-6),
        ("diesel", "15 mg/kg", "0.85 kg/L", "1000 L", 850 / 0.45359237 * 15e-6),
        ("diesel", "0.0015 wt%", "", "35 ton", 70000 * 15e-6),
        ("diesel", "0.0015 %", "", "137 MMBtu", 1000 * 7.05 * 15e-6),
        ("coal", "2.5%", "", "100 ton", 5000),
        ("natural gas", "0.2 gr/100 scf", "", "7 MMscf", 2),
        ("landfill gas", "385.5 ppmv", "", "1 MMscf", 32.06),
    ],
)
def test_so2_from_fuel_sulfur(estimate, fuel, sulfur, density, burned, sulfur_lb):
    source = f"source,source_type,fuel,fuel_sulfur,fuel_density\nB,boiler,{fuel},{sulfur},{density}"
    row = estimate(source, FACTORS + "B,SO2,sulfur,,50", "source,month,fuel" + year("B", burned))["first"]
    assert row["tons_per_year"] == pytest.approx(12 * sulfur_lb * SO2_PER_SULFUR * 0.5 / 2000, rel=1e-6)
    assert row["factor_source"].startswith("fuel sulfur: ")


def test_a_gas_factor_and_potential_from_sulfur(estimate):
    source = "source,fuel,fuel_sulfur (gr/MMscf),heat_input\nB,natural gas,2000,10.2 MMBtu/hr"
    row = estimate(source, FACTORS + "B,SO2,fuel sulfur")["first"]
    assert (round(row["factor"], 1), row["factor_unit"]) == (0.6, "lb/MMscf")
    assert row["potential_tons_per_year"] == pytest.approx(87.6 * 2000 / 7000 * SO2_PER_SULFUR / 2000)


@pytest.mark.parametrize(
    ("cells", "pollutant", "says"),
    [
        ("diesel,0.5,", "SO2", "in one unit"),
        ("diesel,15%,", "SO2", "no fuel has"),
        ("diesel,-1%,", "SO2", "zero or more"),
        ("diesel,15 ppmv,", "SO2", "burns a liquid"),
        ("natural gas,4 ppm,", "SO2", "burns a gas"),
        ("diesel,1%,0.85 lb/gal", "SO2", "no liquid fuel weighs"),
        ("diesel,,", "SO2", "needs a `fuel_sulfur`"),
        ("diesel,1%,", "NOx", "gives SO2, not NOx"),
    ],
)
def test_fuel_sulfur_is_never_guessed(estimate, cells, pollutant, says):
    with pytest.raises(UsageError, match=says):
        estimate(f"source,fuel,fuel_sulfur,fuel_density\nB,{cells}", FACTORS + f"B,{pollutant},sulfur")
