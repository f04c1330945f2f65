import random

import numpy as np
import pytest

from transforms.formulas import evaluate
from transforms.knowledge import load_knowledge
from warehouse.errors import UsageError

RESULTS = "Job,Pass,Amt\nJ1,1,10\nJ1,2,30\nJ2,,5"
LAYOUT = """
[[tables]]
name = "Results"
headers = ["Job", "Amt"]
synonyms = false
{keys}
[tables.columns]
Job = "test_id"
Pass = "run"
Amt = {{ pollutant = "CO", unit = "lb/hr" }}
"Log.Hp" = {{ field = "power_hp", unit = "hp" }}
Power = {{ field = "power_hp", unit = "hp" }}
"Log.Device" = "control_device"
"""
ON = 'table = "Log", on = { Job = "Test", Pass = "Run" }'


@pytest.fixture
def layout(tmp_path):
    def write(keys):
        (tmp_path / "mine.toml").write_text(LAYOUT.format(keys=keys), encoding="utf-8")
        return tmp_path

    return write


def test_keys_match_in_any_case_or_number_format_but_never_when_empty(load, layout):
    sheets = {"Results": RESULTS, "Log": "Test,Run,Hp\nj1,2.0,100\nJ1,1,50\nJ2,,70"}
    loaded = load(sheets, layouts=layout(f"joins = [{{ {ON} }}]"))
    assert loaded.runs("CO", "lb/hp-hr") == {"1": 0.2, "2": 0.3}
    assert not loaded.rows("test_factors", test_id="J2", unit="lb/hp-hr")
    assert [(row["source_table"], row["source_row"]) for row in loaded.rows("conditions")] == [("Log", 3), ("Log", 2)]


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ('several = "first"', {"1": 0.2, "2": 0.3}),
        ('several = "agreed"', {"2": 0.3}),
        ('only_rows = { Kind = "sh*" }', {"1": 0.1, "2": 0.3}),
        ('skip_rows = { Kind = ["shaft", ""] }', {"1": 0.2}),
    ],
)
def test_a_join_chooses_among_several_matching_rows(load, layout, keys, expected):
    log = "Test,Run,Hp,Kind\nJ1,1,50,fan\nJ1,1,100,Shaft\nJ1,2,100,shaft\nJ1,2,,"
    loaded = load({"Results": RESULTS, "Log": log}, layouts=layout(f"joins = [{{ {ON}, {keys} }}]"))
    assert loaded.runs("CO", "lb/hp-hr") == expected


def test_a_list_joins_the_distinct_texts_and_a_missing_table_adds_nothing(load, layout):
    folder = layout('joins = [{ table = "Absent" }, { table = "Log", on = { Job = "Test" }, several = "list" }]')
    loaded = load({"Results": RESULTS, "Log": "Test,Device\nJ1,SCR\nJ1,Cyclone\nJ1,SCR"}, layouts=folder)
    assert [row["control_device"] for row in loaded.rows("tests")] == ["Cyclone + SCR", None]


def test_totals_feed_a_formula_unless_one_of_their_cells_is_no_number(load, layout):
    join = f'joins = [{{ {ON}, totals = {{ Mean = "mean({{Volts}} * {{Amps}})" }} }}]'
    folder = layout(join + '\nderived.Power.formula = "{Log.Mean} / 10"')
    log = "Test,Run,Volts,Amps\nJ1,1,100,4\nJ1,1,200,3\nJ1,1,,\nJ1,2,100,1\nJ1,2,1OO,2"
    loaded = load({"Results": RESULTS, "Log": log}, layouts=folder)
    assert loaded.runs("CO", "lb/hp-hr") == {"1": 0.2}


def test_a_derived_column_points_to_the_cell_that_each_row_took(load, layout):
    sheets = {"Results": "Job,Pass,Amt,A,B\nJ,1,10,50,1\nJ,2,30,,100"}
    loaded = load(sheets, layouts=layout('derived.Power = ["{Power}", "{A}", "{B}"]'))
    places = [(row["value"], row["source_row"], row["source_column"]) for row in loaded.rows("conditions")]
    assert places == [(50, 2, 4), (100, 3, 5)]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ('joins = [{ table = "Log", several = "agree" }]', "Did you mean `agreed`"),
        ('joins = [{ table = "Log", on = { Log.Job = "Test" } }]', "full stop needs quotes"),
        ('derived.Power = "A"', "in braces"),
        ('derived.Power.formula = "{A} +"', "not a formula"),
        ('derived.Power.formula = "mean({A})"', "may hold only"),
        ('derived.Power.formula = "{A}.real"', "may hold only"),
    ],
)
def test_a_slip_is_named(layout, keys, message):
    with pytest.raises(UsageError, match=f"mine.toml: table 1: .*{message}"):
        load_knowledge(layout(keys))


def test_formulas_agree_with_pythons_arithmetic():
    chance = random.Random(1)
    for _ in range(50):
        a, b = chance.uniform(0.1, 9), chance.uniform(0.1, 9)
        inputs = {"a b": np.array([a]), "c.d": np.array([b]), "none": np.array([np.nan])}
        (found,) = evaluate("-{a b} ** 2 / (1 + sqrt({c.d})) - least({a b}, either({none}, {c.d}))", inputs.get, 1)
        assert found == pytest.approx(-(a**2) / (1 + b**0.5) - min(a, b))
