"""Which cells of a scanned grid are headers, labels, units and facts. Position decides, as any may be misread."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import takewhile

from transforms.knowledge import Knowledge
from transforms.reading.labels.cells import is_blank, is_data, is_when
from transforms.reading.source import cell_id
from transforms.scans import meanings
from transforms.scans.cells import ScannedCell, ScannedCells
from transforms.scans.meanings import Meaning

# In characters. A phrase this long is not judged as a fact.
TOO_LONG_FOR_A_FACT = 80


@dataclass
class TextCell:
    place: int
    role: str  # header, label, unit or fact
    meaning_of: Callable[[str], Meaning]
    # The values under a header or beside a label. They are held with it, as it may not be recognised at all.
    values: list[int]
    # The texts that its column has elsewhere.
    column: Counter[str]
    # The run that a header would name by its position.
    run_number: int = -1
    # The rows above and below name elements, so "CO" is likelier to be cobalt.
    is_among_elements: bool = False


class LabelMeaning:
    def __init__(self, unit: ScannedCell | None, knowledge: Knowledge) -> None:
        self._unit, self._knowledge = unit, knowledge

    @property
    def unit(self) -> str:
        return self._unit.current if self._unit else ""

    def __call__(self, text: str) -> Meaning:
        return meanings.of_label(text, self.unit, self._knowledge)


def find_text_cells(table: int, cells: ScannedCells, knowledge: Knowledge) -> list[TextCell]:
    """The headers, labels, units and facts among the scanned cells of one grid, whose index is `table`."""
    grid = cells.grids[table]
    rows = [
        {column: place for column in range(grid.width) if (place := cell_id(table, row, column)) in cells}
        for row in range(grid.height)
    ]
    if not grid.is_table:
        return [text for row in rows for text in _facts_of(list(row.values()), cells, knowledge)]

    def is_figure(place: int) -> bool:
        return is_data(cells[place].current)

    figures = Counter(column for row in rows for column, place in row.items() if is_figure(place))
    filled = Counter(column for row in rows for column in row)
    numeric = {column for column in filled if 2 * figures[column] >= filled[column] - 1 and figures[column]}
    is_body = [any(is_figure(place) for column, place in row.items() if column in numeric) for row in rows]
    top = is_body.index(True) if any(is_body) else 0
    body = rows[top:]
    columns = {column: Counter(cells[row[column]].current for row in body if column in row) for column in filled}
    units = next((column for column in sorted(filled.keys() - numeric - {0}) if _are_units(columns[column])), None)
    labels = [c for c in filled.keys() - numeric if c != units and c < max(numeric, default=1)]
    header_meaning_of, unit_meaning_of = (
        cache(partial(meanings.of_label, unit_text="", knowledge=knowledge)),
        cache(meanings.of_unit),
    )

    def run_by_neighbour(row: dict[int, int], column: int) -> int:
        """The run that the headers beside this one leave for it."""
        before = meanings.run_number(cells[row[column - 1]].current, knowledge) if column - 1 in row else None
        after = meanings.run_number(cells[row[column + 1]].current, knowledge) if column + 1 in row else None
        return before + 1 if before is not None else after - 1 if after is not None else 1

    texts = [
        TextCell(
            place,
            "header",
            header_meaning_of,
            [below[column] for below in body if column in below],
            Counter(),
            run_by_neighbour(row, column),
        )
        for row in rows[:top]
        for column, place in row.items()
        if not is_when(cells[place].current)
    ]
    for number, row in enumerate(body):
        # A heading has no figures of its own, and names those of the rows under it.
        named = [row] if len(row) > 1 else takewhile(lambda below: len(below) > 1, body[number + 1 :])
        values = [place for each in named for column, place in each.items() if column in numeric]
        unit = None if units is None else row.get(units)
        if units is not None and unit is not None and not is_blank(cells[unit].current):
            texts.append(TextCell(unit, "unit", unit_meaning_of, values, columns[units]))
        meaning_of = LabelMeaning(None if unit is None else cells[unit], knowledge)
        around = [*body[max(number - 1, 0) : number], *body[number + 1 : number + 2]]
        for column in sorted(row.keys() & labels):
            if is_when(cells[row[column]].current) or is_blank(cells[row[column]].current):
                continue
            names = [cells[other[column]].current for other in around if column in other]
            is_among_elements = len(names) == 2 and all(meanings.is_element(name, knowledge) for name in names)
            texts.append(
                TextCell(row[column], "label", meaning_of, values, columns[column], is_among_elements=is_among_elements)
            )
    return texts


def _are_units(texts: Counter[str]) -> bool:
    return 2 * sum(count for text, count in texts.items() if meanings.of_unit(text).known) >= max(texts.total(), 1)


def _facts_of(places: list[int], cells: ScannedCells, knowledge: Knowledge) -> list[TextCell]:
    def meaning_of(own: int, text: str) -> Meaning:
        return meanings.of_facts([text if place == own else cells[place].current for place in places], knowledge)

    short = [place for place in places if len(cells[place].current) < TOO_LONG_FOR_A_FACT]
    return [TextCell(place, "fact", cache(partial(meaning_of, place)), [], Counter()) for place in short]
