"""One warehouse of made-up tests, shared by this folder."""
# ruff: noqa: E501 (tables)

import pytest

import stackfactor
from stackfactor.factors import Selection, derive_factors

AVERAGES = """\
Test ID,Facility,Source ID,Manufacturer,Engine family,Fuel,Control device,Rated hp,Load (%),SCC,Test rating,Method,Pollutant,Average,Unit
N1,North,E1,Acme,4SLB,Natural gas,None,500,100,20200254,A,EPA 7E,NOx,1,lb/MMBtu
N2,North,E1,Acme,4SLB,Natural gas,None,500,98,20200254,B,EPA 7E,NOx,3,lb/MMBtu
N3,North,E1,Acme,4SLB,Natural gas,None,500,60,20200254,85,EPA 7E,NOx,4,lb/MMBtu
S1,South,,Bolt,4SLB,Natural gas,None,600,100,20200254,,Method 7,NOx,9,lb/MMBtu
S2x,South,,Bolt,4SLB,Natural gas,None,600,100,20200254,D,,NOx,50,lb/MMBtu
S3,South,,Bolt,4SLB,Natural gas,None,600,100,20200254,D,,NOx,60,lb/MMBtu
S4,South,,Bolt,4SLB,Natural gas,None,600,100,20200254,,,NOx,0.07,lb/hp-hr
S5,South,,Bolt,4SLB,Natural gas,SCR,600,100,20200254,,,NOx,0.2,lb/MMBtu
S6,South,,Bolt,4SLB,Natural gas,Oxidation catalyst,600,100,20200254,,,NOx,0.4,lb/MMBtu
S7,South,,Bolt,4SLB,Natural gas,,600,100,20200254,,,NOx,7,lb/MMBtu
D1,East,,Acme,CI,Diesel,None,,100,20200102,,,NOx,4.41,lb/MMBtu
L1,West,,Acme,4SLB,Landfill gas,None,900,100,,,,NOx,0.5,lb/MMBtu
P1,North,,Acme,4SLB,Natural gas,None,500,100,,,Dilution tunnel,PM2.5,0.001,lb/MMBtu
P2,South,,Acme,4SLB,Natural gas,None,500,100,,,EPA 201A/202,PM2.5,0.01,lb/MMBtu
P3,East,,Acme,4SLB,Natural gas,None,500,100,,,Method 5,PM2.5,0.03,lb/MMBtu
P4,West,,Acme,4SLB,Natural gas,None,500,100,,,,PM2.5,0.02,lb/MMBtu
"""
COPY = "Test ID,Facility,Pollutant,Average,Unit\nN1,North,NOx,1,lb/MMBtu\n"
SERIES = {"Benzene": "<2 1 3 5", "Toluene": "1.0 1.1 1.2 1.3 9", "Cobalt": "1"}
RUNS = """\
Test ID,Facility,Source type,Fuel,Control device,Location,Run,Pollutant,Method,Concentration,Unit,O2 (%),Load (%),Analyzer drift (%)
R1,Mill,Boiler,Natural gas,SCR,Outlet,1,SO2,EPA 6C,10,ppmvd,3,100,1
R1,Mill,Boiler,Natural gas,SCR,Outlet,2,SO2,EPA 6C,11,ppmvd,3,100,1
R1,Mill,Boiler,Natural gas,SCR,Outlet,3,SO2,EPA 6C,12,ppmvd,3,100,1
R1,Mill,Boiler,Natural gas,SCR,Inlet,1,SO2,EPA 6C,100,ppmvd,3,100,1
R1,Mill,Boiler,Natural gas,SCR,Inlet,2,SO2,EPA 6C,110,ppmvd,3,100,4
R1,Mill,Boiler,Natural gas,SCR,Inlet,3,SO2,EPA 6C,120,ppmvd,3,100,1
R2,Dock,Boiler,Natural gas,SCR,Outlet,1,Methane,EPA 18,1,ppmvd,3,100,1
R2,Dock,Boiler,Natural gas,SCR,Outlet,2,Methane,EPA 18,2,ppmvd,3,100,1
R2,Dock,Boiler,Natural gas,SCR,Outlet,3,Methane,EPA 18,30,ppmvd,3,100,1
R3,Yard,Boiler,Natural gas,SCR,Outlet,1,Methane,EPA 18,5,widgets,3,100,1
"""


@pytest.fixture(scope="session")
def factor_inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("factor-inputs")
    series = [
        f"{pollutant}{number},Plant {number},Gas turbine,{pollutant},{value},lb/MMBtu"
        for pollutant, values in SERIES.items()
        for number, value in enumerate(values.split())
    ]
    texts = {"averages": AVERAGES, "copy": COPY, "runs": RUNS}
    texts["series"] = "\n".join(["Test ID,Facility,Source type,Pollutant,Average,Unit", *series])
    for name, text in texts.items():
        (folder / f"{name}.csv").write_text(text)
    return folder


@pytest.fixture(scope="session")
def factor_warehouse(factor_inputs, tmp_path_factory):
    warehouse = tmp_path_factory.mktemp("factors") / "warehouse"
    assert stackfactor.ingest([factor_inputs], warehouse).ok
    return warehouse


@pytest.fixture(scope="session")
def derive(factor_warehouse):
    return lambda **options: derive_factors(factor_warehouse, Selection(**options))


@pytest.fixture(scope="session")
def lean_burn(derive):
    """Uncontrolled NOx of the gas engines: values of 2 (the mean of N1 and N2), 4 and 9 lb/MMBtu."""
    usual = {"pollutant": "NOx", "engine_family": "4SLB", "fuel": "Natural gas", "control_device": "None"}
    return lambda **options: derive(**usual | options)
