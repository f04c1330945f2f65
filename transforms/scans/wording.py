"""Choose among the recogniser's readings of each header, label, unit and fact, or hold what depends on it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import cache, partial

from transforms.batch import Batch
from transforms.knowledge import Knowledge
from transforms.layouts.header import is_data
from transforms.layouts.source import cell_id, cell_place
from transforms.scans import senses
from transforms.scans.cells import ScannedCell, ScannedCells
from transforms.scans.senses import Sense
from transforms.vocabulary.values import kind_of, unit_with_basis

SURE = 0.9
# How much likelier a reading becomes by being in the vocabulary. Most faces leave I, l and 1 to context alone, and
# a unit or a symbol has few ways to be right; but many a real compound is one letter from a listed one.
FOR_LOOK_ALIKES, FOR_SHORT_WORDS, FOR_NAMES = 1e7, 1e3, 20
FOR_USUAL_SPELLING, FOR_REPEATING = 3, 5
# A reading with another known meaning casts doubt if it has this share of the best one's weight.
RIVAL = 0.15
# The least share of the weight for a name that is not in the vocabulary.
UNLISTED = 0.5
_NEEDED = {"percent": "o2_percent", "gas_flow": "gas_flow_cfm", "heat_rate": "heat_input_mmbtu_per_hr"}


@dataclass
class _Text:
    place: int
    role: str  # header, label, unit or fact
    sense: Callable[[str], Sense]
    # The values under a header or beside a label. They are held with it, as it may not be recognised at all.
    values: list[int]
    # The texts that its column has elsewhere.
    column: Counter[str]


def settle_wording(cells: ScannedCells, knowledge: Knowledge) -> list[tuple[int, str]]:
    """Repairs and holds cells. Returns each held row label that means nothing known, with its unit."""
    texts = [text for table in range(len(cells.grids)) for text in _texts_of(table, cells, knowledge)]
    unknown = []
    # A label's meaning depends on its unit.
    for batch in ([t for t in texts if t.role == "unit"], [t for t in texts if t.role != "unit"]):
        open_texts = [text for text in batch if cells[text.place].reviewed is None]
        cells.read_again(t.place for t in open_texts if _choose(t, cells[t.place], knowledge)[1])
        for text in open_texts:
            cell = cells[text.place]
            cell.text, problem, rival = _choose(text, cell, knowledge)
            if problem:
                cell.hold(problem, rival)
                if text.role == "header" or not text.sense(cell.text).known:
                    for place in text.values:
                        cells[place].hold(f"its {text.role} is in doubt: {problem}")
                    if isinstance(text.sense, _LabelSense):
                        unknown.append((text.place, text.sense.unit))
    return unknown


def hold_tests_short_of_a_condition(cells: ScannedCells, unknown_labels: list[tuple[int, str]], batch: Batch) -> None:
    """An illegible row may be the O2 or the flow. Without it the factors would quietly come from other equations."""
    records, stated = batch.records, batch.stated
    for place, unit_text in unknown_labels:
        unit = unit_with_basis(unit_text)
        field = _NEEDED.get(kind_of(unit)) if unit else None
        tests = set(records.loc[cell_place(records["cell"].to_numpy())[0] == cell_place(place)[0], "test"])
        short = tests - set(stated.loc[stated["field"] == field, "test"]) if field else set()
        for value in records.loc[records["test"].isin(short), "cell"].tolist():
            if value in cells:
                cells[value].hold(f'the row "{cells[place].text}" is hard to read, and may be a condition of the run')


def _choose(text: _Text, cell: ScannedCell, knowledge: Knowledge) -> tuple[str, str | None, str | None]:
    """The best reading, why it is in doubt if it is, and its rival."""
    first = cell.first_reading
    weights: dict[str, float] = {}
    for reading, chance in cell.proposals.items():
        is_short = text.role in ("unit", "header") or len(first) <= 4
        bonus = FOR_SHORT_WORDS if is_short else FOR_NAMES
        if senses.skeleton(reading) == senses.skeleton(first):
            bonus = FOR_LOOK_ALIKES
        weight = chance * bonus ** min(text.sense(reading).known - text.sense(first).known, 1)
        if text.role == "label" and len(reading) == len(first):
            stranger = senses.strangeness(reading, knowledge) - senses.strangeness(first, knowledge)
            weight /= FOR_USUAL_SPELLING**stranger
        weights[reading] = weight * (FOR_REPEATING if text.column[reading] > (reading == first) else 1)
    shares: Counter[Hashable] = Counter()
    for reading, weight in weights.items():
        shares[text.sense(reading)] += weight  # type: ignore[assignment]
    ranked = sorted(weights, key=lambda reading: (-shares[text.sense(reading)], -weights[reading]))
    best, sense = ranked[0], text.sense(ranked[0])
    rivals = [reading for reading in ranked if text.sense(reading) != sense]
    if text.role == "fact" and not sense.known:
        return first, None, None
    for rival in rivals:
        other = text.sense(rival)
        if other.known and other.known >= sense.known and shares[other] > _rival_share(text, sense) * shares[sense]:
            return best, f'the scan reads "{best}" or "{rival}"', rival
    belief = sum(chance for reading, chance in cell.proposals.items() if text.sense(reading) == sense)
    is_faint = belief < SURE if text.role == "unit" else belief < UNLISTED and shares[sense] < 0.8 * shares.total()
    if not sense.known and is_faint:
        return best, f'the scan\'s "{best}" is hard to read', next(iter(rivals), None)
    return best, None, None


def _rival_share(text: _Text, sense: Sense) -> float:
    """An ID or a maker's name is no figure, and holding it would hold a whole test, so it gets more rope."""
    return 0.7 if text.role == "fact" and sense.known == 1 else RIVAL


class _LabelSense:
    def __init__(self, unit: ScannedCell | None, knowledge: Knowledge) -> None:
        self._unit, self._knowledge = unit, knowledge

    @property
    def unit(self) -> str:
        return self._unit.current if self._unit else ""

    def __call__(self, text: str) -> Sense:
        return senses.of_label(text, self.unit, self._knowledge)


def _texts_of(table: int, cells: ScannedCells, knowledge: Knowledge) -> list[_Text]:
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
    header_sense, unit_sense = cache(partial(senses.of_header, knowledge=knowledge)), cache(senses.of_unit)
    texts = [
        _Text(place, "header", header_sense, [below[column] for below in body if column in below], Counter())
        for row in rows[:top]
        for column, place in row.items()
    ]
    for row in body:
        values = [place for column, place in row.items() if column in numeric]
        unit = row[units] if units in row else None
        if units is not None and unit is not None:
            texts.append(_Text(unit, "unit", unit_sense, values, columns[units]))
        sense = _LabelSense(None if unit is None else cells[unit], knowledge)
        texts += [_Text(row[column], "label", sense, values, columns[column]) for column in labels if column in row]
    return texts


def _are_units(texts: Counter[str]) -> bool:
    return 2 * sum(count for text, count in texts.items() if senses.of_unit(text).known) >= max(texts.total(), 1)


def _facts_of(places: list[int], cells: ScannedCells, knowledge: Knowledge) -> list[_Text]:
    def sense(own: int, text: str) -> Sense:
        return senses.of_facts([text if place == own else cells[place].current for place in places], knowledge)

    short = [place for place in places if len(cells[place].current) < 80]
    return [_Text(place, "fact", cache(partial(sense, place)), [], Counter()) for place in short]
