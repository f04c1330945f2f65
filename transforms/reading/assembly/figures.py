"""A table's figures, each with what it measures, its run and its share of a test."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from itertools import product

import numpy as np

from transforms.columns import Array, group, is_among, last_marked
from transforms.reading.assembly.cell_figures import first_figure, further_figures
from transforms.reading.assembly.dittos import MOST_ROWS_IN_TURN
from transforms.reading.assembly.row_keys import RowKeys, read_row_keys
from transforms.reading.assembly.row_labels import RowLabels, read_row_labels
from transforms.reading.labels.cells import (
    is_blank,
    is_data,
    is_figure,
    is_plain_number,
    reading_of,
)
from transforms.reading.labels.measures import REASONS, Measure, condition_of, measure_of
from transforms.reading.labels.tags import Tags, unit_tags
from transforms.reading.model import KEYS, VALUE, Column, Shape, Table
from transforms.reading.shapes._columns import SAMPLED_ROWS
from transforms.reading.source import NO_CELL, Source
from transforms.vocabulary.headers import OTHER, RESULT, Headers
from transforms.vocabulary.numbers import PLAIN_NUMBER
from transforms.vocabulary.runs import AVERAGE, SUMMARY
from transforms.vocabulary.units import parse_unit

_NO_VALUE = [f"-{nines}{zeros}" for nines in ("999", "9999") for zeros in ("", ".0", ".00")]
_STANDS_FOR_NO_VALUE = "a code that stands for no value"
_COLUMNS = ("row", "column", "measure", "part", "set", "run", "text", "skip")
# In a longer column, the plain numbers are told apart all at once.
_MOST_ROWS_ONE_BY_ONE = 50_000


@dataclass(eq=False)
class Figures:
    """One entry per figure in each of `columns`. A part is the share of a table that belongs to one test."""

    table: Table
    shape: Shape
    labels: RowLabels
    keys: RowKeys
    measures: list[Measure] = field(default_factory=list)
    columns: dict[str, Array] = field(default_factory=dict)
    # For each part, its first row and a column of its own.
    part_rows: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    part_columns: Array = field(default_factory=lambda: np.zeros(0, np.int64))
    # Conditions that stand in each result's own row, by their column.
    inline: list[int] = field(default_factory=list)
    # How often a series has changed its skips or runs, so that the others know when to read theirs again.
    edits: int = 0

    def __getitem__(self, name: str) -> Array:
        return self.columns[name]

    def used_measures(self) -> list[Measure]:
        is_live = self["skip"] == 0
        return [self.measures[at] for at in np.flatnonzero(np.bincount(self["measure"][is_live], minlength=1)).tolist()]

    def copy(self, at: Array) -> Array:
        """Repeat these figures, and return the positions of the copies."""
        size = len(self["row"])
        self.columns = {name: np.concatenate([column, column[at]]) for name, column in self.columns.items()}
        return np.arange(size, size + len(at))


def read_figures(table: Table, shape: Shape, caption: Tags, source: Source, headers: Headers) -> Figures:
    """`caption` holds what the table's caption, notes and facts lend to its figures."""
    labels = read_row_labels(table, shape, replace(caption, run="", facets=()), source, headers)
    figures = Figures(table, shape, labels, read_row_keys(table, shape, labels, source, headers))
    _Melter(figures, caption, source, headers).melt()
    return figures


