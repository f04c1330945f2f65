"""What holds for a whole file, by its own text: the decimal mark, the date order, a stray basis or multiplier."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from transforms.reading.entries import FileReading
from transforms.reading.source import Source, cell_place
from transforms.vocabulary.dates import day_first_evidence
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.numbers import decimal_evidence
from transforms.vocabulary.units import MULTIPLIER, split_label, strip_basis
from transforms.vocabulary.values import split_value, unit_with_basis
from warehouse.errors import FileError

_MAY_GIVE_BASIS = re.compile(r"O2|O₂|oxygen|wet basis", re.I)


def decimal_marks(reading: FileReading, source: Source, given: str | None) -> list[str]:
    """The mark for each grid. Numbers typed into a workbook or database always come out with a point."""
    mark = given or _evident_mark(reading, source)
    return ["either" if mark == "," and grid.origin in ("sheet", "database") else mark for grid in source.grids]


def _evident_mark(reading: FileReading, source: Source) -> str:
    codes = np.concatenate([reading.results["text"], reading.results["limit"], reading.conditions["text"]])
    present = np.flatnonzero(np.bincount(codes, minlength=1)).tolist()
    texts = source.pool.texts
    hints_at_comma = any(grid.separator == ";" for grid in source.grids)
    if not hints_at_comma and not any("," in texts[code] for code in present):
        return "."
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


def day_first(reading: FileReading, source: Source, given: str | None) -> bool | None:
    if given:
        return given == "dmy"
    dates = reading.facts["text"][reading.facts["field"] == source.pool.id("test_date")]
    votes = {day_first_evidence(text) for text in source.pool.distinct(dates, len(dates))} - {None}
    return votes.pop() if len(votes) == 1 else None


def stray_basis(reading: FileReading, source: Source, headers: Headers) -> str:
    """A title, note or fact that gives a reference O2 or a wet basis, which no concentration's unit or label has."""
    results, pool = reading.results, source.pool
    units = pool.each(unit_with_basis, results["unit"], results["label"])[0]
    units = [unit for unit in units if unit and unit.kind in ("fraction", "mass_concentration")]
    if not units or any(unit.reference_o2 is not None or unit.basis == "wet" for unit in units):
        return ""
    used = {code for name in ("label", "unit") for code in np.unique(reading.conditions[name]).tolist()}
    used |= {code for name in ("label", "unit") for code in np.unique(results[name][results["skip"] > 0]).tolist()}
    for code, text in enumerate(pool.texts):
        if len(text) > 8 and _MAY_GIVE_BASIS.search(text) and code not in used:
            said = strip_basis(text[:300])[1]
            is_wet = said.get("basis") == "wet" and not all(unit.basis for unit in units)
            if is_wet or "reference_o2" in said or headers.role(text.partition(":")[0]) == "reference_o2":
                return text[:120]
    return ""


def stray_multiplier(source: Source) -> str:
    """A title, heading or note such as "All values x 10-3". One that is part of a number or a unit does not count."""
    for codes in source.codes:
        alone = codes[np.count_nonzero(codes, axis=1) == 1]
        for text in source.pool.distinct(alone.ravel(), alone.size):
            if (found := MULTIPLIER.search(text)) and found[0] not in (split_label(text)[1] or ""):
                before, after = text[: found.start()].rstrip(), text[found.end() :]
                if not before[-1:].isdigit() and not before.endswith("/") and not re.match(r" ?[A-Za-z]+/", after):
                    return text[:120]
    return ""
