"""Made-up cells, with the misreadings that scans give."""

import pytest

from transforms.knowledge import load_knowledge
from transforms.scans.spelling import Spelling
from warehouse.grid import CellDetail, Grid


def respelled(proposals, row=(), elsewhere=()):
    """The first reading that comes out for a cell at the end of this row."""
    rows = [[*row, next(iter(proposals))], *([text] for text in elsewhere)]
    details = {(at, 0): CellDetail(confidence=1.0) for at in range(1, len(rows))}
    grid = Grid.from_rows("table", "scan", rows, details=details)
    return next(iter(Spelling([grid], load_knowledge())(grid, 0, len(row), proposals)))


@pytest.mark.parametrize(
    ("read", "meant"),
    [
        ("ppmvd @ 15% 02", "ppmvd @ 15% O2"),
        ("S02 (1b/hr)", "SO2 (lb/hr)"),
        ("HC1, Ib/MMBtu", "HCl, lb/MMBtu"),
        ("Static, in. H20", "Static, in. H2O"),
        ("Fi1ter catch", "Filter catch"),
        ("Lead, pg/dscm", "Lead, µg/dscm"),
        *((text, text) for text in ("Run 02", "Run 1b", "Start at 10:02", "Project 02-114", "Unit B10")),
    ],
)
def test_look_alikes_become_formulas_units_and_words(read, meant):
    assert respelled({read: 1.0}) == meant


def test_picograms_stand_in_a_report_on_dioxins():
    assert respelled({"pg": 1.0}, elsewhere=["2,3,7,8-TCDD"]) == "pg"


def test_a_lone_02_is_oxygen_unless_it_is_counted():
    assert respelled({"02": 1.0}, row=["NOx"]) == "O2"
    assert respelled({"02": 1.0}, row=["Run", "01"]) == "02"


def test_the_documents_own_use_settles_a_name_but_never_a_figure():
    assert respelled({"NO (ppmvd)": 0.6, "NOx (ppmvd)": 0.4}, elsewhere=["NOx", "NOx"]) == "NOx (ppmvd)"
    assert respelled({"Load 75": 0.6, "Load 15": 0.4}, elsewhere=["15", "15"]) == "Load 75"


@pytest.mark.parametrize(
    ("row", "read", "meant"),
    [
        (["Flow", "24,437", "25,426"], "23.721", "23,721"),
        (["Flow", "9,954", "9 974"], "9 926", "9,926"),
        (["O2", "15.25", "15.32"], "15 27", "15.27"),
        (["Lead", "5.39E-05", "4.10E-05"], "4,54E-05", "4.54E-05"),
        (["Lead", "5,39E-05", "4.10E-05"], "4.54E-05", "4.54E-05"),
        (["Volume", "41.233", "43.001"], "42.671", "42.671"),
        (["Run 1", "4,280", "12.5"], "4.310", "4.310"),
    ],
)
def test_like_figures_in_line_show_a_lost_point_or_tail(row, read, meant):
    assert respelled({read: 1.0}, row=row) == meant
