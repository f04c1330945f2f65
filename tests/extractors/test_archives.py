import io
import random
import struct
import zipfile
import zlib

import inflate64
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
    assert "damaged" in dict(unpacked(tmp_path, data))["a.csv"].error
    data[data.index(b"PK\1\2") + 8] |= 1
    with pytest.raises(FileError, match="password-protected"):
        unpacked(tmp_path, data)


def declaring(data, name, offset, layout, *values):
    """The zip with a field of this member's entry in the table of contents overwritten."""
    data = bytearray(data)
    struct.pack_into(layout, data, data.rindex(name.encode()) - 46 + offset, *values)
    return data


def deflate64_zip(content, size=None, checksum=None):
    deflater, data = inflate64.Deflater(), io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr("a.csv", deflater.deflate(content) + deflater.flush())
        member = archive.getinfo("a.csv")
        member.compress_type, member.file_size, member.CRC = 9, size or len(content), checksum or zlib.crc32(content)
    return data.getvalue()


@pytest.mark.parametrize("size", [0, 1, 1024, 50_000])
def test_deflate64_is_read(tmp_path, size):
    # The largest repeats itself from farther back than plain Deflate can reach.
    content = random.Random(size).randbytes(size) * 3
    assert dict(unpacked(tmp_path, deflate64_zip(content)))["a.csv"].read_bytes() == content


def test_deflate64_keeps_to_its_size_its_checksum_and_the_limit(tmp_path):
    content = b"0" * 2_000_000
    assert "declared size" in dict(unpacked(tmp_path, deflate64_zip(content, size=10)))["a.csv"].error
    assert "checksum" in dict(unpacked(tmp_path, deflate64_zip(content, checksum=1)))["a.csv"].error
    with pytest.raises(FileError, match="unpacked_megabytes"):
        unpacked(tmp_path, deflate64_zip(content), unpacked_megabytes=1)
    assert not list((tmp_path / "out").glob("*/*"))


@pytest.mark.parametrize(
    ("offset", "value", "cause"), [(8, 1, "password"), (10, 98, "method"), (16, 0, "damaged"), (42, 3, "damaged")]
)
def test_an_unreadable_member_loses_no_other(tmp_path, offset, value, cause):
    data = zipped({"a.csv": "1", "bad.csv": "2", "c.csv": "3"})
    members = dict(unpacked(tmp_path, declaring(data, "bad.csv", offset, "<H", value)))
    assert cause in members.pop("bad.csv").error
    assert {name: path.read_text() for name, path in members.items()} == {"a.csv": "1", "c.csv": "3"}


def test_an_unreadable_inner_zip_loses_no_other(tmp_path):
    locked = declaring(zipped({"b.csv": "2"}), "b.csv", 8, "<H", 1)
    members = dict(unpacked(tmp_path, zipped({"locked.zip": bytes(locked), "c.csv": "3"})))
    assert "password" in members["locked.zip"].error
    assert members["c.csv"].read_text() == "3"
