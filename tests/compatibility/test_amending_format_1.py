"""The first release's warehouse takes an amendment, and keeps it when a newer reader reads the file again."""

import zipfile

import stackfactor
from stackfactor.pipeline import fingerprints, process, staleness
from stackfactor.pipeline.fingerprints import READER_VERSION
from tests.compatibility.test_format_1 import PER_PPM, SAMPLE, assert_holds, expected


def test_an_amendment_joins_its_corrections_and_ratings_and_outlasts_an_upgrade(tmp_path, monkeypatch):
    with zipfile.ZipFile(SAMPLE / "warehouse.zip") as archive:
        archive.extractall(tmp_path)
    warehouse = tmp_path / "warehouse"
    outcome = stackfactor.amend(warehouse, "B-1", void_runs=1, reason="Leak check failed")
    assert [row["state"] for row in outcome.stored] == ["applies"] and not outcome.lapsed

    for module in (process, fingerprints, staleness):
        monkeypatch.setattr(module, "READER_VERSION", READER_VERSION + 1)
    stackfactor.ingest([], warehouse, reread=True, workers=1)
    versions = stackfactor.sql("SELECT reader_version FROM files WHERE file = 'runs.csv'", warehouse)
    assert list(versions["reader_version"]) == [READER_VERSION + 1]
    two_runs = {("B-1", "NOx"): (100 + 110) / 2 * 46.01 * PER_PPM, ("B-1", "CO"): (50 + 15) / 2 * 28.01 * PER_PPM}
    assert_holds(warehouse, expected(15) | two_runs)
