"""Judge each scanned figure by its checks: let it stand, replace it with another reading, or hold it."""

from __future__ import annotations

import math
import re
from collections import ChainMap, defaultdict
from collections.abc import Hashable

import numpy as np

from transforms.batch import Batch
from transforms.reading.source import cell_place
from transforms.records.cells import read_cell
from transforms.scans.cells import ScannedCells
from transforms.scans.checks import OUTLYING, Average, Check, find_averages, find_outliers, find_ranges, find_ratios
from transforms.scans.spelling import figures_in
from transforms.vocabulary.numbers import Reading, parse_number

# A figure that no check confirms is read again below the first confidence, and held below the second.
BEYOND_DOUBT, SURE = 0.995, 0.9
# The least chance of a reading that may replace the first, and of one that counts against such a repair.
WORTH_TAKING, WORTH_HEEDING = 0.02, 0.004
# A reading that fits the checks as well as the first casts doubt if it has this share of the first one's chance.
RIVAL, RIVAL_AMONG_WORDS = 0.08, 0.3
# The share by which a condition must change for the ratios that it goes into to fail.
NOTICEABLE = 0.05
# A scan hardly tells commas from points if some figure has this chance of being read each way.
EITHER_MARK = 0.15
_THREE_DECIMALS = re.compile(r"(?<![\d.,])[1-9]\d{0,2}\.\d{3}$")


