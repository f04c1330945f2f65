import pytest

import stackfactor


class Desk:
    """A folder of files, and the warehouse that they go into."""

    def __init__(self, folder):
        self.folder, self.warehouse = folder / "in", folder / "wh"
        self.folder.mkdir()

    def add(self, **texts):
        for name, text in texts.items():
            (self.folder / f"{name}.csv").write_text(text, encoding="utf-8")
        stackfactor.ingest(self.folder, warehouse=self.warehouse, workers=1)

    def ask(self, query):
        from warehouse import reader

        return [tuple(row.values()) for row in reader.query(self.warehouse, query)]

    def status(self, file):
        return dict(self.ask("SELECT file, status FROM files"))[file]

    def factors(self, unit):
        rows = self.ask(f"SELECT file, pollutant, value FROM test_factors WHERE unit = '{unit}'")
        return {(file, pollutant): value for file, pollutant, value in rows}

    def force_and_rebuild(self):
        from stackfactor.cli import main

        stackfactor.ingest(self.folder, warehouse=self.warehouse, force=True, workers=1)
        (self.warehouse / "warehouse.duckdb").unlink()
        assert main(["rebuild", "--warehouse", str(self.warehouse)]) == 0


@pytest.fixture
def desk(tmp_path):
    return Desk(tmp_path)
