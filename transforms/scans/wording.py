"""Choose among the recogniser's readings of each header, label, unit and fact, or hold what depends on it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Hashable

from transforms.batch import Batch
from transforms.knowledge import Knowledge
from transforms.reading.source import cell_place
from transforms.scans import meanings
from transforms.scans.cells import ScannedCell, ScannedCells
from transforms.scans.meanings import Meaning
from transforms.scans.text_cells import LabelMeaning, TextCell, find_text_cells
from transforms.vocabulary.values import kind_of, unit_with_basis

CERTAIN, SURE, FAINT = 0.97, 0.9, 0.05
# How much likelier a reading becomes by being in the vocabulary. Most faces leave I, l and 1 to context alone, and
# a unit or a symbol has few ways to be right; but many a real compound is one letter from a listed one.
FOR_LOOK_ALIKES, FOR_SHORT_WORDS, FOR_NAMES = 1e9, 1e3, 20
FOR_USUAL_SPELLING, FOR_REPEATING, FOR_AN_ELEMENT = 6, 5, 100
# A reading with another known meaning casts doubt if it has this share of the best one's weight.
RIVAL = 0.15
# The least share of the weight for a name that is not in the vocabulary.
UNLISTED = 0.5
SHORT = 4  # characters
# An unlisted name with this share of all the weight stands, however faint it is.
CLEAR_SHARE = 0.8
# Like RIVAL, for a fact whose key is known and whose value is free text.
RIVAL_IN_FREE_TEXT = 0.7
# The number of changed characters that stands for texts of different lengths.
FAR_APART = 9
# Letters whose two cases differ only in size.
_ONE_SHAPE = str.maketrans("COPSUVWXZ", "copsuvwxz")
_NEEDED = {"percent": "o2_percent", "gas_flow": "gas_flow_cfm", "heat_rate": "heat_input_mmbtu_per_hr"}


def settle_wording(cells: ScannedCells, knowledge: Knowledge) -> list[tuple[int, str]]:
    """Give each header, label, unit and fact in `cells` its best reading, and hold those in doubt.

    Returns the cell ID and the unit of each held row label that means nothing known.
    """
    texts = [text for table in range(len(cells.grids)) for text in find_text_cells(table, cells, knowledge)]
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
                if text.role == "header" or not text.meaning_of(cell.text).known:
                    for place in text.values:
                        cells[place].hold(f"its {text.role} is in doubt: {problem}")
                    if isinstance(text.meaning_of, LabelMeaning):
                        unknown.append((text.place, text.meaning_of.unit))
    return unknown


def hold_tests_short_of_a_condition(cells: ScannedCells, unknown_labels: list[tuple[int, str]], batch: Batch) -> None:
    """Hold the values of each test that lacks a condition which one of its table's `unknown_labels` could be.

    An illegible row may be the O2 or the flow. Without it the factors would quietly come from other equations.
    """
    records, stated = batch.records, batch.stated
    for place, unit_text in unknown_labels:
        unit = unit_with_basis(unit_text)
        field = _NEEDED.get(kind_of(unit)) if unit else None
        tests = set(records.loc[cell_place(records["cell"].to_numpy())[0] == cell_place(place)[0], "test"])
        short = tests - set(stated.loc[stated["field"] == field, "test"]) if field else set()
        for value in records.loc[records["test"].isin(short), "cell"].tolist():
            if value in cells:
                cells[value].hold(f'the row "{cells[place].text}" is hard to read, and may be a condition of the run')


def _choose(text: TextCell, cell: ScannedCell, knowledge: Knowledge) -> tuple[str, str | None, str | None]:
    """The best reading, why it is in doubt if it is, and its rival."""
    first = cell.text
    by_reading = {reading: text.meaning_of(reading) for reading in cell.proposals}
    weights = {reading: chance * _favour(reading, first, text, knowledge) for reading, chance in cell.proposals.items()}
    shares: dict[Hashable, float] = defaultdict(float)
    for reading, meaning in by_reading.items():
        shares[meaning.key] += weights[reading]
    best, *rest = sorted(weights, key=lambda reading: (-shares[by_reading[reading].key], -weights[reading]))
    meaning = by_reading[best]
    if text.role == "fact" and not meaning.known:
        return first, None, None
    rivals = [reading for reading in rest if by_reading[reading].key != meaning.key]
    for rival in rivals:
        other = by_reading[rival]
        is_sound = other.known >= (meaning.known if text.role == "fact" else 1) and rival != best.lstrip("°")
        if is_sound and shares[other.key] > _rival_share(text, meaning) * shares[meaning.key]:
            return best, f'the scan reads "{best}" or "{rival}"', rival
    belief = sum(chance for reading, chance in cell.proposals.items() if by_reading[reading].key == meaning.key)
    if text.role == "header" and (run := meanings.run_number(best, knowledge)) is not None:
        is_faint = belief < (FAINT if run == text.run_number else CERTAIN)
    elif meaning.known and text.role == "label" and len(best) <= SHORT:
        # Nearly any slip makes one symbol of another, so the recogniser itself must have seen these shapes.
        is_faint = sum(chance for reading, chance in cell.proposals.items() if not _changes(reading, best)) < UNLISTED
    elif meaning.known:
        is_faint = belief < FAINT and not text.column[best] and _changes(best, first) > 1
    elif text.role in ("label", "header"):
        is_faint = belief < UNLISTED and shares[meaning.key] < CLEAR_SHARE * sum(shares.values())
    else:
        is_faint = belief < SURE or (text.role == "unit" and any(_changes(best, other) == 1 for other in text.column))
    return best, f'the scan\'s "{best}" is hard to read' if is_faint else None, None


def _favour(reading: str, first: str, text: TextCell, knowledge: Knowledge) -> float:
    """How much the vocabulary and the rest of the table favour a reading over the first."""
    changes, gain = _changes(reading, first), text.meaning_of(reading).known - text.meaning_of(first).known
    if text.meaning_of(first).is_whole and not (changes == 0 and len(first) <= 2):
        gain = min(gain, 0)  # a label that is understood as it stands needs no other reading
    if changes == 0 or (changes == 1 and text.role == "unit"):
        favour = FOR_LOOK_ALIKES
    else:
        favour = FOR_SHORT_WORDS if text.role in ("unit", "header") or len(first) <= SHORT else FOR_NAMES
    if gain < 0 and text.meaning_of(reading).known:
        favour = FOR_NAMES  # one real word does not rule out another
    favour = favour ** max(min(gain, 1), -1) * (FOR_SHORT_WORDS if gain > 1 else 1)
    if text.role == "label" and len(reading) == len(first):
        favour /= FOR_USUAL_SPELLING ** (
            meanings.strangeness(reading, knowledge) - meanings.strangeness(first, knowledge)
        )
    if text.column[reading] > (reading == first) and (text.role == "unit" or len(reading) > SHORT):
        favour *= FOR_REPEATING
    if text.role == "header" and meanings.run_number(reading, knowledge) == text.run_number:
        favour *= FOR_NAMES
    if text.is_among_elements and meanings.is_element(reading, knowledge):
        favour *= FOR_AN_ELEMENT
    return favour


def _changes(first: str, second: str) -> int:
    """How many characters differ, look-alikes apart. Texts of two lengths are simply far apart."""
    first, second = meanings.skeleton(first), meanings.skeleton(second)
    if len(first) != len(second):
        return FAR_APART
    if len(first) <= 2:
        first, second = first.translate(_ONE_SHAPE), second.translate(_ONE_SHAPE)
    return sum(map(str.__ne__, first, second))


def _rival_share(text: TextCell, meaning: Meaning) -> float:
    """An ID or a maker's name is no figure, and holding it would hold a whole test, so it gets more rope."""
    return RIVAL_IN_FREE_TEXT if text.role == "fact" and meaning.known == 1 else RIVAL
