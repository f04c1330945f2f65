"""Made-up tables, with misreadings put in by hand."""

import pytest

from stackfactor.pipeline.scans import checked_grids
from transforms.knowledge import load_knowledge
from transforms.reading.read import read_file
from transforms.reading.source import Correction
from warehouse.grid import CellDetail, Grid

# lb/hr = mg/dscm × dscfm × 60 × 0.0283168 / 453,592
ROWS = [
    ["Parameter", "Units", "Run 1", "Run 2", "Run 3", "Average"],
    ["O2", "%vd", "14.4", "14.3", "14.6", "14.4"],
    ["Stack gas flow rate", "dscfm", "8400", "8220", "8700", "8440"],
    ["Benzene", "mg/dscm", "9.92", "10.8", "10.7", "10.5"],
    ["Benzene", "lb/hr", "0.312", "0.333", "0.349", None],
    ["Toluene", "mg/dscm", "3.61", "ND", "3.85", "3.73"],
    ["Ca", "mg/dscm", "0.127", "0.138", "0.155", "0.140"],
    ["Cl", "mg/dscm", "0.411", "0.466", "0.369", "0.415"],
    ["Cr", "mg/dscm", "0.193", "0.235", "0.226", None],
]


@pytest.fixture
def check(monkeypatch):
    """Takes `{place: {reading: chance}}`, the first reading first, and gives the repairs, the holds and the grids."""

    def run(misread, later=None, corrections=()):
        rows = [list(row) for row in ROWS]
        details = {}
        for row, column in ((r, c) for r, cells in enumerate(ROWS) for c, text in enumerate(cells) if text):
            (text, confidence), *others = misread.get((row, column), {ROWS[row][column]: 1.0}).items()
            rows[row][column] = text
            alternatives, chances = zip(*others, strict=True) if others else ((), ())
            details[row, column] = CellDetail((row, column, 0, 0), confidence, alternatives, chances)
        monkeypatch.setattr(
            "stackfactor.pipeline.scans.reread_cells",
            lambda cache, sha256, page, boxes: [(later or {}).get(box[:2], {}) for box in boxes],
        )
        knowledge = load_knowledge()
        grids = [
            Grid.from_rows("facts", "scan", [["Test ID: T-1"], ["Fuel: Natural gas"]], page=1, is_table=False),
            Grid.from_rows("table", "scan", rows, page=1, details=details),
        ]
        grids = checked_grids(
            grids, lambda g: read_file(g, knowledge, "a", corrections), knowledge, corrections, None, ""
        )
        repairs = {place: grids[1].text(*place) for place, detail in grids[1].details.items() if detail.first_reading}
        return repairs, {place for place, detail in grids[1].details.items() if detail.problem}, grids

    return run


def test_a_table_that_adds_up_is_left_alone(check):
    assert check({(6, 2): {"0.127": 0.6, "0.727": 0.3}})[:2] == ({}, set())


@pytest.mark.parametrize(
    ("place", "readings"),
    [
        ((6, 3), {"0.188": 0.7, "0.138": 0.3}),
        ((2, 2), {"8.400": 0.8, "8400": 0.2}),
        ((4, 2), {"0.812": 0.6, "0.312": 0.4}),
        ((5, 3), {"NO": 0.7, "ND": 0.3}),
        ((1, 0), {"02": 0.99, "O2": 1e-5}),
        ((7, 0), {"CI": 0.99, "Cl": 1e-4}),
        ((7, 0), {"Ci": 0.9, "Cr": 0.05, "Cl": 0.01}),
        ((4, 1), {"1b/hr": 0.9, "lb/hr": 0.1}),
        ((0, 2), {"Run l": 0.9, "Run 1": 0.1}),
        ((3, 3), {"10 8": 1.0}),
        ((4, 1), {"Ib/hr": 1.0}),
        ((6, 1), {"mg/dsem": 0.8, "mg/dscm": 0.2}),
    ],
)
def test_the_one_proposal_that_fits_replaces_the_first_reading(check, place, readings):
    assert check({place: readings})[:2] == ({place: ROWS[place[0]][place[1]]}, set())


