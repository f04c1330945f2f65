"""Figures that were loaded though nothing in the document says that they were measured."""

from __future__ import annotations

from transforms.reading.assembly.matching import Test
from transforms.reading.assembly.parts import Part
from transforms.reading.cues import word
from transforms.reading.labels.names import looks_chemical


def unsupported_tables(test: Test) -> list[str]:
    """A warning for each table without runs that alone gives its pollutants, in a test whose other tables have runs."""
    by_run = {each.measure.pollutant for each in test.results if each.runs}
    doubts = []
    for part in test.parts if by_run else ():
        pollutants = sorted({each.measure.pollutant for each in part.results})
        if pollutants and not by_run & {each.measure.pollutant for each in part.series} and not _says_results(part):
            where = f'"{part.figures.table.title[:80]}"' if part.figures.table.title else "a table"
            doubts.append(
                f"{', '.join(pollutants[:4])} came from {where}, which has no runs and does not say that its figures were measured. "
                "If they are limits or estimates, reject them."
            )
    return doubts


def unsure_analytes(test: Test) -> list[str]:
    """A warning for names that were taken for pollutants by their unit alone."""
    names = sorted({each.measure.name for each in test.results if not each.measure.is_known and each.figures.shape.one("pollutant") is None and not looks_chemical(each.measure.name)})
    listed = ", ".join(f'"{name}"' for name in names[:4])
    return [f"{listed}: taken for a pollutant by its unit, though the vocabulary lacks it. Add it there, or reject it."] if names else []


def _says_results(part: Part) -> bool:
    table = part.figures.table
    words = " ".join([table.title, table.lead, *(column.header for column in part.figures.shape.columns if not table.is_form)])
    return part.is_prose or any(word(kind).search(words) for kind in ("measured", "average"))
