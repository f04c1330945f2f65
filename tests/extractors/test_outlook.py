import pytest
from compressed_rtf import compress
from msgforge import Message
from msgforge._builder import _OleWriter

from extractors import extract
from extractors.archives import unpack
from extractors.options import Limits
from tests.extractors.test_archives import zipped
from warehouse.errors import FileError


def unpacked(tmp_path, data, **limits):
    (tmp_path / "a.msg").write_bytes(data)
    return dict(unpack(tmp_path / "a.msg", tmp_path / "out", Limits(**limits)))


def compound(tree):
    """A mail from its streams, for what msgforge does not write."""
    writer = _OleWriter()

    def add(parent, entries):
        for name, content in {"__properties_version1.0": bytes(8), **entries}.items():
            if isinstance(content, dict):
                add(writer.add_storage(parent, name), content)
            else:
                writer.add_stream(parent, name, content)

    add(writer.root, tree)
    return writer.build()


def test_attachments_are_members_and_logos_are_not(tmp_path):
    message = Message(subject="Results", html_body='<p>See attached. <img src="cid:logo"></p>')
    message.attach_bytes("µ.csv", b"1").attach_bytes("in.zip", zipped({"b.csv": "2"}))
    message.attach_bytes("logo.png", b"png", content_id="logo")
    found = unpacked(tmp_path, message.as_bytes())
    assert {name: path.read_bytes() for name, path in found.items()} == {"µ.csv": b"1", "in.zip/b.csv": b"2"}


def test_a_table_in_the_message_is_read(tmp_path):
    message = Message(html_body="<table><tr><td>Lead {total}</td><td>≤0.4 µg</td></tr></table>")
    [grid] = extract(unpacked(tmp_path, message.as_bytes())["message.html"])
    assert grid.rows() == [["Lead {total}", "≤0.4 µg"]]


def test_what_only_rtf_readers_see_is_left_out(tmp_path):
    rtf = (
        rb"{\rtf1\ansi\ansicpg1252\fromhtml1{\fonttbl{\f0 Arial;}}{\*\htmltag64 <table><tr><td>}\htmlrtf {\b 9"
        rb"\htmlrtf0 4 \'b5g\htmlrtf }\htmlrtf0 {\*\htmltag72 </td></tr></table>}}"
    )
    [grid] = extract(unpacked(tmp_path, compound({"__substg1.0_10090102": compress(rtf)}))["message.html"])
    assert grid.rows() == [["4 µg"]]


def test_a_forwarded_mail_counts_towards_the_depth(tmp_path):
    inner = {
        "__substg1.0_10130102": b"<table><tr><td>1</td></tr></table>",
        "__attach_version1.0_#00000000": {"__substg1.0_3704001E": b"c.csv\0", "__substg1.0_37010102": b"3"},
    }
    attached = {"__substg1.0_3001001F": "FW".encode("utf-16-le"), "__substg1.0_3701000D": inner}
    data = compound({"__attach_version1.0_#00000000": attached})
    assert set(unpacked(tmp_path, data)) == {"FW.msg/message.html", "FW.msg/c.csv"}
    with pytest.raises(FileError, match="archive_depth"):
        unpacked(tmp_path, data, archive_depth=1)


def test_large_cut_off_and_empty_mails_are_refused(tmp_path):
    data = Message().attach_bytes("a.csv", b"0" * 1_100_000).as_bytes()
    with pytest.raises(FileError, match="unpacked_megabytes"):
        unpacked(tmp_path, data, unpacked_megabytes=1)
    with pytest.raises(FileError, match=r"cut off|damaged"):
        unpacked(tmp_path, data[:600_000])
    with pytest.raises(FileError, match="no attachment"):
        unpacked(tmp_path, Message(text_body="Hello").as_bytes())
