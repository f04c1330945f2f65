from email.message import EmailMessage

import pytest

from extractors.archives import unpack
from extractors.detect import detect_format
from extractors.options import Limits
from tests.extractors.test_archives import zipped
from warehouse.errors import FileError


def mail(attachments):
    message = EmailMessage()
    message["From"], message["Subject"] = "lab@example.com", "Results"
    message.set_content("See attached.")
    for name, content in attachments.items():
        kind = {"maintype": "application", "subtype": "octet-stream"} if isinstance(content, bytes) else {}
        message.add_attachment(content, filename=name, **kind)
    return message


def unpacked(tmp_path, data, **limits):
    (tmp_path / "a.eml").write_bytes(data)
    return {name: path.read_bytes() for name, path in unpack(tmp_path / "a.eml", tmp_path / "out", Limits(**limits))}


def test_attachments_are_members_through_zips_and_forwarded_mails(tmp_path):
    data = bytes(mail({"../µ.csv": b"1", "in.zip": zipped({"b.csv": "2"}), "fw.eml": mail({"c.csv": b"3"})}))
    assert unpacked(tmp_path, data) == {"../µ.csv": b"1", "in.zip/b.csv": b"2", "fw.eml/c.csv": b"3"}
    with pytest.raises(FileError, match="archive_depth"):
        unpacked(tmp_path, data, archive_depth=1)


def test_a_table_in_the_message_is_a_member(tmp_path):
    message = mail({})
    message.add_alternative("<table><tr><td>µg</table>", subtype="html", charset="latin-1")
    assert "µg" in unpacked(tmp_path, bytes(message))["message.html"].decode()


def test_large_cut_off_and_empty_mails_are_refused(tmp_path):
    data = bytes(mail({"a.csv": b"0" * 1_100_000}))
    with pytest.raises(FileError, match="unpacked_megabytes"):
        unpacked(tmp_path, data, unpacked_megabytes=1)
    with pytest.raises(FileError, match="cut off"):
        unpacked(tmp_path, data[:5000])
    message = mail({})
    message.add_alternative("<p>Hello</p>", subtype="html")
    with pytest.raises(FileError, match="no attachment"):
        unpacked(tmp_path, bytes(message))
    assert not list((tmp_path / "out").iterdir())


def test_a_typed_memo_is_no_mail(tmp_path):
    (tmp_path / "memo.txt").write_text("From: Lab\nTo: Plant\nSubject: Results\n\nNOx was 3 ppm.\n")
    assert detect_format(tmp_path / "memo.txt") == "delimited"
