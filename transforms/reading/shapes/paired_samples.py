"""Two samples of each run side by side with their mean, as with paired sorbent traps."""

from __future__ import annotations

from dataclasses import replace

from transforms.reading.model import VALUE, Shape, Table
from transforms.reading.proof.means import is_mean_of
from transforms.reading.shapes._columns import SAMPLED_ROWS
from transforms.reading.source import Source
from transforms.vocabulary.headers import Headers
from transforms.vocabulary.runs import AVERAGE

ORDER = 35


def refine(table: Table, shape: Shape, source: Source, headers: Headers) -> str | None:
    values, texts = shape.all(VALUE), source.pool.texts
    for mean in (at for at in values if shape.one("run") is not None and shape.columns[at].tags.run == AVERAGE):
        theirs = shape.columns[mean].tags
        pair = [
            at
            for at in values
            if at < mean
            and (tags := shape.columns[at].tags).unit == theirs.unit
            and tags.pollutant == theirs.pollutant
            and not (tags.facets or tags.run or tags.role)
        ]
        verdicts = [
            is_mean_of(texts[row[mean]], [texts[row[at]] for at in pair]) for row in table.codes[:SAMPLED_ROWS].tolist()
        ]
        if len(pair) == 2 and verdicts.count(True) > 2 * verdicts.count(False):
            for at in pair:
                shape.columns[at].tags = replace(shape.columns[at].tags, role="unmeasured")
            return "each run has two samples and their mean, which is used"
    return None
