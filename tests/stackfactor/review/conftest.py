import shutil

import openpyxl
import pytest

import stackfactor
from stackfactor.cli import main

HEADER = "Test ID,Facility,Fuel,Run,Pollutant,Concentration,Unit,O2 (%)"
FILES = {
    "runs.csv": [
        HEADER,
        *(f"31.1,=1+1,Natural gas,{run},{name},100,ppmvd,10" for run in (1, 2, 3) for name in ("NOx", "CO")),
        "31.10,<script>,Natural gas,1,NOx,100,ppmvd,10",
        "31.10,<script>,Natural gas,1,CO,50,ppmvd,10",
        "31.10,<script>,Natural gas,2,NOx,100,ppmvd,100",
        "31.10,<script>,Natural gas,2,CO,50,ppmvd,100",
        "A,Plant,Natural gas,1,NOx,100,ppmvd,10",
        "A,Plant,Natural gas,2,NOx,=1+1<b>_x0041_\x1b,ppmvd,10",
        "B,Plant,Natural gas,1,NOx,100,,10",
    ],
    "wide.csv": [
        "Test ID,Run,NOx (lb/hr),NOx (kg/hr),CO (lb/hr)",
        "R,1,10.0,7.00,3.0",
        "R,2,10.0,4.54,3.0",
        "R,3,10.0,4.54,30.0",
    ],
}


@pytest.fixture(scope="package")
def ingested(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    (folder / "in").mkdir()
    for name, lines in FILES.items():
        (folder / "in" / name).write_text("\n".join(lines) + "\n")
    assert stackfactor.ingest(folder / "in", folder / "warehouse").ok
    return folder


class Desk:
    """A warehouse of its own, driven through the command line."""

    def __init__(self, ingested, folder, capsys):
        self.inputs, self.folder, self.capsys = ingested / "in", folder, capsys
        self.warehouse = shutil.copytree(ingested / "warehouse", folder / "warehouse")
        self.exports = 0

    def review(self, *arguments, code=0):
        found = main(["review", "--warehouse", str(self.warehouse), *map(str, arguments)])
        printed = "".join(self.capsys.readouterr())
        assert found == code, printed
        return printed

    def export(self, *arguments):
        self.exports += 1
        self.review("--export", self.folder / f"out{self.exports}", *arguments)
        return self.folder / f"out{self.exports}" / "review.xlsx"

    def fill(self, path, where, **values):
        """Fill in the rows that match, as a person would, and return their numbers."""
        book = openpyxl.load_workbook(path)
        header, *rows = book.active.iter_rows()
        rows = [dict(zip((cell.value for cell in header), row, strict=True)) for row in rows]
        rows = [row for row in rows if all(row[name].value == value for name, value in where.items())]
        assert rows
        for row in rows:
            for name, value in ({"author": "QA", "reason": "field sheet"} | values).items():
                row[name].value = value
        book.save(path)
        return [row["item"].row for row in rows]

    def rows(self, query):
        return stackfactor.sql(query, self.warehouse).to_dict("records")

    def factor(self, test, pollutant, unit):
        where = f"test_id = '{test}' AND pollutant = '{pollutant}' AND unit = '{unit}'"
        return next((row["value"] for row in self.rows(f"FROM test_factors WHERE {where} AND value IS NOT NULL")), None)


@pytest.fixture
def desk(ingested, tmp_path, capsys):
    return Desk(ingested, tmp_path, capsys)
