import shutil

import duckdb
import pytest

import stackfactor
from stackfactor.api import EXAMPLES

NOX = "select run, value from run_factors where test_id = 'H-3' and pollutant = 'NOx' and unit = ? order by run"


def nox(warehouse, unit):
    with duckdb.connect(warehouse / "warehouse.duckdb", read_only=True) as database:
        return dict(database.execute(NOX, [unit]).fetchall())


def test_the_demo_loads_its_scan(demo_warehouse):
    # 48.2 ppmvd at 5,210 dscfm and 4.1% O2, with 385.3 dscf to the pound-mole and an Fd of 8,710.
    pounds_per_dscf = 48.2e-6 * 46.01 / 385.3
    assert nox(demo_warehouse, "lb/hr")["1"] == pytest.approx(pounds_per_dscf * 5210 * 60, rel=2e-3)
    assert nox(demo_warehouse, "lb/MMBtu")["1"] == pytest.approx(pounds_per_dscf * 8710 * 20.9 / 16.8, rel=2e-3)


def test_a_scan_is_processed_again_without_its_source(tmp_path):
    (inbox := tmp_path / "inbox").mkdir()
    scan = shutil.copy(EXAMPLES / "heater_scan.tif", inbox)
    assert stackfactor.ingest([inbox], tmp_path / "warehouse").ok
    before = nox(tmp_path / "warehouse", "lb/MMBtu")
    shutil.move(scan, tmp_path)
    assert stackfactor.ingest([inbox], tmp_path / "warehouse", reference_o2=7).ok
    assert len(before) == len(nox(tmp_path / "warehouse", "ppmvd @ 7% O2")) == 3
    assert nox(tmp_path / "warehouse", "lb/MMBtu") == before
