"""Folders and zips as people have them."""

import zipfile

import pyarrow as pa
import pytest

import stackfactor
from extractors.options import Limits
from stackfactor.pipeline.discover import examine, list_files
from stackfactor.pipeline.originals import Originals
from stackfactor.pipeline.plan import plan_ingest
from stackfactor.settings import Settings
from tests.loaders.batches import load
from warehouse.reader import query

TABLE = "Test ID,Run,Pollutant,Result,Unit\n{},1,CO,4,lb/hr\n"


def write(folder, *names):
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(name)


def write_zip(path, members):
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def test_linked_folders_are_followed_once_and_loops_end(tmp_path):
    write(tmp_path, "inbox/real/a.csv", "share/2019/b.csv", "far/c.csv", "beside.csv", "wh/d.csv")
    links = {
        "inbox/alias": "inbox/real",
        "inbox/archive": "share",
        "inbox/year": "share/2019",
        "inbox/up": ".",
        "inbox/own": "wh",
        "inbox/self": "inbox/self",
        "share/2019/back": "inbox",
        "share/more": "far",
        "far/round": "share",
    }
    for link, target in links.items():
        (tmp_path / link).symlink_to(tmp_path / target)
    assert list(list_files([tmp_path / "inbox"], [tmp_path / "wh"])) == [
        ("real/a.csv", tmp_path / "inbox/real/a.csv"),
        ("archive/2019/b.csv", tmp_path / "share/2019/b.csv"),
        ("archive/more/c.csv", tmp_path / "far/c.csv"),
    ]


@pytest.mark.parametrize("separator", ["/", "\\"])
def test_a_zip_gives_what_its_folder_does(tmp_path, separator):
    wanted = ["z.csv", "site/a.csv", "site/2019/b.csv"]
    others = [".notes.csv", "site/.git/c.csv", "site/~$a.xlsx", "stackfactor.toml", "wh/parquet/manifest.json", "wh/x"]
    write(tmp_path / "folder", *wanted, *others)
    names = ["site/", "site/2019/", *others, *reversed(wanted)]
    path = write_zip(tmp_path / "a.zip", {name.replace("/", separator): name for name in names})
    assert [name for name, _ in list_files([tmp_path / "folder"], [])] == wanted
    found = examine("a.zip", path, (), lambda: tmp_path / "out", Limits())
    assert [file.name for file in found] == [f"a.zip/{name}" for name in wanted]


def test_a_damaged_member_fails_alone_and_loads_once_it_is_mended(tmp_path):
    members = {f"{name}.csv": TABLE.format(f"Test {name}") for name in "ab"}
    path, warehouse = write_zip(tmp_path / "in.zip", members), tmp_path / "wh"
    path.write_bytes(path.read_bytes().replace(b"Test a", b"Test ?"))
    assert not stackfactor.ingest(path, warehouse).ok
    bad, good = query(warehouse, "SELECT file, status, message FROM files ORDER BY file")
    assert (bad["file"], bad["status"], good["status"]) == ("in.zip/a.csv", "failed", "loaded")
    assert "damaged" in bad["message"]
    assert not plan_ingest([path], warehouse, Settings()).jobs
    assert stackfactor.ingest(write_zip(path, members), warehouse).ok
    assert query(warehouse, "SELECT status FROM files") == [{"status": "loaded"}] * 2


def test_a_member_stored_with_its_backslash_stays_the_same_file(tmp_path):
    path = write_zip(tmp_path / "in.zip", {"site\\a.csv": TABLE.format("A")})
    row = {"file": "in.zip/site\\a.csv", "path": f"{path}!/site\\a.csv", "status": "loaded", "sha256": "earlier"}
    load(tmp_path / "wh", "1", files=pa.Table.from_pylist([row]))
    (job,) = plan_ingest([path], tmp_path / "wh", Settings()).jobs
    assert job.file == row["file"]
    assert Originals(lambda: tmp_path / "out", Limits()).find(row | {"sha256": job.sha256})
