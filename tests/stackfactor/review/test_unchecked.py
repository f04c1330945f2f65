"""Made-up scanned figures that nothing checks."""

import pytest

import stackfactor
from stackfactor.cli import main
from stackfactor.review import Decision, apply_decisions, export_review, open_doubts
from tests.builders.pdf import PdfBuilder
from tests.builders.scans import Wear, simulate_scan
from tests.stackfactor.dashboard.test_pages import opened, words
from warehouse.grid import CellDetail, Grid

# lb/hr = mg/dscm × dscfm × 60 × 0.0283168 / 453,592
ROWS = [
    ["Parameter", "Units", "Run 1", "Run 2", "Run 3", "Average"],
    ["O2", "%vd", "14.4", "14.3", "14.6", "14.4"],
    ["Stack gas flow rate", "dscfm", "8400", "8220", "8700", None],
    ["Benzene", "mg/dscm", "9.92", "10.8", "10.7", None],
    ["Benzene", "lb/hr", "0.312", "0.333", None, None],
    ["Toluene", "lb/hr", "3.61", "3.73", "3.85", "3.73"],
]


@pytest.mark.parametrize(
    ("confidence", "unchecked", "support"), [(1.0, {"10.7", "8700"}, "as reported"), (None, set(), "confirmed")]
)
def test_only_a_scanned_figure_with_no_average_or_ratio_is_remarked_on(load, confidence, unchecked, support):
    details = {(row, column): CellDetail(confidence=confidence) for row in range(6) for column in range(6)}
    loaded = load([Grid.from_rows("table", "scan" if confidence else "pdf", ROWS, page=1, details=details)])
    assert {row["text"] for row in loaded.rows("findings") if row["code"] == "scan_unchecked"} == unchecked
    assert {row["severity"] for row in loaded.rows("findings")} <= {"info"}
    rates = {row["pollutant"]: row["support"] for row in loaded.rows("test_factors") if row["unit"] == "lb/hr"}
    assert rates == {"Benzene": support, "Toluene": "confirmed"}


def test_review_offers_their_crops_apart_and_takes_decisions(tmp_path, capsys):
    rows = [ROWS[0], ["NOx", "lb/hr", "12.4", "13.8", "12.8", "13.0"], ["Benzene", "lb/hr", "3.2", "3.5", "3.8", None]]
    pdf = PdfBuilder(tmp_path / "typed.pdf", size=11, page=(420, 180)).lines(["Test ID: Boiler"]).skip(10).table(rows)
    warehouse = tmp_path / "warehouse"
    stackfactor.ingest(simulate_scan(pdf.save(), tmp_path / "scan.png", Wear(specks=0, threshold=175)), warehouse)
    assert not [doubt for doubt in open_doubts(warehouse, findings=True) if doubt.pollutants == ["Benzene"]]
    assert main(["review", "--warehouse", str(warehouse)]) == 0
    assert "`--unchecked` adds 3 scanned figures" in capsys.readouterr().out

    app = opened("review", warehouse)
    assert "Nothing is quarantined" in words(app)
    assert "no other figure checks it" in words(app.toggle(key="review-unchecked").set_value(True).run())

    export = export_review(warehouse, tmp_path / "out", unchecked=True)
    assert export.n_cells == export.n_crops == 3
    assert export.sheet.read_text().count("Scanned figures that nothing checks") == 1
    first, second, _ = open_doubts(warehouse, unchecked=True)
    decisions = [
        Decision(first.places[0], "3.2", "accept", "QA", "the crop"),
        Decision(second.places[0], "3.5", "correct", "QA", "the paper copy", "3.8"),
    ]
    (change,) = apply_decisions(warehouse, decisions).changes
    assert change["after"] == pytest.approx(3.6)
    assert [(doubt.status, doubt.text) for doubt in open_doubts(warehouse, unchecked=True)] == [("unchecked", "3.8")]
