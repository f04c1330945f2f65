"""What holds for a whole file, by its own text: the decimal mark, the date order, a stray basis or multiplier."""

from __future__ import annotations

import re
from collections import Counter
from itertools import compress

import numpy as np

from transforms.columns import in_slices, scatter
from transforms.reading.entries import FileReading
from transforms.reading.labels.cells import DATE
from transforms.reading.outline.document import Document
from transforms.reading.source import Source, cell_place
from transforms.vocabulary.dates import day_first_evidence, parse_date
from transforms.vocabulary.numbers import decimal_evidence
from transforms.vocabulary.units import MULTIPLIER, split_label, strip_basis
from transforms.vocabulary.values import split_value, unit_with_basis
from warehouse.errors import FileError

_FEW_LINES, _MOST_TEXTS = 40, 20_000
_SPACED = re.compile(r"[1-9]\d{0,2}(?: \d{3})+(?:\.\d+)?")
_UNSPACED = re.compile(r"[1-9]\d{0,2}(?:,\d{3})+(?:\.\d+)?|\d{4,}\.\d+")
_FEWEST_SPACED = 3
_US_UNIT = re.compile(r"(?i)\blbs?\b|pound|scf|btu|hp")
_BRITISH = re.compile(r"(?i)\b(?:pty|pvt|licence|mcerts|BS EN|sulphur|gmbh|EN \d{4,5})\b")
_CANADIAN = re.compile(r"(?i)ontario|alberta|qu[eé]bec|british columbia|canada|Rm[3³]")
_OF_A_LIMIT = re.compile(r"(?i)limit|allow|permit")
_MAY_GIVE_BASIS = re.compile(r"O2|O₂|oxygen|wet basis", re.I)


def settle(
    reading: FileReading, source: Source, document: Document, decimal: str | None, date_order: str | None
) -> None:
    """Give the reading its decimal marks and date order, and its tests what was said but could not be applied."""
    pool, tests = source.pool, reading.tests
    reading.decimals = decimal_marks(reading, source, decimal)
    near = (
        [line.text for table in document.tables for line in (*table.caption, *table.notes)]
        if len(document.lines) > _FEW_LINES
        else [line.text for line in document.lines]
    )
    tests["stray_basis"][:] = pool.id(stray_basis(reading, source, near))
    tests["stray_multiplier"][:] = pool.id(stray_multiplier(source))
    reading.day_first, remark = day_first(reading, source, date_order)
    if remark:
        tests["remark"] = pool.map(lambda text: f"{text} {remark}".strip(), tests["remark"])


def decimal_marks(reading: FileReading, source: Source, given: str | None) -> list[str]:
    """The mark for each grid. Numbers typed into a workbook or database always come out with a point."""
    mark = given or _evident_mark(reading, source)
    if mark == "." and _groups_by_spaces(reading, source):
        # On a scan, the space may be a point that was lost.
        return [mark if grid.origin == "scan" else "spaced" for grid in source.grids]
    return ["either" if mark == "," and grid.origin in ("sheet", "database") else mark for grid in source.grids]


def _groups_by_spaces(reading: FileReading, source: Source) -> bool:
    """Whether several figures are written as 2 175.1, and none as 2,175.1 or 2175.1. One alone may be two figures."""
    codes = np.flatnonzero(scatter(len(source.pool.texts), reading.results["text"], True, False))[:_MOST_TEXTS].tolist()
    texts = [source.pool.texts[code] for code in codes]
    spaced = sum(bool(_SPACED.fullmatch(text)) for text in texts)
    return spaced >= _FEWEST_SPACED and not any(map(_UNSPACED.fullmatch, texts))


def _evident_mark(reading: FileReading, source: Source) -> str:
    texts = source.pool.texts
    is_present = np.zeros(len(texts), bool)
    for codes in (reading.results["text"], reading.results["limit"], reading.conditions["text"]):
        is_present[codes] = True
    hints_at_comma = any(grid.separator == ";" for grid in source.grids)
    if not hints_at_comma and not any("," in text for text in compress(texts, is_present.tobytes())):
        return "."
    present = np.flatnonzero(is_present).tolist()
    evidence = {code: decimal_evidence(split_value(texts[code])[0]) for code in present}
    votes = Counter(evidence.values())
    unclear = [code for code in present if evidence[code] == "?"]
    if all(grid.origin in ("sheet", "database") for grid in source.grids):
        # Typed numbers have a point in any locale, so only text counts against the comma.
        if votes[","] <= sum(evidence[code] == "." and "," in texts[code] for code in present):
            return "."
        unclear = [code for code in unclear if "." in texts[code]]
        if unclear and votes["."]:
            raise FileError(_ambiguity(reading, source, unclear[0]))
        return ","
    if unclear and votes["."] == votes[","] and (votes[","] or hints_at_comma):
        raise FileError(_ambiguity(reading, source, unclear[0]))
    return "," if votes[","] > votes["."] else "."


