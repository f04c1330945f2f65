import pytest

from transforms.knowledge import load_knowledge
from transforms.reading.inspection.account import inspect_grids
from warehouse.errors import UsageError
from warehouse.grid import Grid

TABLE = "Acme Labs\n\nJob,Pass,Gas,Amt,Mark,Ox,Keep\nJ1,1,ZB,100,,10,y\nJ1,2,ZB,60,L,10,y\nJ1,3,ZB,999,,10,n"
LAYOUT = """
[constants]
fuel = "Syngas"
standard_temp_f = "60 °F"
[flags]
L = "below_limit"
[[tables]]
headers = ["Job", "Amt"]
skip_rows = { Keep = "n" }
[tables.columns]
Job = "test_id"
Pass = "run"
Gas = "pollutant"
Amt = { unit = "ppmvd", flag_column = "Mark" }
Mark = "flag"
Ox = "o2_percent"
"""


def folder(tmp_path, layout=LAYOUT, **files):
    for name, text in {"acme.toml": layout, **files}.items():
        (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path


def grids(text):
    return [Grid.from_rows("table", "delimited", [line.split(",") for line in text.splitlines()])]


def test_a_layout_with_the_users_pollutant_and_fuel_reads_an_unknown_table(load, tmp_path):
    assert load(TABLE) is None
    vocabulary = {
        "pollutants.csv": "name,molecular_weight,synonyms\nZorbol,50,ZB\n",
        "fuels.csv": "name,state,fd\nSyngas,gas,9000\n",
    }
    loaded = load(TABLE, layouts=folder(tmp_path, **vocabulary))
    expected = (100 + 30) / 2 * 1e-6 * 50 / 385.5 * 9000 * 20.9 / 10.9
    assert loaded.value("Zorbol", "lb/MMBtu", qualifier="<", n_runs=2) == pytest.approx(expected)
    assert loaded.counts["records_skipped"] == 1


def test_placeholders_take_the_run_the_pollutant_and_the_unit_from_the_header(load, tmp_path):
    layout = (
        '[[tables]]\nheaders = ["Job"]\n[tables.columns]\nJob = "test_id"\n"P{run} {pollutant} in {unit}" = "result"'
    )
    loaded = load("Job,P1 CO in lb/hr,P2 CO in lb/hr\nJ,1,3", layouts=folder(tmp_path, layout))
    assert loaded.runs("CO", "lb/hr") == {"1": 1, "2": 3}


def test_a_basis_in_the_header_survives_a_layouts_unit(load, tmp_path):
    layout = (
        '[[tables]]\nheaders = ["Job"]\n[tables.columns]\nJob = "test_id"\n"CO*" = { pollutant = "CO", unit = "ppmvd" }'
    )
    loaded = load("Job,CO @ 15% O2\nJ,10", layouts=folder(tmp_path, layout))
    assert [row["unit"] for row in loaded.rows("test_factors")] == ["ppmvd @ 15% O2"]


def test_the_users_header_synonyms_are_enough_for_a_small_difference(load, tmp_path):
    (tmp_path / "headers.toml").write_text('roles.test_id = ["Job"]\nconditions.power_hp.names = ["Puissance"]')
    loaded = load("Job,Run,Puissance (hp),CO (lb/hr)\nJ,1,100,2", layouts=tmp_path)
    assert loaded.value("CO", "lb/hp-hr", test_id="J") == 0.02


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"test_id"', '"testid"', 'column "Job".*Did you mean `test_id`'),
        ('"ppmvd"', '"ppx"', 'column "Amt".*"ppx" is not known'),
        ('"below_limit"', '"low"', "flags.L"),
        ("[[tables]]", "[[tables]", "line 7"),
        ("headers =", "header =", "Did you mean `headers`"),
        ("[constants]", "format = 99\n[constants]", "newer stackfactor"),
    ],
)
def test_a_slip_in_a_layout_is_named_with_its_file_and_place(tmp_path, old, new, message):
    with pytest.raises(UsageError, match=f"acme.toml: .*{message}"):
        load_knowledge(folder(tmp_path, LAYOUT.replace(old, new)))


def test_the_draft_for_an_unknown_table_works_once_its_columns_are_named(load, tmp_path):
    report = inspect_grids(grids(TABLE), load_knowledge(), "acme")
    assert not report["recognized"]
    edited = report["draft"]
    for header, meaning in {"Job": '"test_id"', "Pass": '"run"', "Amt": '{ pollutant = "CO", unit = "lb/hr" }'}.items():
        edited = edited.replace(f'"{header}" = "ignore"', f'"{header}" = {meaning}')
    assert load(TABLE, layouts=folder(tmp_path, edited)).runs("CO", "lb/hr") == {"1": 100, "2": 60, "3": 999}


def test_inspect_says_what_each_column_became_and_what_was_left_over():
    report = inspect_grids(grids("Test ID,Run,Vibe,CO (lb/hr)\nT,1,7,2"), load_knowledge(), "x")
    (table,) = report["tables"]
    assert table["layout"] == "header-synonyms"
    assert [column["became"] for column in table["columns"]] == [
        "test_id",
        "run",
        "left over",
        "result of CO, in lb/hr",
    ]


def test_a_layout_can_make_each_column_a_test(load, tmp_path):
    layout = '[[tables]]\nheaders = ["Engine *"]\n[tables.columns]\n"Engine {test}" = "result"'
    table = "Parameter,Units,Engine 1,Engine 2\nPower,hp,100,400\nNOx,lb/hr,2,4"
    assert {row["test_id"] for row in load(table).rows("tests")} == {"Engine 1", "Engine 2"}
    rows = load(table, layouts=folder(tmp_path, layout)).rows("test_factors", unit="lb/hp-hr")
    assert {row["test_id"]: row["value"] for row in rows} == pytest.approx({"1": 0.02, "2": 0.01})


def test_a_condition_of_no_test_holds_for_the_tests_side_by_side(load, tmp_path):
    layout = '[[tables]]\nheaders = ["East"]\n[tables.columns]\n' + "\n".join(
        f'{side} = {{ test = "{side}", pollutant = "CO", unit = "lb/hr" }}' for side in ("East", "West")
    )
    loaded = load("Run,Power (hp),East,West\n1,100,2,4\n2,200,2,4", layouts=folder(tmp_path, layout))
    assert loaded.runs("CO", "lb/hp-hr", test_id="West") == pytest.approx({"1": 0.04, "2": 0.02})
