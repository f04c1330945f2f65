# ruff: noqa: E501
import json
from pathlib import Path
from textwrap import dedent

import pytest

import stackfactor
from stackfactor.cli import main

# All made up.
RECORDS = {
    "engines.csv": """
        Test,Facility,Source type,Engine family,Fuel,Control device,Run,O2 (%),NOx (ppmvd),Benzene (ppbvd),THC (ppmvd as propane)
        E1,Alder,Engine,4SLB,Natural gas,None,1,9.1,100,<40,100
        E1,Alder,Engine,4SLB,Natural gas,None,2,9.1,120,<60,100
        E2,Birch,Engine,4SLB,Natural gas,None,1,9.1,200,100,50
        E2,Birch,Engine,4SLB,Natural gas,None,2,9.1,200,<40,>60
    """,
    "catalysts.csv": """
        Test,Source type,Engine family,Fuel,Control device,Rating,Run,CO inlet (lb/MMBtu),CO outlet (lb/MMBtu)
        K1,Engine,4SRB,Natural gas,NSCR,A,1,2.0,0.2
        K2,Engine,4SRB,Natural gas,NSCR,B,1,4.0,0.16
        K3,Engine,4SRB,Natural gas,NSCR,D,1,3.0,1.5
    """,
    "racks.csv": """
        Test,Source type,Control device,Run,MTBE inlet (lb/hr),MTBE outlet (lb/hr)
        R1,Loading rack,Carbon adsorber,1,100,0.348
        R2,Loading rack,Thermal oxidizer,1,50,0.5
        R3,Loading rack,Flare,1,80,2.4
    """,
    "species.csv": """
        Test,Source type,Fuel,Run,O2 (%),Standard temperature (F),Organic carbon (mg/dscm),Elemental carbon (mg/dscm),Nitrate (mg/dscm),PM2.5 (mg/dscm)
        P1,Boiler,Natural gas,1,3,60,6,2,2,12.5
        P2,Boiler,Natural gas,1,3,60,3,1,<1,5
        P3,Boiler,Natural gas,1,3,60,3,,1,5
    """,
    "sheet.csv": """
        Manufacturer,Example Motors
        Model,X12
        Fuel,Diesel

        RATED SPEED NOMINAL DATA: 1800 RPM
        PERCENT LOAD,,%,100,50
        ENGINE POWER,,BHP,1000,500
        TOTAL NOX (AS NO2),,LB/HR,12,4
    """,
}


@pytest.fixture(scope="session")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("summaries")
    for name, text in RECORDS.items():
        (folder / name).write_text(dedent(text).strip() + "\n")
    assert stackfactor.ingest([folder / name for name in RECORDS], folder / "warehouse").ok
    assert set(stackfactor.sql("SELECT status FROM files", folder / "warehouse")["status"]) == {"loaded"}
    return folder / "warehouse"


@pytest.fixture(scope="session")
def examples():
    return Path(__file__).parents[3] / "docs" / "examples"


@pytest.fixture
def write(tmp_path):
    def save(name, text):
        (tmp_path / name).write_text("\n".join(line.strip() for line in text.strip().splitlines()) + "\n")
        return tmp_path / name

    return save


class Command:
    """Runs a command. `notes` holds what it said on standard error."""

    def __init__(self, capsys):
        self.capsys, self.notes = capsys, ""

    def text(self, *arguments, code=0):
        found = main(list(map(str, arguments)))
        out, self.notes = self.capsys.readouterr()
        assert found == code, self.notes
        return out

    def rows(self, *arguments):
        return json.loads(self.text(*arguments, "--format", "json"))

    def refusal(self, *arguments, code=2):
        assert not self.text(*arguments, code=code)
        return self.notes


@pytest.fixture
def cli(capsys, monkeypatch):
    monkeypatch.delenv("STACKFACTOR_WAREHOUSE", raising=False)
    return Command(capsys)