def test_a_second_look_may_supply_the_repair_and_the_warehouse_records_it(check, load):
    repairs, held, grids = check({(6, 3): {"0.188": 1.0}}, later={(6, 3): {"0.138": 0.9}})
    assert (repairs, held) == ({(6, 3): "0.138"}, set())
    (finding,) = load(grids).rows("findings", code="scan_repaired")
    assert "0.188" in finding["message"]


def test_arithmetic_alone_never_supplies_a_figure(check):
    assert check({(6, 3): {"0.188": 1.0}})[:2] == ({}, {(6, 2), (6, 3), (6, 4), (6, 5)})


def test_two_proposals_that_both_fit_repair_nothing(check):
    repairs, held, _ = check({(6, 3): {"0.188": 0.6, "0.138": 0.4}, (6, 2): {"0.127": 0.9, "0.077": 0.1}})
    assert (repairs, held >= {(6, 2), (6, 3)}) == ({}, True)


def test_a_second_check_narrows_down_the_suspects(check):
    assert check({(3, 2): {"8.92": 1.0}})[1] == {(3, 2)}


@pytest.mark.parametrize(
    ("place", "readings"),
    [
        ((8, 2), {"0.198": 0.6, "0.193": 0.4}),
        ((8, 2), {"0.193": 0.7}),
        ((8, 2), {"193": 1.0}),
        ((6, 2), {"0.128": 0.6, "0.127": 0.4}),
        ((8, 0), {"Cu": 0.6, "Cr": 0.4}),
        ((7, 0), {"Cj": 0.9, "Cu": 0.05}),
        ((7, 0), {"CO": 0.5, "Cl": 0.45}),
        ((8, 1), {"ug/dscm": 0.7, "mg/dscm": 0.3}),
        ((0, 4), {"Run 8": 0.8}),
        ((8, 1), {"g/dscm": 0.7, "mg/dscm": 0.3}),
    ],
)
def test_a_doubt_that_no_check_settles_is_held(check, place, readings):
    assert place in check({place: readings})[1]


def test_one_faint_comma_casts_doubt_on_unchecked_points(check):
    sure = {(8, 2): {"1.930": 1.0}, (8, 3): {"2.350": 1.0}}
    assert not check({**sure, (8, 4): {"2.260": 1.0}})[1]
    assert check({**sure, (8, 4): {"2.260": 0.6, "2,260": 0.4}})[1] == {(8, 2), (8, 3), (8, 4)}


def test_a_doubtful_o2_holds_every_factor_of_its_run(check, load):
    loaded = load(check({(1, 3): {"14.3": 0.55, "14.2": 0.45}})[2])
    assert {row["run"] for row in loaded.rows("run_factors")} == {"1", "3"}
    assert "14.2" in {row["suggestion"] for row in loaded.rows("quarantine")}


def test_an_illegible_o2_label_holds_the_test(check, load):
    assert not load(check({(1, 0): {"G?": 0.3, "6?": 0.2, "Qz": 0.2}})[2]).rows("run_factors")


def test_a_correction_releases_the_cells_held_with_it(check):
    correction = Correction("table", 6, 3, "0.188", "correct", "0.138")
    assert check({(6, 3): {"0.188": 1.0}}, corrections=[correction])[:2] == ({}, set())


def test_an_accepted_misfit_is_the_reports_own(check, load):
    corrections = [Correction("table", 6, 3, "0.188", "accept")]
    repairs, held, grids = check({(6, 3): {"0.188": 0.7, "0.138": 0.3}}, corrections=corrections)
    assert (repairs, held) == ({}, set())
    assert "average_disagrees" in load(grids, corrections).codes
