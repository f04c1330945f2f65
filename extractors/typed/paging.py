"""What a printer would make of a file: its pages and lines, without the codes that drive it."""

import re
from itertools import zip_longest

# ASA carriage control, in the first column: the blank lines before the line. "1" starts a page and "+" overprints.
BLANK_LINES = {" ": 0, "0": 1, "-": 2, "1": 0, "+": 0}
# Hewlett-Packard's, the terminal's and Epson's, then lone control characters.
PRINTER_CODES = re.compile(
    r"\x1b(?:[&(*)][a-z]?(?:[\d.+-]*[a-z])*[\d.+-]*[A-Z]|\[[\d;]*[A-Za-z]|[-!3ACJNQSWlx].|.)"
    r"|[\x00-\x07\x0b\x0e-\x1f\x7f]"
)


def split_pages(text: str) -> tuple[list[list[str]], bool]:
    """The lines of each page, and whether the file marks its pages."""
    text = PRINTER_CODES.sub("", text).replace("\xa0", " ")
    if "\b" in text:
        text = re.sub(r"[^\n]\x08(?=[^_])|\x08_?", "", text)
    # Where lines end in a line feed, a lone return prints over the line.
    lines = re.split(r"\r*\n", text) if text.count("\n") > text.count("\r") / 4 else re.split(r"\r\n?|\n", text)
    has_control = _has_carriage_control(lines)
    pages: list[list[str]] = [[]]
    for whole in lines:
        for index, line in enumerate(whole.split("\f")):
            control, line = (line[:1], line[1:]) if has_control else (" ", line)
            if (index or control == "1") and any(pages[-1]):
                pages.append([])
            line = _overprinted(*line.split("\r")) if "\r" in line else line.rstrip()
            if control == "+" and pages[-1]:
                pages[-1][-1] = _overprinted(pages[-1][-1], line)
            else:
                pages[-1] += [""] * BLANK_LINES.get(control, 0) + [line]
    return [page for page in pages if any(page)], has_control or "\f" in text


def _has_carriage_control(lines: list[str]) -> bool:
    """Every line starts with a control. Figures, signs and dashes that reach the margin must not pass for them."""
    printed = [line for whole in lines if (line := whole.lstrip("\f").rstrip())]
    if not printed or any(line[0] not in BLANK_LINES for line in printed):
        return False
    controlled = [line for line in printed if line[0] != " "]
    # A digit that touches a word, or stands alone on its line, is no figure.
    if any(re.match(r"[01](?:[A-Za-z]{3}|[*=_-]{3}|$)", line) for line in controlled):
        return True
    # Else the file must open with a page's title, and its usual line must start with a space.
    starts_page = bool(re.match(r"1\s+\S*[A-Za-z]", printed[0])) and 2 * len(controlled) <= len(printed)
    return starts_page and not any(re.match(r"[1-][\d.]", line) for line in controlled)


def _overprinted(*strikes: str) -> str:
    """Underlining and bold type add nothing to the letters."""
    columns = zip_longest(*strikes, fillvalue=" ")
    return "".join(next((letter for letter in column if letter not in " _"), column[0]) for column in columns).rstrip()
