"""Small PDFs for tests, drawn with reportlab. Distances are in points from the page's top left corner.

pdf = PdfBuilder(tmp_path / "report.pdf")
pdf.lines(["Test ID: T-1", "Fuel: Natural gas"])
pdf.table([["Parameter", "Units", "Run 1"], ["NOx", "lb/hr", "1.2 x 10^{-3}"]], rules="header")
path = pdf.save()

In any text, ^{...} is raised and _{...} is lowered. In a table, a line break wraps the cell.
"""

import re
from itertools import accumulate

from PIL import Image
from reportlab.lib.utils import ImageReader
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas

MARGIN = 54
_SHIFTED = re.compile(r"([\^_])\{(.*?)\}")


class PdfBuilder:
    def __init__(self, path, *, font="Helvetica", size=9, page=(612, 792), password=None, turn=0, rotate=0):
        """`turn` draws everything turned anticlockwise by so many degrees; `rotate` sets the pages' own /Rotate."""
        self.path, self.font, self.size, self.turn, self.rotate = path, font, size, turn, rotate
        self.width, self.height = page
        self.paper = page[::-1] if turn % 180 else page
        # reportlab swaps the paper's sides for a sideways /Rotate.
        paper = self.paper[::-1] if rotate % 180 else self.paper
        self.canvas = Canvas(str(path), pagesize=paper, encrypt=password, invariant=True)
        self._start_page()

    def _start_page(self):
        self.y = MARGIN
        self.canvas.setPageRotation(self.rotate)
        self.canvas.translate(self.paper[0] / 2, self.paper[1] / 2)
        self.canvas.rotate(self.turn)
        self.canvas.translate(-self.width / 2, -self.height / 2)
        self.canvas.setLineWidth(0.5)

    def new_page(self):
        self.canvas.showPage()
        self._start_page()
        return self

    def save(self):
        self.canvas.showPage()
        self.canvas.save()
        return self.path

    def skip(self, points):
        self.y += points
        return self

    def _runs(self, text):
        """Each stretch of the text with its size and rise."""
        parts = _SHIFTED.split(text)
        yield parts[0], self.size, 0
        for kind, shifted, plain in zip(parts[1::3], parts[2::3], parts[3::3], strict=True):
            yield shifted, 0.65 * self.size, (0.35 if kind == "^" else -0.15) * self.size
            yield plain, self.size, 0

    def measure(self, text):
        return sum(stringWidth(part, self.font, size) for part, size, _ in self._runs(text))

    def text(self, x, baseline, text, *, angle=0):
        self.canvas.saveState()
        self.canvas.translate(x, self.height - baseline)
        self.canvas.rotate(angle)
        drawn = self.canvas.beginText()
        for part, size, rise in self._runs(text):
            drawn.setFont(self.font, size)
            drawn.setRise(rise)
            drawn.textOut(part)
        self.canvas.drawText(drawn)
        self.canvas.restoreState()
        return self

    def rule(self, left, top, right, bottom):
        self.canvas.line(left, self.height - top, right, self.height - bottom)
        return self

    def lines(self, lines, *, x=MARGIN):
        """Lines of text, one under the other. With font="Courier", this types a page."""
        for line in lines:
            self.text(x, self.y + self.size, line)
            self.y += 1.25 * self.size
        return self

    def column_widths(self, rows, gap=14):
        """Rows shorter than the longest, such as section headings, may run over."""
        count = max(map(len, rows))
        columns = zip(*(row for row in rows if len(row) == count), strict=True)
        return [
            gap + max(self.measure(line) for cell in cells for line in (cell or "").split("\n")) for cells in columns
        ]

    def table(self, rows, *, rules="grid", align="right", widths=None, labels=1, padding=4, x=MARGIN):
        """`rules` is "grid", "rows", "columns", "header" or "none"; `align` is "left", "centre", "right" or "decimal".

        The first `labels` columns are aligned left. A row of one cell spans the table.
        """
        edges = list(accumulate(widths or self.column_widths(rows), initial=x))
        for number, row in enumerate(rows):
            cells = [(cell or "").split("\n") for cell in row]
            top, bottom = self.y, self.y + padding + 1.15 * self.size * max(map(len, cells))
            for column, lines in enumerate(cells):
                for index, line in enumerate(lines):
                    left = self._left(line, *edges[column : column + 2], "left" if column < labels else align)
                    self.text(left, top + padding / 2 + self.size * (0.87 + 1.15 * index), line)
            if rules in ("grid", "rows") or (rules != "none" and number < 2):
                self.rule(edges[0], top, edges[-1], top)
            if rules in ("grid", "columns"):
                for edge in edges if len(row) > 1 else (edges[0], edges[-1]):
                    self.rule(edge, top, edge, bottom)
            self.y = bottom
        if rules != "none":
            self.rule(edges[0], self.y, edges[-1], self.y)
        return self

    def _left(self, text, left, right, align):
        width = self.measure(text)
        if align == "decimal" and re.search(r"\d\.\d", text):
            return max(left + 3, min((left + right) / 2 - self.measure(text.split(".")[0]), right - 3 - width))
        return {"left": left + 3, "right": right - 3 - width}.get(align, (left + right - width) / 2)

    def picture(self, image=None):
        """Cover the page with a Pillow image, as a scanner does."""
        reader = ImageReader(image or Image.new("L", (85, 110), 240))
        self.canvas.drawImage(reader, 0, 0, self.width, self.height, mask="auto")
        return self
