import pytest

from transforms.vocabulary.categories import Categories
from warehouse.errors import UsageError

CATEGORIES = Categories.load()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("NATURAL GAS", ("Natural gas", 8710, 1040)),
        ("Natural gas (NG)", ("Natural gas", 8710, 1040)),
        ("#2 diesel", ("Diesel", 9190, 1420)),
        ("coal - bituminous", ("Bituminous coal", 9780, 1800)),
        ("Landfill gas", ("Landfill gas", None, None)),
    ],
)
def test_fuels_have_method_19_factors(text, expected):
    fuel = CATEGORIES.fuel(text)
    assert (fuel.name, fuel.fd, fuel.fc) == expected


@pytest.mark.parametrize("text", ["", "gas", "coal - bituminous, petroleum coke", "Natural gas (diesel)"])
def test_a_blend_or_vague_name_is_no_fuel(text):
    assert CATEGORIES.fuel(text) is None


def test_source_types():
    texts = ("RICE", "4SLB engine", "combustion turbine", "Natural gas-fired boiler", "Loading rack")
    assert [CATEGORIES.source_type(text).reference_o2 for text in texts] == [15, 15, 15, 3, None]
    assert CATEGORIES.source_type("Rocket engine") is None
    assert CATEGORIES.source_type_of_scc("2-02-002-54").name == "Reciprocating engine"
    assert CATEGORIES.source_type_of_scc("20200201").name == "Gas turbine"
    assert CATEGORIES.source_type_of_scc("101") is None


def test_engine_families():
    rich = CATEGORIES.engine_family("Four-stroke rich-burn engine")
    assert (rich.name, rich.o2_min, rich.source_type) == ("4SRB", 0, "Reciprocating engine")
    assert rich.o2_max < 12 < CATEGORIES.engine_family("2slb").o2_max


def test_controls():
    cases = {"CA": "Carbon adsorber", "TO": "Thermal oxidizer", "uncontrolled": "None", " Magic  box": "Magic box"}
    cases |= {"Selective catalytic reduction (SCR)": "SCR", "": ""}
    assert {text: CATEGORIES.control(text) for text in cases} == cases


def test_a_users_fuels(tmp_path):
    (tmp_path / "fuels.csv").write_text("name,state,fd,synonyms\nLandfill gas,,9400,Cell 4 gas\nTallow,liquid,,\n")
    extended = Categories.load([tmp_path])
    assert (extended.fuel("cell 4 gas").fd, extended.fuel("tallow").state) == (9400, "liquid")
    (tmp_path / "fuels.csv").write_text("name,fd\nTallow,9000\n")
    with pytest.raises(UsageError, match=r"fuels\.csv, line 2: a new fuel needs a state"):
        Categories.load([tmp_path])
