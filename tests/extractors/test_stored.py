import numpy as np
import pytest

from extractors import stored
from warehouse.errors import FileError, PassingError
from warehouse.grid import CellDetail, Grid, Span

DETAIL = CellDetail((0.1, 0.2, 1 / 3, 0.4), np.float32(0.5), ("l", "I"), "a", "faint")
GRIDS = [
    Grid.from_rows("p", "scan", [["1", None], ["µ\0\ud800", "1"]], page=2, details={(0, 0): DETAIL}, is_table=False),
    Grid.from_rows("empty", "sheet", []),
    Grid.from_rows("t", "delimited", [["a", "b", "c"]] * 3, separator=";", notes=["n"], spans=[Span(0, 0, 1, 1)]),
]


def facts(grids):
    return [vars(grid) | {"codes": (grid.codes.dtype, grid.codes.shape, grid.codes.tolist())} for grid in grids]


@pytest.mark.parametrize("grids", [GRIDS, []])
def test_nothing_is_lost(tmp_path, monkeypatch, grids):
    monkeypatch.setattr(stored, "CODES_PER_ROW", 4)
    stored.save_grids(grids, tmp_path / "a.parquet")
    assert facts(stored.load_grids(tmp_path / "a.parquet")) == facts(grids)
    assert [path.name for path in tmp_path.iterdir()] == ["a.parquet"]


def test_another_version_and_damage_are_refused(tmp_path, monkeypatch):
    path = tmp_path / "a.parquet"
    stored.save_grids(GRIDS, path)
    monkeypatch.setattr(stored, "VERSION", 0)
    with pytest.raises(FileError, match="version"):
        stored.load_grids(path)
    data = path.read_bytes()
    path.write_bytes(data[:100] + b"xx" + data[102:])
    with pytest.raises(FileError, match="damaged"):
        stored.load_grids(path)


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def full_disk(*_, **__):
        raise OSError(28, "No space left on device")

    stored.save_grids(GRIDS, tmp_path / "a.parquet")
    monkeypatch.setattr(stored.pq.ParquetWriter, "write_table", full_disk)
    with pytest.raises(PassingError, match="No space"):
        stored.save_grids([], tmp_path / "a.parquet")
    assert [len(stored.load_grids(path)) for path in tmp_path.iterdir()] == [3]
