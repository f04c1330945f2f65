"""A worksheet on which text is always text, and the looks of its cells."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from stackfactor.audits.wording import SIGNIFICANT_FIGURES, SMALLEST_PLAIN
from stackfactor.output.rows import printable

_LOOKS: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 14},
    "bold": {"bold": True},
    "header": {"bold": True, "bg_color": "#DDE5EC", "text_wrap": True},
    "section": {"bold": True, "bg_color": "#F2F5F8", "top": 1},
    "wrapped": {"text_wrap": True},
    "quiet": {"font_color": "#57606A"},
    "indented": {"align": "left", "indent": 1},
    "fitted": {"shrink": True},
    "right": {"align": "right"},
    "edge": {"left": 1, "left_color": "#9AA5B1"},
    "percent": {"num_format": "+0.0%;-0.0%;0.0%"},
    "input": {"font_color": "#0000FF", "bg_color": "#FFFBE6"},
    "agrees": {"font_color": "#1A7F37"},
    "disagrees": {"font_color": "#B3261E", "bg_color": "#FDE7E5", "bold": True},
    "inherits": {"font_color": "#7A5200"},
}
_POINTS_PER_LINE = 15
_MARGIN_INCHES = 0.4
_MOST_TYPED_DIGITS = 8


class Sheet:
    def __init__(self, book: Any, name: str, widths: Sequence[float]) -> None:
        self.book, self.name, self.widths = book, name, widths
        self.worksheet = book.add_worksheet(name)
        self._formats: dict[tuple[Any, ...], Any] = {}
        for column, width in enumerate(widths):
            self.worksheet.set_column(column, column, width)
        self.worksheet.set_landscape()
        self.worksheet.set_margins(left=_MARGIN_INCHES, right=_MARGIN_INCHES)
        self.worksheet.fit_to_pages(1, 0)
        self.worksheet.set_footer("&L&A&RPage &P of &N")

    def text(self, row: int, column: int, text: str | None, *looks: str) -> None:
        # The prefix keeps it text even when someone edits the cell.
        is_risky = (text or "").lstrip().startswith(("=", "+", "-", "@"))
        look = self._format(looks, quote_prefix=is_risky)
        if text:
            self.worksheet.write_string(row, column, printable(text), look)
        else:
            self.worksheet.write_blank(row, column, None, look)

    def paragraph(self, row: int, column: int, text: str, *looks: str) -> None:
        """Wrapped text, in a row that is high enough for it."""
        self.text(row, column, text, "wrapped", *looks)
        self.worksheet.set_row(row, _POINTS_PER_LINE * max(1, math.ceil(len(text) / self.widths[column])))

    def header(self, row: int, names: Sequence[str], over_numbers: Sequence[str] = ()) -> None:
        for column, name in enumerate(names):
            self.text(row, column, name, "header", "right" if name in over_numbers else "")

    def band(self, row: int, title: str) -> None:
        for column in range(len(self.widths)):
            self.text(row, column, None if column else title, "section")

    def number(self, row: int, column: int, value: float | None, *looks: str) -> None:
        if value is None:
            self.text(row, column, None, *looks)
        else:
            self.worksheet.write_number(row, column, value, self._format(looks, num_format=_as_typed(value)))

    def formula(self, row: int, column: int, formula: str, result: float | str | None, *looks: str) -> None:
        """The result is stored too, for viewers that do not calculate."""
        digits = _rounded(result) if isinstance(result, float) else "General"
        stored = "#N/A" if result is None else result
        self.worksheet.write_formula(row, column, formula, self._format(looks, num_format=digits), stored)

    def highlight(self, column: int, last_row: int, word: str, look: str) -> None:
        """Give the look to the cells of a column for as long as they hold the word."""
        rule = {"type": "cell", "criteria": "==", "value": f'"{word}"', "format": self.book.add_format(_LOOKS[look])}
        self.worksheet.conditional_format(0, column, last_row, column, rule)

    def _format(self, looks: Sequence[str], **more: Any) -> Any:
        key = (*looks, *more.items())
        if key not in self._formats:
            named = {name: value for look in looks for name, value in _LOOKS.get(look, {}).items()}
            self._formats[key] = self.book.add_format({"valign": "top"} | more | named)
        return self._formats[key]


def _rounded(value: float) -> str:
    """The number format of a figure that is worked out."""
    if not value:
        return "General"
    if abs(value) < SMALLEST_PLAIN:
        return f"0.{'0' * (SIGNIFICANT_FIGURES - 1)}E+00"
    decimals = max(0, SIGNIFICANT_FIGURES - 1 - math.floor(math.log10(abs(value))))
    return f"#,##0.{'0' * decimals}".rstrip(".")


def _as_typed(value: float) -> str:
    """A printed figure shows all of its digits. One that a change of unit has made endless is rounded."""
    is_typed = math.isclose(value, float(f"{value:.{_MOST_TYPED_DIGITS}g}"), rel_tol=1e-12)
    return "General" if is_typed and abs(value) >= SMALLEST_PLAIN else _rounded(value)
