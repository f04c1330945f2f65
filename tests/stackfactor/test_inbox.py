import io
import shutil
import unicodedata
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import PureWindowsPath

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import stackfactor
from extractors.options import Limits
from stackfactor.pipeline import inbox
from stackfactor.pipeline.inbox import Upload, add_files, folded, safe_name
from stackfactor.settings import Settings
from warehouse.errors import FileError


def runs(test, ppm):
    return f"Test ID,Fuel,Run,NOx (ppmvd),O2 (%)\n{test},Natural gas,1,{ppm},10\n".encode()


def zipped(members):
    archive = io.BytesIO()
    with zipfile.ZipFile(archive, "w", zipfile.ZIP_DEFLATED) as writer:
        for name, content in members.items():
            writer.writestr(name, content)
    return archive.getvalue()


def held(warehouse):
    return {path.name: path.read_bytes() for path in (warehouse / "inbox").iterdir()}


@pytest.fixture
def keep(tmp_path, monkeypatch):
    """Add files without the ingest, which is slow and does not choose names."""
    monkeypatch.setattr(inbox, "run_ingest", lambda *_, **__: None)
    return lambda *files, **more: add_files(tmp_path, [Upload(*file) for file in files], Settings(), **more)


@pytest.mark.parametrize(
    ("given_name", "kept"),
    [
        ("Kiln 2 (µg).pdf", "Kiln 2 (µg).pdf"),
        ("../../warehouse.duckdb", "warehouse.duckdb"),
        ("..\\..\\a.csv", "a.csv"),
        ("/srv/a.csv", "a.csv"),
        ("C:a.csv", "C_a.csv"),
        ("a.csv:stream", "a.csv_stream"),
        ("a.csv. . ", "a.csv"),
        (".lock", "lock"),
        ("NUL", "_NUL"),
        ("com1 .tar.gz", "_com1 .tar.gz"),
        ("LPT².csv", "_LPT².csv"),
        ("control.csv", "control.csv"),
        ("a\0\n\u202e.csv", "a.csv"),
        ("e\u0301.csv", "\xe9.csv"),
    ],
)
def test_a_name_is_made_one_ordinary_file(given_name, kept):
    assert safe_name(given_name) == kept


@pytest.mark.parametrize("name", ["", "..", "a/", " . ", "~$book.xlsx", "._a.pdf", "StackFactor.toml", "é" * 121])
def test_a_name_that_cannot_be_kept_is_refused_with_the_fix(name):
    with pytest.raises(FileError, match=r"(?i)add (it again|the document)"):
        safe_name(name)


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.sampled_from([*"./\\: \0a", "..", "con", "\u0301", "\ud800"]) | st.text(max_size=3)).map("".join))
def test_no_name_leaves_the_inbox(given_name):
    try:
        name = safe_name(given_name)
    except FileError:
        return
    assert PureWindowsPath("D:/inbox", name).parts == ("D:\\", "inbox", name)
    assert name[0] != "." and name[-1] not in ". " and b"\0" not in name.encode()
    assert folded(unicodedata.normalize("NFD", name)) == folded(name)


@pytest.mark.parametrize("other", ["Réi.csv", "RÉI.CSV", "Re\u0301i.csv", "Réi.csv.", "x/Réi.csv", "Réı.csv"])
def test_no_spelling_of_a_name_replaces_a_file_unasked(keep, tmp_path, other):
    keep(("Réi.csv", b"first"))
    assert keep((other, b"second")).clashes == [Upload(other, b"second")]
    assert not keep((other, b"first")).clashes
    assert held(tmp_path) == {"Réi.csv": b"first"}
    keep((other, b"second"), on_clash="replace")
    assert held(tmp_path) == {"Réi.csv": b"second"}


def test_keeping_both_numbers_each_new_file_once(keep, tmp_path):
    keep(("a.csv", b"1"), ("a.csv", b"2"), ("a.csv", b"3"), ("a.csv", b"2"), on_clash="keep both")
    assert held(tmp_path) == {"a.csv": b"1", "a (2).csv": b"2", "a (3).csv": b"3"}


def test_replacing_spares_a_file_of_the_same_drop_and_the_target_of_a_link(keep, tmp_path):
    assert keep(("a.csv", b"1"), ("a.csv", b"2"), on_clash="replace").clashes == [Upload("a.csv", b"2")]
    (tmp_path / "inbox/link.csv").symlink_to(tmp_path / "outside")
    assert keep(("link.csv", b"3"), on_clash="replace").clashes
    assert not (tmp_path / "outside").exists()


def test_of_people_who_add_one_name_at_once_all_but_one_are_asked(keep, tmp_path):
    with ThreadPoolExecutor(6) as pool:
        deliveries = list(pool.map(lambda number: keep(("a.csv", bytes([number]))), range(6)))
    (winner,) = [number for number, delivery in enumerate(deliveries) if not delivery.clashes]
    assert held(tmp_path) == {"a.csv": bytes([winner])}


def test_uploads_are_ingested_under_the_limits_and_come_back_with_a_backup(tmp_path):
    warehouse, limited = tmp_path / "warehouse", Settings(limits=Limits(file_megabytes=0.01, unpacked_megabytes=0.1))
    uploads = [
        Upload("a.csv", runs("A", 100)),
        Upload("year.zip", zipped({"b.csv": runs("B", 200)})),
        Upload("swollen.zip", zipped({"c.csv": b"0" * 1_000_000})),
        Upload("large.csv", b"0" * 20_000),
    ]
    delivery = add_files(warehouse, uploads, limited)
    statuses = {row["file"]: row["status"] for row in delivery.ingest.files}
    assert statuses == {"a.csv": "loaded", "year.zip/b.csv": "loaded", "swollen.zip": "failed"}
    assert "unpacked_megabytes" in delivery.ingest.problems[0]["message"]
    assert [(name, "file_megabytes" in why) for name, why in delivery.refused] == [("large.csv", True)]
    assert set(held(warehouse)) == {"a.csv", "year.zip", "swollen.zip"}

    restored = shutil.move(warehouse, tmp_path / "restored")
    add_files(restored, [Upload("A.CSV", runs("A", 300))], limited, "replace")
    found = stackfactor.sql("SELECT file, value FROM test_factors WHERE unit = 'lb/MMBtu' ORDER BY file", restored)
    per_ppm = 1e-6 * 46.01 / 385.5 * 8710 * 20.9 / 10.9  # Method 19
    assert list(found["file"]) == ["a.csv", "year.zip/b.csv"]
    assert list(found["value"]) == pytest.approx([300 * per_ppm, 200 * per_ppm], rel=1e-3)
