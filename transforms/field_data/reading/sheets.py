"""All that a document's field sheets give, read before its results so that no reading is taken for one."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property

from transforms.field_data.model import FILTERABLE, FieldFigure, Value
from transforms.field_data.reading.cells import MOST_ROWS
from transforms.field_data.reading.figures import FieldReader
from transforms.field_data.reading.labels import word
from transforms.field_data.reading.settling import RESPONSES
from transforms.reading.assembly.context import reference_conditions
from transforms.reading.source import Source, cell_id
from transforms.vocabulary.headers import Headers

FIELD_READING = "a field or laboratory reading, from which a result is worked out"
# No result and no run condition is one of these.
_ONLY_READINGS = (
    *(*RESPONSES, "span", "cylinder", "direct_response", "upscale_gas", "mean_zero", "mean_upscale"),
    *("stated_bias", "stated_drift", "blank", "blank_correction", "solution_strength", "water_part", "meter_factor"),
)
_MOST_TEXTS = 20_000
# A long report that has the words of field data only in its running text has no sheets, and is slow to search for them.
_PAGES_OF_A_LONG_REPORT, _MOST_WORDS_OF_A_LABEL = 50, 10
_STANDARD = re.compile(
    r"(?i)\b(?:standard|std|stp|referred|reduced?|reference|results (?:are )?at|corrected to|stated at|dry basis)\b"
    # A temperature beside exactly one atmosphere needs no other word.
    r"|\b\d\d ?[°º] ?[FC](?:,| and|/) ?(?:29\.92 ?(?:in|\")|760 ?mm|101\.3(?:25)? ?kPa)"
)
_STANDARD_TEMPERATURE = re.compile(
    r"(?i)(?<![\d.])(?:(68|60|70|77|32|59) ?(?:°|º|deg(?:rees)?\.?)? ?F"
    r"|(20|25|0|15|21) ?(?:°|º|deg(?:rees)?\.?) ?C|(20|25) C)\b"
)
# How far after its cue a standard temperature may stand, in characters.
_REACH = 90


@dataclass
class Sheets:
    reader: FieldReader
    words: str  # the document's text
    standard: list[FieldFigure]  # its standard temperature, if it states one

    @cached_property
    def figures(self) -> list[FieldFigure]:
        return self.reader.figures()

    def readings(self) -> list[int]:
        """The cells that are neither results nor run conditions. An average is one where it can be corrected."""
        if not self.reader.has_field_figures():
            return []
        given = {(each.quantity, each.run, each.analyte) for each in self.figures}
        with_gas = {each.analyte for each in self.figures if each.quantity in ("upscale_gas", "cylinder")}

        def is_reading(figure: FieldFigure) -> bool:
            if figure.quantity == "raw_dry":
                is_checked = all((name, figure.run, figure.analyte) in given for name in RESPONSES)
                return is_checked and figure.analyte in with_gas
            if (figure.quantity, figure.analyte, figure.part) == ("fraction", FILTERABLE, "rinse"):
                return ("catch", figure.run, FILTERABLE) in given
            return figure.quantity in _ONLY_READINGS or figure.stage in ("gross", "tare")

        return [each.cell for each in self.figures if not each.is_from_prose and is_reading(each)]


def read_sheets(source: Source, headers: Headers) -> Sheets | None:
    """None for a document that has none of the words of field data."""
    grids = [grid for grid in source.grids if grid.height <= MOST_ROWS and grid.origin != "database"]
    texts = [text for grid in grids for text in grid.texts if (len(text) > 3 and not text[-1].isdigit()) or " " in text]
    words = " | ".join(texts[:_MOST_TEXTS])
    is_long = len({grid.page for grid in grids}) >= _PAGES_OF_A_LONG_REPORT
    labels = " | ".join(text for text in texts if len(text.split()) <= _MOST_WORDS_OF_A_LABEL) if is_long else words
    if not word("field_data").search(labels.lower()):
        return None
    return Sheets(FieldReader(source, headers), words, _standard_temperature(source))


def _standard_temperature(source: Source) -> list[FieldFigure]:
    """The first that the document states. A sentence may run on into the next line, and a key into the next cell."""
    for table, grid in enumerate(source.grids):
        rows = [source.line(table, row, slice(None)) for row in range(grid.height if grid.height <= MOST_ROWS else 0)]
        lines = [" ".join(filter(None, texts)).replace("_", " ") for texts in rows]
        for row, line in enumerate(lines):
            if not (cue := _STANDARD.search(line)):
                continue
            following = lines[row + 1 : row + 2] if not grid.is_table else []
            found = _STANDARD_TEMPERATURE.search(" ".join([line[cue.start() :], *following])[:_REACH])
            degrees = reference_conditions([line]).get("standard_temp_f")
            if found and not degrees:
                degrees = float(found[1]) if found[1] else 1.8 * float(found[2] or found[3]) + 32
            if degrees:
                cell = cell_id(table, row, next(at for at, text in enumerate(rows[row]) if text))
                return [FieldFigure("standard_temp", Value(degrees), cell, found[0] if found else f"{degrees:g} °F")]
    return []
