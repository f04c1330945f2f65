"""The parts of a .docx: its body, footnotes, and page headers and footers."""

import posixpath
import zipfile
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element

from extractors.archives import check_unpacked_size
from extractors.options import Limits
from extractors.safe_xml import attributes, descendants, local, parse
from extractors.word.markup import MarkupReader
from extractors.word.model import Block, Document, Paragraph, Run
from extractors.word.styles import Numbering, Styles, twips, value

USUAL_MAIN_PART = "word/document.xml"
USUAL_TAB_STOP = 720  # twips


def read_document(path: Path, limits: Limits) -> Document:
    with zipfile.ZipFile(path) as archive:
        check_unpacked_size(archive, limits)
        package = _Package(archive)
        default_stop = twips(value(package.part("settings"), "defaultTabStop")) or USUAL_TAB_STOP
        reader = MarkupReader(Styles(package.part("styles")), Numbering(package.part("numbering")), default_stop)
        reader.comments = _comments(package)
        root = package.parse(package.main)
        body = reader.blocks(root)
        notes = [f"{what} are not read: it has {count:,}." for what, count in reader.unread.items()]
        return Document(body, _footnotes(package, reader), _page_heads(package, reader, root), notes)


class _Package:
    def __init__(self, archive: zipfile.ZipFile) -> None:
        self.archive = archive
        self.names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
        self.main = next((to for kind, to in self._links("").values() if kind == "officeDocument"), USUAL_MAIN_PART)
        self.links = self._links(self.main)

    def _links(self, name: str) -> dict[str, tuple[str, str]]:
        """The kind and name of each part that this one refers to. Nothing outside the file is followed."""
        folder, last = posixpath.split(name)
        listing = posixpath.join(folder, "_rels", f"{last}.rels")
        links = {}
        for facts in map(attributes, self.parse(listing) if listing in self.names else ()):
            if facts.get("TargetMode") != "External":
                target = posixpath.normpath(posixpath.join("/", folder, facts["Target"])).lstrip("/").lower()
                links[facts["Id"]] = facts["Type"].rpartition("/")[2], target
        return links

    def parse(self, name: str) -> Element:
        if name not in self.names:
            raise ValueError(f"its part {name} is missing")
        with self.archive.open(self.names[name]) as source:
            return parse(source)

    def part(self, kind: str) -> Element | None:
        return next((self.parse(to) for own, to in self.links.values() if own == kind and to in self.names), None)


def _comments(package: _Package) -> dict[str | None, str]:
    part = package.part("comments")
    return {
        attributes(comment).get("id"): "\n".join(
            "".join(text.text or "" for text in descendants(line, "t")) for line in descendants(comment, "p")
        )
        for comment in (() if part is None else part)
    }


def _footnotes(package: _Package, reader: MarkupReader) -> list[Paragraph]:
    """Those that the body refers to, each after its mark."""
    parts = [part for kind in ("footnotes", "endnotes") if (part := package.part(kind)) is not None]
    found = {(local(note.tag), attributes(note).get("id")): note for part in parts for note in part}
    paragraphs: list[Paragraph] = []
    for key, mark in list(reader.references.items()):
        if key in found and (own := list(_paragraphs(reader.blocks(found[key])))):
            own[0].runs.insert(0, Run(f"{mark} "))
            paragraphs += own
    return paragraphs


def _page_heads(package: _Package, reader: MarkupReader, root: Element) -> list[Paragraph]:
    references = [*descendants(root, "headerReference"), *descendants(root, "footerReference")]
    names = [link[1] for each in references if (link := package.links.get(attributes(each).get("id", "")))]
    distinct: dict[str, Paragraph] = {}
    for name in dict.fromkeys(names):
        for paragraph in _paragraphs(reader.blocks(package.parse(name))):
            distinct.setdefault(paragraph.text, paragraph)
    return list(distinct.values())


def _paragraphs(blocks: list[Block]) -> Iterator[Paragraph]:
    """With each row of a table as one paragraph, and tabs between its cells."""
    for block in blocks:
        if isinstance(block, Paragraph):
            yield block
            continue
        for row in block.rows:
            parts = [paragraph for cell in row for paragraph in _paragraphs(cell.blocks)]
            yield Paragraph([run for paragraph in parts for run in (*paragraph.runs, Run("\t"))])
