"""The copy that the converter is given, checked first for what the converter would let pass."""

import re
import zipfile
from io import BytesIO
from pathlib import Path
from xml.etree.ElementTree import tostring

from extractors.archives import check_unpacked_size
from extractors.detect import cut_off
from extractors.options import Limits
from extractors.safe_xml import attributes, descendants, parse
from extractors.word.last_table import with_last_paragraph


def make_copy(path: Path, kind: str, folder: Path, limits: Limits) -> Path:
    """A copy in that folder of a file whose kind is doc, rtf or odt."""
    copy = folder / f"document.{kind}"
    if kind == "odt":
        _copy_odt(path, copy, limits)
    elif kind == "doc":
        copy.write_bytes(with_last_paragraph(path.read_bytes()))
    else:
        _check_rtf(data := path.read_bytes())
        copy.write_bytes(data)
    return copy


def _copy_odt(path: Path, copy: Path, limits: Limits) -> None:
    """Refuses entities, and empties hidden sections, which a .docx would show."""
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(copy, "w") as target:
        check_unpacked_size(source, limits)
        for member in source.infolist():
            content = source.read(member)
            if content and member.filename.endswith((".xml", ".rdf")):
                root = parse(BytesIO(content))
                hidden = [each for each in descendants(root, "section") if _is_hidden(attributes(each))]
                for section in hidden:
                    del section[:]
                content = tostring(root, "utf-8") if hidden else content
            target.writestr(member.filename, content)


def _is_hidden(section: dict[str, str]) -> bool:
    return section.get("display") == "none" or section.get("is-hidden") == "true"


def _check_rtf(data: bytes) -> None:
    """LibreOffice reads what there is of some cut-off files, and says nothing."""
    depth = place = 0
    token = re.compile(rb"\\bin(\d+) ?|\\[\\{}]|[{}]")
    while found := token.search(data, place):
        place = found.end() + int(found[1] or 0)
        depth += (found[0] == b"{") - (found[0] == b"}")
        if not depth:
            return
    raise cut_off("its rich text ends unfinished")
