"""EPA's mercury floor and CEPEI's factors, from files to the figures, with the commands that the docs give."""

import json
from pathlib import Path

import pytest
from pytest import approx

import stackfactor
from stackfactor.cli import main

LAYOUTS = Path(__file__).parents[3] / "docs" / "examples" / "layouts"
# The lowest 47 of the 385 mercury averages of the MATS docket, in 1e-9 lb/MMBtu. The other 338 are made up.
MATS_BEST = """2.63 2.63 4.69 4.69 5.33 5.33 6.35 6.35 6.46 7.26 8.15 8.54 10.4 10.5 10.5 10.8 11.7 11.8 11.8 12.5 13.0
15.5 17.4 19.0 19.3 19.3 20.1 20.2 20.9 22.2 23.4 26.5 28.1 29.0 29.6 31.1 33.8 34.3 35.3 35.3 36.0 36.7 36.7 36.7 36.7
37.5 41.3"""
MATS_HEADER = "ORIS code,Plant Name,physical_state,Unit Number,boiler_id,Fuel_types,control_type_1,Mercury_min_lb_MMBtu"
# The values are CEPEI 2016's, and the engines' controls those of its Table 6-2. The turbines' controls are made up.
CEPEI = """\
Test ID,Facility,Source type,Engine family,Fuel,Control device,Pollutant,Average,Unit
Bravo,Bravo,Gas turbine,,Natural gas,SCR,PM2.5,1.08e-4,kg/GJ
Echo-Hi,Echo,Gas turbine,,Natural gas,SCR,PM2.5,4.51e-5,kg/GJ
Echo-Lo,Echo,Gas turbine,,Natural gas,SCR,PM2.5,6.88e-5,kg/GJ
Golf,Golf,Gas turbine,,Natural gas,Oxidation catalyst,PM2.5,1.26e-4,kg/GJ
GE2008,GE2008,Gas turbine,,Natural gas,SCR,PM2.5,2.15e-5,kg/GJ
Buick,Buick,Gas turbine,,Natural gas,None,PM2.5,2.36e-4,kg/GJ
API-4SRB,API-4SRB,Reciprocating engine,4SRB,Natural gas,NSCR,PM2.5,7.74e-4,kg/GJ
API-4SLB,API-4SLB,Reciprocating engine,4SLB,Natural gas,None,PM2.5,2.16e-3,kg/GJ
Alfa,Alfa,Reciprocating engine,4SLB,Natural gas,None,PM2.5,1.56e-3,kg/GJ
"""


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("published-pools")
    values = [*(f"{50 + number}" for number in range(338)), *MATS_BEST.split()]
    controls = ("Selective Catalytic Reduction", "Dry FGD - Spray Dryer", "None", "")
    # Two boilers to a unit, as in the docket, so that tests and sources differ in number.
    rows = [
        f"{at // 2},Plant {at // 2},VA,U1,B{at},coal - bituminous,{controls[at // 2 % 4]},{value}E-09"
        for at, value in enumerate(values)
    ]
    (folder / "mats.csv").write_text("\n".join([MATS_HEADER, *rows]))
    (folder / "cepei.csv").write_text(CEPEI)
    assert stackfactor.ingest(sorted(folder.glob("*.csv")), folder / "warehouse", layouts=LAYOUTS).ok
    return folder / "warehouse"


@pytest.fixture
def factors(warehouse, capsys):
    def run(options):
        assert main(["factors", "--warehouse", str(warehouse), "--format", "json", *options.split()]) == 0
        return json.loads(capsys.readouterr().out)

    return run


def test_the_mercury_floor_of_mats(factors):
    (floor,) = factors("--pollutant mercury --by pollutant --pool control --one-value-per test --best-performers")
    assert (floor["n"], floor["n_sources_ranked"]) == (47, 385)
    assert [floor["upl"], floor["upl_lognormal"]] == approx([4.8582e-08, 8.4826e-08], rel=0.003)


def test_cepeis_factors_need_their_controls_pooled(factors):
    options = "--pollutant PM2.5 --by source_type fuel --unit kg/GJ"
    assert [factor["n"] for factor in factors(options)] == [5, 1, 1, 2]
    turbines, engines = factors(f"{options} --pool control")
    assert (turbines["n"], engines["n"]) == (6, 3)
    assert (f"{turbines['mean']:.6f}", f"{engines['mean']:.5f}") == ("0.000101", "0.00150")
    assert "Uncontrolled (2); NSCR (1)" in engines["pooled"]
