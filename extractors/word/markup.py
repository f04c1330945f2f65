"""Word's markup to paragraphs and tables, as they read with every tracked change accepted."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import accumulate
from xml.etree.ElementTree import Element

from extractors.safe_xml import attributes, descendants, local
from extractors.word import symbols
from extractors.word.model import Block, Cell, Paragraph, Run, Table
from extractors.word.styles import (
    Numbering,
    Styles,
    child,
    first_indent,
    is_on,
    numeral,
    properties,
    tab_stops,
    twips,
    value,
)

UNSEEN = {"del", "moveFrom", "pPr", "rPr", "sdtPr", "sdtEndPr", "sectPr", "rt", "instrText", "delText"}
CHARACTERS = {"tab": "\t", "ptab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
MONOSPACED = re.compile(
    r"courier|consol|\bmono\b|typewriter|letter gothic|prestige|line ?printer|"
    r"fixed|terminal|menlo|monaco|\b(elite|pica)\b",
    re.IGNORECASE,
)
# In half points: text that is lifted this far is a superscript, and less is only an adjustment.
LEAST_RISE = 4
# In twips, for a table that does not give its columns' widths.
USUAL_COLUMN = 1000
MOST_COLUMNS = 1000
UNREAD = {
    **dict.fromkeys(("pic", "imagedata"), "Pictures"),
    **dict.fromkeys(("OLEObject", "altChunk"), "Embedded workbooks and other objects"),
}


def _shown(element: Element, *wanted: str) -> Iterator[Element]:
    """The wanted elements, through whatever wraps them: insertions, links, fields and content controls."""
    is_choice = local(element.tag) == "AlternateContent"  # the same content for newer and older programs
    for each in element[:1] if is_choice else element:
        tag = local(each.tag)
        if tag in wanted:
            yield each
        elif tag not in UNSEEN and not (
            tag == "sdt" and _is_prompt(each) and "tc" not in wanted and "tr" not in wanted
        ):
            yield from _shown(each, *wanted)


def _is_prompt(control: Element) -> bool:
    """Whether a content control shows only its "Click here to enter text"."""
    facts = properties(child(control, "sdtPr"))
    return is_on(facts, "showingPlcHdr") and "checkbox" not in facts


class MarkupReader:
    def __init__(self, styles: Styles, numbering: Numbering, default_stop: float) -> None:
        self.styles, self.numbering, self.default_stop = styles, numbering, default_stop
        self.references: dict[tuple[str, str | None], str] = {}  # each note's mark, by its kind and id
        self.comments: dict[str | None, str] = {}  # by id
        self.unread: Counter[str] = Counter()
        # For each open field, whether its text is passed over: its code, or a choice that has been given already.
        self._fields: list[bool] = []
        self._choice: str | None = None

    def blocks(self, container: Element) -> list[Block]:
        """A text box follows the paragraph that it is anchored to."""
        blocks: list[Block] = []
        carried: list[Run] = []
        for element in _shown(container, "p", "tbl", "altChunk"):
            tag = local(element.tag)
            if tag == "p":
                boxes: list[Block] = []
                paragraph = self._paragraph(element, boxes)
                paragraph.runs[:0], carried = carried, []
                mark = properties(child(element, "pPr", "rPr"))
                if mark.keys() & {"del", "moveFrom"}:
                    carried = paragraph.runs
                else:
                    blocks.append(paragraph)
                blocks += boxes
                continue
            blocks += [Paragraph(carried)] if carried else []
            carried = []
            if tag == "tbl":
                blocks.append(self._table(element))
            else:
                self.unread[UNREAD[tag]] += 1
        return [*blocks, Paragraph(carried)] if carried else blocks

    def _paragraph(self, element: Element, boxes: list[Block]) -> Paragraph:
        own = child(element, "pPr")
        layers = self.styles.of_paragraph(own)
        runs = list(self._runs(element, value(own, "pStyle"), boxes))
        mark = properties(child(own, "rPr"))
        if not (mark.keys() & {"del", "moveFrom"} or is_on(mark, "vanish")) and (label := self.numbering.label(layers)):
            runs.insert(0, Run(f"{label} "))
        return Paragraph(runs, tab_stops(layers), first_indent(layers), self.default_stop)

    def _runs(self, parent: Element, style: str | None, boxes: list[Block]) -> Iterator[Run]:
        for element in _shown(parent, "r", "sup", "den"):
            tag = local(element.tag)
            if tag != "r":  # parts of an equation
                yield Run("/" if tag == "den" else "")
                yield from (run._replace(is_raised=tag == "sup") for run in self._runs(element, style, boxes))
                continue
            facts = self.styles.of_run(child(element, "rPr"), style)
            font = facts.get("rFonts", {}).get("ascii", "")
            rise = twips(facts.get("position", {}).get("val"))
            model = Run(
                "",
                is_raised=facts.get("vertAlign", {}).get("val") == "superscript" or rise >= LEAST_RISE,
                is_struck=is_on(facts, "strike") or is_on(facts, "dstrike"),
                is_monospaced=bool(MONOSPACED.search(font)),
                font=font,
                size=10 * twips(facts.get("sz", {}).get("val")) or 200,
            )
            yield from self._contents(element, model, boxes, is_hidden=is_on(facts, "vanish"))

    def _contents(self, run: Element, model: Run, boxes: list[Block], *, is_hidden: bool) -> Iterator[Run]:
        wanted = ("t", "sym", "fldChar", "txbxContent", "footnoteReference", "endnoteReference", *CHARACTERS, *UNREAD)
        for element in _shown(run, *wanted, "commentReference"):
            tag, facts = local(element.tag), attributes(element)
            if tag == "fldChar":
                if (choice := self._field(element, facts.get("fldCharType"))) and not is_hidden:
                    yield model._replace(text=choice)
            elif is_hidden or any(self._fields):
                continue
            elif tag == "t":
                yield model._replace(text=symbols.plain_text((element.text or "").replace("\n", " "), model.font))
            elif tag == "sym":
                font, letter = facts.get("font", model.font), chr(int(facts.get("char", "20"), 16))
                yield model._replace(text=symbols.plain_text(letter, font))
            elif tag in CHARACTERS:
                yield model._replace(text=CHARACTERS[tag], is_raised=False)
            elif tag == "commentReference":
                yield Run("", comment=self.comments.get(facts.get("id"), ""))
            elif tag == "txbxContent":
                boxes += self.blocks(element)
            elif tag in UNREAD:
                self.unread[UNREAD[tag]] += 1
            else:
                yield from self._reference(tag.removesuffix("Reference"), facts)

    def _reference(self, kind: str, facts: dict[str, str]) -> Iterator[Run]:
        has_own_mark = facts.get("customMarkFollows") in ("1", "true", "on")
        number = 1 + sum(own == kind and bool(mark) for (own, _), mark in self.references.items())
        mark = "" if has_own_mark else numeral(number, "lowerRoman" if kind == "endnote" else None)
        if mark := self.references.setdefault((kind, facts.get("id")), mark):
            yield Run(mark, is_raised=True, is_reference=True)

    def _field(self, element: Element, event: str | None) -> str | None:
        """Follows a field's start, middle and end. Gives the state of a form's check box or list."""
        if event == "begin":
            self._fields.append(True)
            self._choice = _choice(child(element, "ffData"))
            return self._choice
        if self._fields and event == "separate":
            self._fields[-1] = self._choice is not None
        elif self._fields:
            self._fields.pop()
            self._choice = None
        return None

    def _table(self, element: Element) -> Table:
        grid = child(element, "tblGrid")
        widths = [twips(attributes(each).get("w")) for each in ([] if grid is None else _shown(grid, "gridCol"))]
        edges = [0, *accumulate(width or USUAL_COLUMN for width in [*widths, *[0] * MOST_COLUMNS])]
        rows = []
        for row in _shown(element, "tr"):
            own = properties(child(row, "trPr"))
            if "del" in own:
                continue
            cells: list[Cell] = []
            column = int(own.get("gridBefore", {}).get("val", 0))
            for cell in _shown(row, "tc"):
                facts = properties(child(cell, "tcPr"))
                start, column = column, column + max(1, int(facts.get("gridSpan", {}).get("val", 1)))
                if not 0 <= start < column < len(edges):
                    raise ValueError(f"a table's cell lies in column {column:,}")
                blocks = [] if "cellDel" in facts else self.blocks(cell)
                if cells and "hMerge" in facts and facts["hMerge"].get("val") != "restart":
                    cells[-1].right = edges[column]
                else:
                    continues = "vMerge" in facts and facts["vMerge"].get("val") != "restart"
                    cells.append(Cell(edges[start], edges[column], blocks, continues))
            if not _is_hidden(row, cells):
                rows.append(cells)
        return Table(rows)


def _is_hidden(row: Element, cells: list[Cell]) -> bool:
    """Whether a row has text, and none of it shows."""
    shows = any(isinstance(block, Table) or block.text.strip() for cell in cells for block in cell.blocks)
    return not shows and any((text.text or "").strip() for text in descendants(row, "t"))


def _choice(form: Element | None) -> str | None:
    if (box := child(form, "checkBox")) is not None:
        facts = properties(box)
        return symbols.CHECKED if is_on(facts, "checked" if "checked" in facts else "default") else symbols.UNCHECKED
    if (menu := child(form, "ddList")) is not None:
        entries = [attributes(entry).get("val", "") for entry in descendants(menu, "listEntry")]
        chosen = int(value(menu, "result") or value(menu, "default") or 0)
        return entries[chosen] if chosen < len(entries) else ""
    return None