class FigureChecker:
    """Runs the arithmetic checks on a file's scanned `cells`, given the `batch` of records that was read from them.

    `repair` and `hold` change the cells. After a repair, the batch must be read again and given to a new checker.
    """

    def __init__(self, cells: ScannedCells, batch: Batch) -> None:
        self.cells = cells
        used = batch.records[batch.records["skip"].eq("") | batch.records["kind"].eq("absent")]
        places = np.unique(np.concatenate([used["cell"], used["limit_cell"], batch.stated["cell"]]))
        places = places[places >= 0]
        self._decimal = dict(zip(places.tolist(), batch.places.decimal_of(places), strict=True))
        scanned = [place for place in places.tolist() if place in cells]
        # The gate checks a figure in a sentence or after its key. Here it only has to be read one way.
        self._among_words = {place for place in scanned if _has_more_than_a_figure(cells[place].first_reading)}
        self.figures = {
            place: self._reading(place, cells[place].current) for place in scanned if place not in self._among_words
        }
        self.checks: list[Check] = [*find_averages(batch, self.figures), *find_ratios(batch, self.figures)]
        # A dictionary, to look up quickly and keep the order.
        self.failed = dict.fromkeys(check for check in self.checks if not check.passes(self.figures))
        self._outliers, self._ranges = find_outliers(batch), find_ranges(batch)
        self._checks_of: dict[int, list[Check]] = defaultdict(list)
        self._input_of: dict[int, list[Check]] = defaultdict(list)
        for check in self.checks:
            for place in check.cells:
                self._checks_of[place].append(check)
            for place in check.inputs:
                self._input_of[place].append(check)

    def cells_to_reread(self) -> list[int]:
        """The IDs of the cells that may be to blame for a failed check, or are in doubt for another reason."""
        suspects = [place for check in self.failed for place in self._suspects(check)]
        return suspects + [place for place in self.figures if self._doubt(place, BEYOND_DOUBT)]

    def repair(self) -> bool:
        """Take another reading where it alone, of all proposed for a check's cells, satisfies the checks.

        Returns whether any cell was changed.
        """
        repairs = {}
        for check in self.failed:
            suspects = self._suspects(check)
            # Text that is no number at all is surely wrong, so even a faint proposal beats it.
            is_garbled = len(suspects) == 1 and self.figures[suspects[0]].kind == "unreadable"
            cures = [(place, *cure) for place in suspects for cure in self._fitting(place, WORTH_HEEDING)]
            cures = cures or [(place, *cure) for place in suspects if is_garbled for cure in self._fitting(place, 0)]
            if len(cures) == 1:
                place, text, chance = cures[0]
                others = [other for other in suspects if other != place]
                is_likely = is_garbled or chance >= WORTH_TAKING or _differ_in_marks(text, self.cells[place].text)
                if is_likely and all(self._belief(other) >= SURE for other in others):
                    repairs[place] = text
        for place, figure in self.figures.items():
            # Unreadable text has no ratio yet. It will be tested by any once it is repaired.
            if figure.kind == "unreadable" and not self._checks_of[place]:
                cures_of_text = self._fitting(place, WORTH_HEEDING)
                if len(cures_of_text) == 1 and cures_of_text[0][1] >= SURE / 2:
                    repairs[place] = cures_of_text[0][0]
            elif not self._is_possible(place, figure):
                possible = self._fitting(place, WORTH_HEEDING)
                if len(possible) == 1:
                    repairs[place] = possible[0][0]
        repairs = {p: text for p, text in repairs.items() if self.cells[p].text == self.cells[p].first_reading}
        for place, text in repairs.items():
            cell = self.cells[place]
            # Ink that gave no text at first is no problem once it is read.
            cell.text, cell.problem = text, None if cell.text == "?" else cell.problem
        return bool(repairs)

    def hold(self) -> None:
        """Put a problem on each cell that may be to blame for a failed check, or is otherwise in doubt."""
        for check in self.failed:
            is_reviewed = any(self.cells[place].reviewed is not None for place in check.cells)
            for place in self._suspects(check):
                # Once a reviewer has vouched for the doubtful figure, the misfit is the report's own.
                if not (is_reviewed and self._belief(place) >= SURE):
                    fitting = self._fitting(place, WORTH_HEEDING)
                    problem = f"{check.complaint}, so a figure in the scan may be misread"
                    self.cells[place].hold(problem, fitting[0][0] if fitting else None)
        for place in self.figures:
            if doubt := self._doubt(place, SURE):
                self.cells[place].hold(*doubt)
        for cell in (self.cells[place] for place in self._among_words):
            rivals = (text for text, chance in cell.proposals.items() if chance > RIVAL_AMONG_WORDS * cell.confidence)
            if rival := next((text for text in rivals if _has_other_figures(text, cell.text)), None):
                cell.hold(f'the scan reads "{cell.text}" or "{rival}"', rival)

    def _suspects(self, check: Check) -> list[int]:
        """The cells that could be to blame by themselves; failing that, those that nothing else confirms."""
        places = [p for p in (*check.cells, *check.inputs) if self.cells[p].reviewed is None]
        if unreadable := [place for place in places if self.figures[place].kind == "unreadable"]:
            return places if len(unreadable) > 1 or not self._fitting(unreadable[0], 0) else unreadable
        alone = [place for place in places if self._could_be_to_blame(place, check)]
        if alone:
            # One slip that explains two failures is far likelier than two slips.
            explained = {p: sum(c in self.failed for c in self._checks_of[p] + self._input_of[p]) for p in alone}
            return [p for p in alone if explained[p] == max(explained.values()) or self._belief(p) < SURE]
        if not isinstance(check, Average):
            return [place for place in places if not self._is_confirmed(place)]
        return [place for place in places if self._belief(place) < BEYOND_DOUBT or not self._is_confirmed(place)]

    def _could_be_to_blame(self, place: int, check: Check) -> bool:
        own, as_input = self._checks_of[place], self._input_of[place]
        if place in check.inputs:
            return not self._is_confirmed(place)
        for implied in check.implied(place, self.figures):
            trial = ChainMap({place: implied}, self.figures)
            # The ratios that a condition goes into would notice a change of some percent.
            is_far = not math.isclose(implied.value, self.figures[place].value, rel_tol=NOTICEABLE)
            if is_far and as_input and not any(other in self.failed for other in as_input):
                continue
            if math.isnan(implied.value) or all(other.passes(trial) for other in own):
                return True
        return False

    def _is_confirmed(self, place: int) -> bool:
        return any(check not in self.failed for check in self._checks_of[place] + self._input_of[place])

    def _doubt(self, place: int, least: float) -> tuple[str, str | None] | None:
        """Why a figure cannot be trusted even if it fails no check, and the reading that rivals it."""
        cell, belief = self.cells[place], self._belief(place)
        if place in self._outliers and not self._is_confirmed(place):
            return f'"{cell.text}" is far from the other runs, so the scan may have lost or gained a point', None
        if not self._is_confirmed(place) and self._may_have_lost_its_point(place):
            return f'"{cell.text}" is the only whole number in its column, and the scan may have lost its point', None
        if not self._is_confirmed(place) and self._may_be_a_comma(place):
            return f'the point in "{cell.text}" may be a comma, as this scan hardly tells them apart', None
        if belief >= BEYOND_DOUBT:
            return None
        if rivals := self._fitting(place, RIVAL * belief):
            return f'the scan reads "{cell.text}" or "{rivals[0][0]}", and no check tells which', rivals[0][0]
        if belief < least and not self._is_confirmed(place):
            return f'the scan\'s "{cell.text}" is hard to read, and no other figure confirms it', None
        return None

    def _is_possible(self, place: int, reading: Reading) -> bool:
        least, most = self._ranges.get(place, (-math.inf, math.inf))
        return reading.kind != "number" or least <= reading.value <= most

    def _may_have_lost_its_point(self, place: int) -> bool:
        """A whole number that is far larger than the rest of its column, all of which have a point."""
        cell, (table, _, column) = self.cells[place], cell_place(place)
        if not cell.text.isdigit() or cell.reviewed is not None or not any("." in text[:-1] for text in cell.proposals):
            return False
        others = [each for each in self.figures if each != place and cell_place(each)[::2] == (table, column)]
        return bool(others) and all(
            "." in self.cells[each].text and OUTLYING * self.figures[each].value < int(cell.text) for each in others
        )

    def _may_be_a_comma(self, place: int) -> bool:
        """Of a point before three digits. Not if a thousand times as much is impossible, or among fractions."""
        text, (table, row, column) = self.cells[place].text, cell_place(place)
        if not _THREE_DECIMALS.search(text) or not self._is_possible(
            place, self._reading(place, text.replace(".", ","))
        ):
            return False
        grid = self.cells.grids[table]
        in_line = [*grid.row(row), *(grid.text(other, column) for other in range(grid.height))]
        fractions = sum(bool(re.fullmatch(r"0\.\d{3}", other or "")) for other in in_line)
        is_among_fractions = fractions > 1 and not any(
            re.fullmatch(r"\d{4,}|\d+,\d{3}", each or "") for each in in_line
        )
        return not is_among_fractions and self._has_faint_commas()

    def _has_faint_commas(self) -> bool:
        return any(
            _THREE_DECIMALS.search(text) and min(chance, proposals.get(text.replace(".", ","), 0)) > EITHER_MARK
            for proposals in (self.cells[place].proposals for place in self.figures)
            for text, chance in proposals.items()
        )

    def _fitting(self, place: int, least: float) -> list[tuple[str, float]]:
        """The readings that say something else and satisfy all the cell's checks, likeliest first."""
        own = _said(self.figures[place])
        return [
            (text, chance)
            for said, (text, chance) in self._meanings(place).items()
            if said != own
            # A point and a comma differ by a few pixels, so the faintest proposal of the other will do.
            and (
                chance >= least
                or (
                    (bool(self._checks_of[place]) or place in self._ranges)
                    and _differ_in_marks(text, self.cells[place].text)
                )
            )
            and (reading := self._reading(place, text)).kind != "unreadable"
            and self._is_possible(place, reading)
            and all(check.passes(ChainMap({place: reading}, self.figures)) for check in self._checks_of[place])
        ]

    def _belief(self, place: int) -> float:
        return self._meanings(place).get(_said(self.figures[place]), ("", 0))[1]

    def _meanings(self, place: int) -> dict[Hashable, tuple[str, float]]:
        """The likeliest text for each thing that the cell may say, and the chance that it says so."""
        cell = self.cells[place]
        proposals = cell.proposals if cell.reviewed is None else {cell.reviewed: 1.0}
        found: dict[Hashable, tuple[str, float]] = {}
        for text, chance in sorted(proposals.items(), key=lambda proposal: -proposal[1]):
            said = _said(self._reading(place, text))
            best, total = found.get(said, (text, 0))
            found[said] = best, total + chance
        return found

    def _reading(self, place: int, text: str) -> Reading:
        return read_cell(text, self._decimal[place]).reading


def _said(reading: Reading) -> Hashable:
    return reading.kind, None if math.isnan(reading.value) else reading.value


def _differ_in_marks(first: str, second: str) -> bool:
    return first.replace(",", ".") == second.replace(",", ".")


def _has_more_than_a_figure(text: str) -> bool:
    return bool(re.match(r"[A-Za-z].*[:=]", text) or re.search(r"[a-z]{3}.* |\d\)? \(<?\d|/[a-z]| ±", text))


def _has_other_figures(text: str, own: str) -> bool:
    figures = figures_in(text)
    return figures != figures_in(own) and all(parse_number(each).kind == "number" for each in figures)
