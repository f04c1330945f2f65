"""What the styles of an .xlsx workbook say about a cell's text."""

from xml.etree.ElementTree import Element

from extractors.safe_xml import children, descendants, local, unescape
from extractors.sheets.conditions import Effect
from extractors.sheets.fonts import PLAIN, Font, Piece, symbol_font
from extractors.sheets.numbers import BUILT_IN_FORMATS


class Styles:
    """By a cell's `s`: its number format and, unless plain, its font. By a rule's `dxfId`: its effect."""

    def __init__(self, root: Element) -> None:
        codes = BUILT_IN_FORMATS | {
            int(entry.attrib["numFmtId"]): entry.get("formatCode", "General") for entry in _listed(root, "numFmts")
        }
        fonts = dict(enumerate(_font(font) for group in children(root, "fonts") for font in children(group, "font")))
        used = [style for group in children(root, "cellXfs") for style in descendants(group, "xf")]
        self.formats = {str(at): codes.get(int(style.get("numFmtId", 0)), "General") for at, style in enumerate(used)}
        self.fonts = {
            str(at): font
            for at, style in enumerate(used)
            if (font := fonts.get(int(style.get("fontId", 0)), PLAIN)) != PLAIN
        }
        self.effects = [effect_of(style) for style in _listed(root, "dxfs")]


def effect_of(style: Element) -> Effect:
    """Of a `dxf`, the style that a conditional format lays over a cell."""
    codes = [
        entry.get("formatCode") or BUILT_IN_FORMATS.get(int(entry.get("numFmtId", 0)), "General")
        for entry in children(style, "numFmt")
    ]
    return Effect(codes[0] if codes else None, any(_font(font).is_struck for font in children(style, "font")))


def pieces_of(item: Element, own: Font) -> list[Piece]:
    """The runs of a string. One that names no font has the cell's own."""
    pieces = []
    for child in item:
        if local(child.tag) == "t":
            pieces.append((unescape(child.text or ""), own))
        elif local(child.tag) == "r":
            font = next(map(_font, children(child, "rPr")), own)
            pieces += [(unescape(text.text or ""), font) for text in children(child, "t")]
    return pieces


def _listed(root: Element, name: str) -> list[Element]:
    return [entry for group in children(root, name) for entry in group]


def _font(element: Element) -> Font:
    facts = {local(child.tag): child.get("val", "1") for child in element}
    return Font(
        facts.get("strike") in ("1", "true"),
        facts.get("vertAlign") == "superscript",
        symbol_font(facts.get("name") or facts.get("rFont", "")),
    )
