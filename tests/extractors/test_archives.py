import io
import zipfile

import pytest

from extractors.archives import unpack
from extractors.options import Limits
from tests.builders.sheets import write_workbook
from warehouse.errors import FileError


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def unpacked(tmp_path, data, **limits):
    (tmp_path / "a.zip").write_bytes(data)
    return unpack(tmp_path / "a.zip", tmp_path / "out", Limits(**limits))


def test_names_stay_data_and_workbooks_stay_whole(tmp_path):
    plain = {"../up.csv": b"1", "/top.csv": b"2", "b.xlsx": write_workbook(tmp_path / "b.xlsx", {"s": []}).read_bytes()}
    members = unpacked(tmp_path, zipped({**plain, "d/": "", "__MACOSX/._b": "x", "in.zip": zipped({"c.csv": "3"})}))
    assert {name: path.read_bytes() for name, path in members} == {**plain, "in.zip/c.csv": b"3"}
    assert all(path.resolve().is_relative_to(tmp_path / "out") for _, path in members)
    assert [path.suffix for _, path in members] == [".csv", ".csv", ".xlsx", ".csv"]


def test_limits_count_nested_archives_and_leave_nothing(tmp_path):
    inner = zipped({"a.csv": "0" * 600_000})
    data = zipped({"1.zip": inner, "2.zip": inner})
    assert len(unpacked(tmp_path, data, archive_depth=2)) == 2
    for limit in ("archive_depth", "unpacked_megabytes"):
        with pytest.raises(FileError, match=limit):
            unpacked(tmp_path, data, **{limit: 1})
    assert len(list((tmp_path / "out").iterdir())) == 1


def test_encrypted_and_damaged_archives(tmp_path):
    data = bytearray(zipped({"a.csv": "a,b\n1,2\n"}))
    data[37] ^= 0xFF
    with pytest.raises(FileError, match="damaged"):
        unpacked(tmp_path, data)
    data[data.index(b"PK\1\2") + 8] |= 1
    with pytest.raises(FileError, match="password-protected"):
        unpacked(tmp_path, data)
