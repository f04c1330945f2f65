import io
import random
import shutil

import numpy as np
import pytest
from openpyxl import Workbook, load_workbook

from stackfactor.audits.cell_formulas import Cell, cell_formula
from tests.builders.word import save_as
from transforms.formulas import evaluate

needs_libreoffice = pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")


def opened(audit, **options):
    return load_workbook(io.BytesIO(audit.workbook_bytes()), **options)


def recalculated(book, folder):
    """openpyxl saves formulas without their results, so every figure that comes back is LibreOffice's own."""
    book.save(folder / "book.xlsm")
    return load_workbook(save_as(folder / "book.xlsm", "xlsx"), data_only=True)


def formulas(book):
    return [(sheet.title, c.coordinate) for sheet in book for row in sheet for c in row if c.data_type == "f"]


def line(sheet, name, run=None):
    return next(row for row in sheet if row[0].value == name and (run is None or row[1].value == run))


@needs_libreoffice
def test_libreoffice_gets_the_stored_figures(made_up, tmp_path):
    live, stored = opened(made_up), opened(made_up, data_only=True)
    fresh = recalculated(live, tmp_path)
    assert len(formulas(live)) == 7 + 3 + 3 + 3  # steps, gaps, criteria and their verdicts
    for sheet, cell in formulas(live):
        assert fresh[sheet][cell].value == pytest.approx(stored[sheet][cell].value), (sheet, cell)


@needs_libreoffice
def test_a_changed_reading_reaches_the_results_and_the_criteria(made_up, tmp_path):
    book = opened(made_up)
    line(book["Steps"], "Meter factor (all runs)")[4].value = 0.8
    book["Points"]["B3"].value = 100.0
    fresh = recalculated(book, tmp_path)
    volume = line(fresh["Steps"], "Sample volume")
    assert (volume[4].value, volume[9].value) == pytest.approx((32, 40))
    before = next(step["recomputed"] for step in made_up.steps if step["step_name"] == "root velocity head")
    assert line(fresh["Steps"], "Root velocity head")[4].value == pytest.approx(before + (10 - 0.5) / 300)
    rates = [line(fresh["Criteria"], "Isokinetic rate†", run) for run in "12"]
    assert [(row[2].value, row[6].value) for row in rates] == [(80, "failed"), (100, "passed")]
    assert line(fresh["Criteria"], "Allowance")[6].value == "failed"


def test_text_from_the_document_is_never_a_formula(made_up):
    cells = [cell for sheet in opened(made_up) for row in sheet for cell in row if "HYPERLINK" in str(cell.value)]
    assert len(cells) >= 3 and {cell.data_type for cell in cells} == {"s"}


@pytest.mark.parametrize("formula", ["WEBSERVICE({1})", "{1} & 2", "'text'", "{1}.real"])
def test_only_arithmetic_is_written_as_a_formula(formula):
    with pytest.raises(ValueError, match="cannot be written"):
        cell_formula(formula, {1: Cell("Steps", 0, 0)}, "Steps")


@needs_libreoffice
def test_random_formulas_mean_the_same_in_a_spreadsheet(tmp_path):
    chance, values = random.Random(14), {1: 1.5, 2: 0.7, 3: 2.25}

    def term(depth):
        if not depth:
            return chance.choice(["{1}", "{2}", "{3}", "2", "1.5e-1"])
        shapes = ["A + B", "A - B", "A * B", "A / B", "(A) ** 2", "{1} ** {2} ** 2", "-{3} ** 2", "-A", "(A - B)"]
        shapes += ["abs(A)", "sqrt(abs(A))", "least(A, B)", "most(A, B)", "total({1}, {2}, {3})", "stdev(A, B, 9)"]
        shapes += ["average({3}, {1})", "average(sqrt({1}), sqrt({2}))"]
        return chance.choice(shapes).replace("A", term(depth - 1)).replace("B", term(depth - 1))

    cases = {text: evaluate(text, lambda step: np.array([values[int(step)]]), 1)[0] for text in map(term, [3] * 300)}
    cases = {text: value for text, value in cases.items() if abs(value) < 1e9}
    book = Workbook()
    for step, value in values.items():
        book.active.cell(step, 1, value)
    for row, text in enumerate(cases, 1):
        book.active.cell(row, 2, cell_formula(text, {step: Cell("S", step - 1, 0) for step in values}, "S"))
    results = [cell.value for cell in recalculated(book, tmp_path).active["B"]]
    assert len(cases) > 100 and results == pytest.approx(list(cases.values()), abs=1e-9)