def _ambiguity(reading: FileReading, source: Source, code: int) -> str:
    where = ""
    for found in (reading.conditions, reading.results):
        for at in np.flatnonzero(found["text"] == code)[:1]:
            table, row, column = cell_place(int(found["cell"][at]))
            where = f" in {source.grids[table].name}, row {row + 1}, column {column + 1}" if table >= 0 else ""
    return (
        f'"{source.pool.texts[code]}"{where} may hold a decimal mark or a thousands separator, and no other value '
        "settles it. Ingest this file with `--decimal .` or `--decimal ,`."
    )


def day_first(reading: FileReading, source: Source, given: str | None) -> tuple[bool | None, str]:
    """Whether dates put the day first, and a remark where only the document's units say so."""
    if given:
        return given == "dmy", ""
    pool = source.pool
    dates = pool.distinct(
        reading.facts["text"][reading.facts["field"] == pool.id("test_date")], len(reading.facts["text"])
    )
    if all(parse_date(text) or not parse_date(text, False) for text in dates):
        return None, ""
    others = [found[0] for text in pool.texts[:_MOST_TEXTS] if len(text) > 5 for found in DATE.finditer(text)]
    votes = {day_first_evidence(text) for text in (*dates, *others)} - {None}
    if votes:
        return votes.pop() if len(votes) == 1 else None, ""
    if any(map(_US_UNIT.search, pool.distinct(reading.results["unit"]))):
        return (
            False,
            "Its date reads both ways, and was taken as month first because the units are American. "
            "`--date-order` settles it.",
        )
    if all("." in text for text in dates) or (
        any(map(_BRITISH.search, pool.texts[:_MOST_TEXTS])) and not any(map(_CANADIAN.search, pool.texts[:_MOST_TEXTS]))
    ):
        return (
            True,
            "Its date reads both ways, and was taken as day first, as is usual where the document comes from. "
            "`--date-order` settles it.",
        )
    return None, ""


def stray_basis(reading: FileReading, source: Source, texts: list[str]) -> str:
    """A title or note that gives a reference O2 or a wet basis, which no concentration has taken."""
    results = reading.results
    said = [
        (text, strip_basis(text[:300])[1])
        for text in texts
        if _MAY_GIVE_BASIS.search(text) and not _OF_A_LIMIT.search(text)
    ]
    if not said:
        return ""
    is_live = results["skip"] == 0
    units = [
        unit
        for unit in source.pool.each(unit_with_basis, results["unit"][is_live], results["label"][is_live])[0]
        if unit
    ]
    concentrations = [unit for unit in units if unit.kind in ("fraction", "mass_concentration")]
    # Where rates are printed too, their arithmetic shows the basis.
    if len(concentrations) < len(units) or any(
        unit.reference_o2 is not None or unit.basis == "wet" for unit in concentrations
    ):
        return ""
    for text, basis in said:
        is_wet = basis.get("basis") == "wet" and not all(unit.basis for unit in concentrations)
        if is_wet or "reference_o2" in basis or re.match(r"(?i)(?:ref\w*\.? O2|O2 ref\w*|O2 correction)", text):
            return text[:120]
    return ""


def stray_multiplier(source: Source) -> str:
    """A title, heading or note such as "All values x 10-3". One that is part of a number or a unit does not count."""
    for codes in source.codes:
        alone = codes[in_slices(lambda rows: np.count_nonzero(rows, axis=1) == 1, codes)]
        for text in source.pool.distinct(alone.ravel(), alone.size):
            # A raised number after a date or a word is a citation, and a formula has its own multipliers.
            if "=" in text or len(text) > 90 or re.search(r"(?:and|[a-z]{3} \d+,?) 10[⁰¹²³⁴-⁹^]", text):
                continue
            if (found := MULTIPLIER.search(text)) and found[0] not in (split_label(text)[1] or ""):
                before, after = text[: found.start()].rstrip(), text[found.end() :]
                if (
                    not before[-1:].isdigit()
                    and not before.endswith("/")
                    and not re.match(r" ?[A-Za-z]+/| ?(?i:btu|gal|scf|ft|m3|lb)", after)
                ):
                    return text[:120]
    return ""
