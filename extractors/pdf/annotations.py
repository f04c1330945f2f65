"""What is shown over a page's content: form fields, typed notes, stamps and pen marks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import pdfplumber.page
from pdfminer.pdftypes import PDFStream, dict_value, list_value, resolve1
from pdfminer.psparser import LIT, literal_name
from pdfminer.utils import MATRIX_IDENTITY, Matrix, Rect, apply_matrix_rect, decode_text, mult_matrix

# Highlights, underlines, links and pop-up notes neither add text to the page nor withdraw any.
SHOWN = ("Widget", "FreeText", "Stamp", "Square", "Line", "PolyLine", "Ink", "StrikeOut")
COMMENTED = ("Text", "Highlight", "Underline", "Squiggly", "Caret", "Circle", "Square")
# Bits of an annotation's flags (Hidden, NoView) and of a field's (Password).
NOT_SHOWN = 2 | 32
PASSWORD = 1 << 13
# In points, for text that comes without a drawing of its own.
TYPE_SIZE, INSET = 9.0, 2.0
# In ems: a wide guess at a letter, so that the text stays in its box.
LETTER_WIDTH = 0.56
# A field's ancestors are followed no further, as a damaged file may have them in a ring.
DEEPEST_FIELD = 32

_FONT = {"Subtype": LIT("Type1"), "BaseFont": LIT("Helvetica"), "Encoding": LIT("WinAnsiEncoding")}


def appearances(page: pdfplumber.page.Page, page_matrix: Matrix) -> Iterator[tuple[PDFStream, dict[Any, Any], Matrix]]:
    """Each visible annotation's drawing, with its resources and the matrix that puts it on the page."""
    form = dict_value(page.pdf.doc.catalog.get("AcroForm"))
    for note in map(dict_value, list_value(page.page_obj.annots or [])):
        kind, corners, flags = literal_name(note.get("Subtype")), _numbers(note.get("Rect")), resolve1(note.get("F"))
        if kind not in SHOWN or len(corners) != 4 or (isinstance(flags, int) and flags & NOT_SHOWN):
            continue
        if kind == "Widget" and not _is_written_field(note):
            continue
        box = apply_matrix_rect(MATRIX_IDENTITY, (corners[0], corners[1], corners[2], corners[3]))
        drawing = resolve1(dict_value(note.get("AP")).get("N"))
        text = _text(note, kind)
        is_stale = kind == "Widget" and text and resolve1(form.get("NeedAppearances")) is True
        if isinstance(drawing, PDFStream) and kind != "StrikeOut" and not is_stale:
            if matrix := _fitted(drawing, box):
                yield drawing, dict_value(drawing.get("Resources") or form.get("DR")), mult_matrix(matrix, page_matrix)
        elif content := _typed(text, box) if text else _strokes(note, kind):
            stream = PDFStream({}, content.encode())
            stream.set_objid(0, 0)
            yield stream, {"Font": {"F": _FONT}}, page_matrix


def comments(page: pdfplumber.page.Page, page_matrix: Matrix) -> Iterator[tuple[Rect, str]]:
    """Each pop-up comment's place on the page, and its words."""
    for note in map(dict_value, list_value(page.page_obj.annots or [])):
        corners, words = _numbers(note.get("Rect")), resolve1(note.get("Contents"))
        if literal_name(note.get("Subtype")) in COMMENTED and len(corners) == 4 and isinstance(words, bytes):
            box = apply_matrix_rect(page_matrix, (corners[0], corners[1], corners[2], corners[3]))
            yield box, "\n".join(decode_text(words).splitlines())


def _numbers(value: object) -> list[float]:
    return [number for number in map(resolve1, list_value(value or [])) if isinstance(number, int | float)]


def _inherited(field: dict[str, Any], key: str) -> Any:
    for _ in range(DEEPEST_FIELD):
        if key in field or not field:
            break
        field = dict_value(field.get("Parent"))
    return resolve1(field.get(key))


def _is_written_field(field: dict[str, Any]) -> bool:
    """A tick is a letter or a digit of a dingbat font, so buttons are not read."""
    flags = _inherited(field, "Ff")
    return literal_name(_inherited(field, "FT")) in ("Tx", "Ch") and not (isinstance(flags, int) and flags & PASSWORD)


def _text(note: dict[str, Any], kind: str) -> str:
    value = _inherited(note, "V") if kind == "Widget" else resolve1(note.get("Contents")) if kind == "FreeText" else ""
    if kind == "Widget":
        # A list stores a code and shows the text that is paired with it.
        pairs = [pair for pair in map(resolve1, list_value(_inherited(note, "Opt") or [])) if isinstance(pair, list)]
        value = next((resolve1(pair[-1]) for pair in pairs if pair and resolve1(pair[0]) == value), value)
    return decode_text(value).strip() if isinstance(value, bytes) else ""


def _fitted(drawing: PDFStream, box: Rect) -> Matrix | None:
    """The matrix that fits a drawing to its annotation's box (ISO 32000-1, 12.5.5)."""
    corners, own = _numbers(drawing.get("BBox")), _numbers(drawing.get("Matrix"))
    if len(corners) != 4:
        return None
    matrix = (own[0], own[1], own[2], own[3], own[4], own[5]) if len(own) == 6 else MATRIX_IDENTITY
    left, bottom, right, top = apply_matrix_rect(matrix, (corners[0], corners[1], corners[2], corners[3]))
    if left == right or bottom == top:
        return None
    across, up = (box[2] - box[0]) / (right - left), (box[3] - box[1]) / (top - bottom)
    return mult_matrix(matrix, (across, 0, 0, up, box[0] - across * left, box[1] - up * bottom))


def _typed(text: str, box: Rect) -> str:
    """Content that writes the text in the middle of the box's height."""
    left, bottom, right, top = box
    lines = text.replace("μ", "µ").splitlines()
    size = min(TYPE_SIZE, (top - bottom) / len(lines), (right - left - INSET) / LETTER_WIDTH / max(map(len, lines)))
    if size <= 0:
        return ""
    first = (top + bottom) / 2 + size * (len(lines) / 2 - 0.8)
    # A letter that the font lacks becomes code 0, which is read as an unknown character.
    coded = [b"".join(letter.encode("cp1252", "ignore") or b"\0" for letter in line).hex() for line in lines]
    shown = " ".join(f"<{line}> Tj 0 {-size:f} Td" for line in coded)
    return f"BT /F {size:f} Tf {left + INSET:f} {first:f} Td {shown} ET "


def _strokes(note: dict[str, Any], kind: str) -> str:
    """Content that draws an annotation's lines."""
    paths = [_numbers(path) for path in (*list_value(note.get("InkList", [])), note.get("L"), note.get("Vertices"))]
    if kind == "StrikeOut":
        quads = _numbers(note.get("QuadPoints"))
        for corners in [quads[at : at + 8] for at in range(0, len(quads) - 7, 8)] or [_numbers(note["Rect"])]:
            xs, ys = corners[::2], corners[1::2]
            middle = (min(ys) + max(ys)) / 2
            paths.append([min(xs), middle, max(xs), middle])
    return "".join(
        " ".join(f"{path[at]:f} {path[at + 1]:f} {'l' if at else 'm'}" for at in range(0, len(path) - 1, 2)) + " S "
        for path in paths
        if len(path) >= 4
    )