class _Melter:
    def __init__(self, figures: Figures, caption: Tags, source: Source, headers: Headers) -> None:
        self.figures, self.caption, self.pool, self.headers = figures, caption, source.pool, headers
        self.table, self.shape, self.labels, self.keys = figures.table, figures.shape, figures.labels, figures.keys
        self.no_value = self.pool.ids(_NO_VALUE)
        self.numbers: dict[Measure, int] = {}
        self.is_body = ~self.labels.is_heading
        self.is_body[list(self.shape.fact_rows.values())] = False

    def melt(self) -> None:
        figures, shape, table = self.figures, self.shape, self.table
        values = shape.all(VALUE)
        figures.inline = [at for at in values if self._is_inline(shape.columns[at])]
        tests = list(dict.fromkeys(_test_of(shape.columns[at]) for at in values if shape.columns[at].keys)) or [()]
        row_sets, set_rows = self._row_sets()
        found = []
        for at in values:
            column = shape.columns[at]
            has_text = table.codes[:, at] > 0
            if "flag" in column.companions:
                has_text |= self.pool.test(
                    lambda flag: flag == "<" or (is_data(flag) and not is_blank(flag)),
                    table.codes[:, column.companions["flag"]],
                )
            rows = (
                set_rows[(has_text & self.is_body)[set_rows]]
                if at in figures.inline
                else np.flatnonzero(has_text & self.is_body)
            )
            is_shared = not column.keys and (at in figures.inline or bool(column.tags.role))
            owners = (
                [tests.index(_test_of(column))]
                if column.keys
                else range(len(tests))
                if is_shared and not column.tags.role
                else [0 if is_shared or tests == [()] else len(tests)]
            )
            for owner, melted in product(owners, [self._melt_column(at, rows), *self._melt_further(at, rows)]):
                row = melted["row"]
                found.append(
                    melted
                    | {
                        "part": self.keys.test[row] * (len(tests) + 1) + owner,
                        "set": (row_sets[row] * (len(tests) + 1) + owner).astype(np.int32),
                    }
                )
        if not found:
            figures.part_rows = group(self.keys.test)[1]
            figures.part_columns = np.zeros(len(figures.part_rows), np.int64)
            figures.columns = {name: np.zeros(0, np.int32) for name in _COLUMNS}
            return
        figures.columns = {
            name: np.concatenate([each[name] for each in found]) if len(found) > 1 else found[0][name]
            for name in _COLUMNS
        }
        del found
        parts, firsts = group(figures["part"])
        figures.columns["part"] = parts.astype(np.int32)
        figures.part_rows, figures.part_columns = figures["row"][firsts], figures["column"][firsts]
        for number, first in enumerate(firsts.tolist() if len(tests) > 1 else ()):
            owned = (at for at in figures["column"][figures["part"] == number].tolist() if shape.columns[at].keys)
            figures.part_columns[number] = next(owned, figures["column"][first])
        figures.measures = list(self.numbers)

    def _is_inline(self, column: Column) -> bool:
        unit = column.tags.unit
        if "unit" in column.companions:
            unit = next(iter(self.shape.columns[column.companions["unit"]].sample), "")
        return (
            not column.tags.run
            and bool(column.tags.name or column.tags.unit)
            and not self.table.is_form
            and condition_of(column.tags, unit, self.headers) is not None
            and bool(column.tags.name or self.shape.one("parameter", "pollutant") is None)
        )

    def _row_sets(self) -> tuple[Array, Array]:
        """Number the rows that share their conditions. Also returns the first row of each set."""
        inline = [self.table.codes[:, at] for at in self.figures.inline]
        inline += [
            self.table.codes[:, unit]
            for at in self.figures.inline
            if (unit := self.shape.columns[at].companions.get("unit")) is not None
        ]
        if inline:
            places = self.pool.ids(own.location or above.location for own, above in self.labels.tags)[self.labels.kinds]
            inline += [self.keys.run, self.keys.location, places, self.is_body]
        return group(self.keys.test, self._sections(), *inline)

    def _sections(self) -> Array:
        """A condition that comes back under another heading starts a new set, as for a second sampling train."""
        starts = np.zeros(self.table.height, bool)
        seen: dict[tuple[object, ...], int] = {}
        units = self.shape.one("unit")
        for row in range(self.table.height if self.labels.is_heading.any() else 0):
            own, above = self.labels.tags[self.labels.kinds[row]]
            unit = own.unit or (self.pool.texts[self.table.codes[row, units]] if units is not None else "")
            if self.is_body[row] and own.name and (found := condition_of(own, unit, self.headers)):
                what, heading = (*found, own.location or above.location), int(self.labels.heading[row])
                if seen.setdefault(what, heading) != heading:
                    starts[heading], seen = True, {what: heading}
        return last_marked(starts)

    def _melt_further(self, at: int, rows: Array) -> Iterator[dict[str, Array]]:
        """A cell's further figures, such as that in brackets under "ppm (lb/hr)", are results of their own."""
        column = self.shape.columns[at]
        if not self._has_units_in_pairs and not any(further_figures(text, column.tags) for text in column.sample):
            return
        further = [further_figures(text, tags) for text, tags in self._cells_with_labels(rows, at)]
        for order in range(max(map(len, further), default=0)):
            having = [number for number, each in enumerate(further) if len(each) > order]
            yield self._melt_column(at, rows[having], self._as_codes([further[number][order] for number in having]))

    def _melt_column(self, at: int, rows: Array, cells: tuple[Array, Array] | None = None) -> dict[str, Array]:
        pool, column = self.pool, self.shape.columns[at]
        texts, in_cell = cells or self._split_cells(rows, at)
        unit_column = column.companions.get("unit")
        units = self.labels.codes[unit_column][rows] if unit_column is not None else np.zeros(len(rows), np.int32)
        references = (
            self.labels.codes[each][rows] if (each := self.shape.one("reference_o2")) is not None else units[:0]
        )
        kinds, places = self.labels.kinds[rows], self.keys.location[rows]
        kinds = (
            kinds if at not in self.figures.inline or self.table.height <= MOST_ROWS_IN_TURN else np.zeros_like(kinds)
        )
        described = [kinds, units, in_cell, places, *([references] if len(references) else [])]
        ids, firsts = group(*described)
        measures = [self._measure(column, at, *(int(each[first]) for each in described)) for first in firsts.tolist()]
        numbers = np.array([self.numbers.setdefault(measure, len(self.numbers)) for measure in measures], np.int32)[ids]
        run = self.keys.run[rows]
        is_summary = run == pool.id(SUMMARY)
        if column.tags.run:
            is_own = (run > 0) & (column.tags.run == AVERAGE)
            run = np.where(is_own, run, pool.id(column.tags.run))
        if (
            self.caption.run
            and not (self.keys.run.any() and self.shape.one("run") is not None)
            and column.tags.run in ("", AVERAGE)
            and not any(self.shape.columns[each].tags.run not in ("", AVERAGE) for each in self.shape.all(VALUE))
        ):
            run = np.where((run == 0) | (run == pool.id(AVERAGE)), pool.id(self.caption.run), run)
        found: dict[str, Array] = {
            "row": rows.astype(np.int32),
            "column": np.full(len(rows), at, np.int16),
            "measure": numbers,
            "run": run.astype(np.int32),
            "text": texts,
        }
        found["skip"] = np.where(is_summary, pool.id(REASONS["statistic"]), 0).astype(np.int32)
        found["skip"][is_among(texts, self.no_value)] = pool.id(_STANDS_FOR_NO_VALUE)
        # Words in a row that is no result are nothing to record.
        is_other = np.array([bool(measure.skip) for measure in measures], bool)[ids] | is_summary
        if is_other.any():
            is_kept = ~is_other
            is_kept[is_other] = pool.test(is_figure, texts[is_other])
            found = {name: each[is_kept] for name, each in found.items()}
        return found

    def _weighs_pollutants(self, at: int) -> bool:
        """ "MW" may be megawatts, or the stack gas's weight: it counts if the known pollutants bear it out."""
        verdicts = []
        for row in range(min(self.table.height, SAMPLED_ROWS)):
            pollutant = self.headers.pollutants.get(self.labels.tags[self.labels.kinds[row]][0].pollutant)
            if (
                pollutant
                and pollutant.molecular_weight
                and (stated := reading_of(self.pool.texts[self.table.codes[row, at]]).value) > 0
            ):
                verdicts.append(abs(stated / pollutant.molecular_weight - 1) < 0.02)
        has_names = self.shape.one("pollutant", "parameter") is not None
        return (
            has_names
            and 2 * sum(verdicts) >= len(verdicts)
            and (bool(verdicts) or self.shape.columns[at].header.lower() != "mw")
        )

    def _split_cells(self, rows: Array, at: int) -> tuple[Array, Array]:
        """Each cell's text as it is to be read, and the unit that stands in it."""
        codes, column = self.table.codes[rows, at], self.shape.columns[at]
        if all(map(is_plain_number, column.sample)) and len(codes) > MOST_ROWS_IN_TURN:
            return codes, np.zeros(len(codes), np.int32)
        if self._has_units_in_pairs:
            return self._as_codes([first_figure(text, tags) for text, tags in self._cells_with_labels(rows, at)])
        is_long = len(codes) > _MOST_ROWS_ONE_BY_ONE
        odd = np.flatnonzero(~self.pool.matches(PLAIN_NUMBER)[codes]) if is_long else np.arange(len(codes))
        found, inverse = self.pool.each(lambda text: first_figure(text, column.tags), codes[odd])
        texts, units = codes.astype(np.int32), np.zeros(len(codes), np.int32)
        texts[odd], units[odd] = (each[inverse] for each in self._as_codes(found))
        return texts, units

    @cached_property
    def _has_units_in_pairs(self) -> bool:
        """Whether rows are labelled as in "kg/h (lb/h)"."""
        return any(own.second_unit for own, _ in self.labels.tags)

    def _cells_with_labels(self, rows: Array, at: int) -> Iterator[tuple[str, Tags]]:
        """Each cell with the label that gives its units: its row's, if that has two, else its column's."""
        for code, kind in zip(self.table.codes[rows, at].tolist(), self.labels.kinds[rows].tolist(), strict=True):
            own = self.labels.tags[kind][0]
            yield self.pool.texts[code], own if own.second_unit else self.shape.columns[at].tags

    def _as_codes(self, figures: Sequence[tuple[str, str]]) -> tuple[Array, Array]:
        return self.pool.ids(text for text, _ in figures), self.pool.ids(unit for _, unit in figures)

    def _measure(
        self, column: Column, at: int, kind: int, unit: int, in_cell: int, place: int, reference: int = 0
    ) -> Measure:
        texts = self.pool.texts
        own, above = self.labels.tags[kind]
        if at in self.figures.inline:
            own = Tags(own.text and " ", location=own.location, role=own.role)
        beside, cell = unit_tags(texts[unit], self.headers), unit_tags(texts[in_cell], self.headers)
        if beside.text:
            own = _with_unit_beside(own, beside)
        if (
            cell.unit
            and (stated := parse_unit(own.unit or column.tags.unit))
            and (said := parse_unit(cell.unit))
            and (stated.kind, stated.scale) == (said.kind, said.scale)
        ):
            cell = replace(cell, unit="")
        measure = measure_of(own, column.tags, above, cell, self.headers, self.shape.one("pollutant") is not None)
        if place:
            measure = replace(measure, location=measure.location or texts[place])
        if reference and measure.field == RESULT and (number := reading_of(texts[reference]).value) < 20.9:
            measure = measure.with_basis({"reference_o2": number})
        if measure.field == "molecular_weight" and not (at in self.figures.inline and self._weighs_pollutants(at)):
            measure = replace(measure, field=OTHER, skip=REASONS["statistic"])
        return measure


@lru_cache(maxsize=20_000)
def _with_unit_beside(own: Tags, beside: Tags) -> Tags:
    """A row's label with the text in its column of units. Where they differ, the unit names both."""
    ours, theirs = parse_unit(own.unit), parse_unit(beside.unit)
    differ = (
        ours
        and theirs
        and (ours.kind, ours.scale) != (theirs.kind, theirs.scale)
        and not ours.is_percent
        and ours.kind not in ("temperature", "other", "pressure")
    )
    unit_text = f"{own.unit} or {beside.unit}" if differ else beside.unit or own.unit
    name = own.text if ours and not differ and theirs and ours.kind != theirs.kind else own.name
    return replace(own.over(beside), unit=unit_text, name=name, text=own.text)


def _test_of(column: Column) -> tuple[str, ...]:
    return tuple(column.keys.get(role, ("", NO_CELL))[0] for role in KEYS)
