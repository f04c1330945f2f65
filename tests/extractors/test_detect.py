import random
import subprocess
import sys
import zipfile

import pytest

from extractors import extract
from extractors.clutter import is_clutter
from extractors.detect import UnsupportedFormat, detect_format
from tests.builders.sheets import write_workbook
from warehouse.errors import FileError

JUNK = random.Random(5).randbytes(3000)


@pytest.mark.parametrize(
    ("content", "kind"),
    [
        (b"\0\1\0\0Standard Jet DB\0", "access"),
        (b"\1\0\0\0" + bytes(1000) + b"Rich", "access2"),
        (b"\x77\x2c\x53\x20" + JUNK, "access2"),
        (b"w,S ratio\n1,2\n", "delimited"),
        (b"junk\n%PDF-1.4\n", "pdf"),
        (b"\x89PNG\r\n\x1a\n", "image"),
        (b"<?xml version='1.0'?><a/>", "xml"),
        (b"<0.5,<0.2\n", "delimited"),
        (b"BMW,MZ\n1,2\n", "delimited"),
        (b"a\tb\n1\t2\n", "delimited"),
    ],
)
def test_content_decides(tmp_path, content, kind):
    (tmp_path / "a.xls").write_bytes(content if kind != "delimited" else content * 2)
    assert detect_format(tmp_path / "a.xls") == kind


@pytest.mark.parametrize(
    ("name", "content", "error", "words"),
    [
        ("a.csv", b"", FileError, "empty"),
        ("a.csv", b"\xef\xbb\xbf\r\n", FileError, "empty"),
        ("a.xlsx", b"PK\3\4" + JUNK, FileError, "cut off"),
        ("a.mdb", JUNK, FileError, "named as an Access database.*binary data"),
        ("a.xlsx", b"not a workbook", FileError, "named as a workbook.*plain text"),
        ("a.pdf", b"<html><body>Not found</body></html>", FileError, "named as a PDF.*web page"),
        ("a.csv", bytes(500), FileError, "zero bytes"),
        ("a.bin", JUNK, UnsupportedFormat, "binary data"),
        ("a.exe", b"MZ\x90\0" + JUNK, UnsupportedFormat, "a program"),
        ("a.mp4", b"\0\0\0\x18ftypmp42", UnsupportedFormat, "video"),
        ("a.xml", b"<settings><a>1</a></settings>", UnsupportedFormat, "XML other than"),
    ],
)
def test_each_refusal_has_its_message(tmp_path, name, content, error, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(FileError, match=words) as caught:
        extract(tmp_path / name)
    assert caught.type is error


def test_a_slide_show_is_unsupported(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.pptx", "w") as archive:
        archive.writestr("[Content_Types].xml", "")
        archive.writestr("ppt/presentation.xml", "")
    with pytest.raises(UnsupportedFormat, match="Office file other than"):
        detect_format(tmp_path / "a.pptx")


def test_an_xlsx_with_a_password(tmp_path):
    data = bytearray(write_workbook(tmp_path / "a.xls", {"s": [[1]]}).read_bytes())
    entry = data.index("Workbook".encode("utf-16-le"))
    data[entry : entry + 66] = "EncryptedPackage".encode("utf-16-le").ljust(64, b"\0") + b"\x22\0"
    (tmp_path / "a.xlsx").write_bytes(data)
    with pytest.raises(FileError, match="password-protected"):
        detect_format(tmp_path / "a.xlsx")


def test_clutter():
    clutter = ["~$a.xlsx", "d/a.LDB", "a.laccdb", "._a.csv", "__MACOSX/a.csv", "Thumbs.db", "a.pdf.crdownload"]
    assert [name for name in [*clutter, "a.csv", "part.csv", "~a.xlsx", "a.mdb"] if is_clutter(name)] == clutter


def test_heavy_libraries_wait_until_they_are_needed(tmp_path):
    (tmp_path / "a.csv").write_text("a,b\n" + "1,2\n")
    script = (
        "import sys, pathlib, extractors; assert not {'numpy', 'pyarrow'} & set(sys.modules);"
        "extractors.extract(pathlib.Path(sys.argv[1])); assert 'pandas' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script, tmp_path / "a.csv"]).returncode == 0
