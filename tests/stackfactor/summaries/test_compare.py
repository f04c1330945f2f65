import gzip

import pytest

from stackfactor.published import published_factors
from warehouse.errors import FileError, UsageError

# Made up, in the coded layout.
CODED = """
    scc_code,pollutant_code,numerator_uom_code,denominator_uom_code,formula_indicator,emission_factor,emission_factor_formula,control_indicator,control_measure_code,revoked,revoked_date,min_value,max_value,webfire_id
    20200254,71432,LB,E6FT3SD,f,0.51,,f,0,f,,,,1
    20200254,71432,MILLIGRM,E6BTU,f,453.59237,,t,139,t,2000-07-01,,,2
    20200254,71432,LB,E6BTU,t,,2*S,f,0,f,,,,3
    20200254,71432,LB,E6BTU,f,,,f,0,f,,1,2,4
    20200254,71432,LB,EACH,f,9,,f,0,f,,,,5
    20200253,71432,LB,E6BTU,f,7,,f,0,f,,,,6
    20200102,71432,LB,E6BTU,f,8,,f,0,f,,,,7
    20200254,9999,LB,E6BTU,f,8,,f,0,f,,,,8
"""


def benzene(path, **source):
    found = published_factors("benzene", "lb/MMBtu", webfire=path, **source)
    return {row["source"][-1]: row for row in found.astype(object).where(found.notna(), None).to_dict("records")}


def test_the_coded_layout_gzipped(write, tmp_path):
    packed = tmp_path / "factors.csv.gz"
    packed.write_bytes(gzip.compress(write("plain.txt", CODED).read_bytes()))
    found = benzene(packed, source_type="engine", engine_family="4-stroke lean burn", fuel="NG")
    assert {key: (row["value"], row["marks"]) for key, row in found.items()} == {
        "1": (pytest.approx(0.0005), None),
        "2": (pytest.approx(0.001), "revoked"),
        "3": (None, "formula"),
        "4": (None, "range"),
        "5": (None, "other unit"),
    }
    assert "1,020 Btu/scf" in found["1"]["note"]
    assert (found["2"]["control"], found["3"]["as_published"]) == ("control code 139", "2*S lb/MMBtu")
    assert list(benzene(packed, scc="2-02-002-53")) == ["6"]
    assert list(benzene(packed, fuel="diesel")) == ["7"]


def test_code_tables_beside_the_file_give_names(write):
    write("control_measure_code.csv", "code,description\n139,Selective Catalytic Reduction")
    write("pollutant.csv", "pollutant_code,pollutant_name\n9999,Furfural")
    path = write("factors.csv", CODED)
    assert benzene(path)["2"]["control"] == "SCR"
    assert list(published_factors("Furfural", "lb/MMBtu", webfire=path)["value"]) == [8]


def test_files_that_cannot_serve(write, tmp_path):
    with pytest.raises(UsageError, match="holds no WebFIRE factors"):
        benzene(write("other.csv", "a,b\n1,2"))
    with pytest.raises(UsageError, match="does not exist"):
        benzene(tmp_path / "none.csv")
    (tmp_path / "cut.gz").write_bytes(gzip.compress(CODED.encode())[:-20])
    with pytest.raises(FileError, match=r"cut\.gz: the gzip file is damaged"):
        benzene(tmp_path / "cut.gz")


@pytest.mark.parametrize(
    ("pollutant", "per_work", "per_heat"),
    [("NOx", 0.031, 4.41), ("CO", 6.68e-3, 0.95), ("SOx", 2.05e-3, 0.29), ("PM-10", 2.2e-3, 0.31)],
)
def test_ap42s_two_bases_agree_at_7000_btu_per_hp_hr(pollutant, per_work, per_heat):
    from stackfactor.factors.unit_scales import rescale

    for unit, value in (("lb/hp-hr", per_work), ("lb/MMBtu", per_heat)):
        assert list(published_factors(pollutant, unit, "engine", fuel="diesel")["value"]) == [value]
    scale, assumed = rescale("lb/hp-hr", "lb/MMBtu", "Diesel", "Reciprocating engine")
    assert per_work * scale == pytest.approx(per_heat, rel=0.01, abs=0.005)
    assert "7,000 Btu/hp-hr" in assumed


def test_a_related_pollutant_is_marked():
    found = published_factors("Filterable PM", "lb/MMscf", "boiler", fuel="natural gas")
    assert found[["pollutant", "value", "marks"]].values.tolist() == [["PM", 7.6, "related pollutant"]]


def test_every_match_is_shown_with_its_ratio(cli, warehouse, examples):
    call = ("compare", "--warehouse", warehouse, "--webfire", examples / "webfire.csv", "--pollutant", "NOx")
    found = cli.rows(*call)
    # The mean of 110 and 200 ppm, by Method 19.
    ours = 155e-6 * 46.01 / 385.5 * 8710 * 20.9 / (20.9 - 9.1)
    assert [(row["source"], row["ratio"], row["marks"]) for row in found] == [
        ("WebFIRE 1", pytest.approx(ours / 0.8), None),
        ("WebFIRE 3", pytest.approx(ours / 0.08), "other control"),
        ("WebFIRE 2", pytest.approx(ours / 2), "revoked"),
        ("WebFIRE 4", None, "formula"),
    ]
    assert "revoked" in cli.text(*call)


def test_factors_with_no_match_are_counted(cli, warehouse):
    call = ("compare", "--warehouse", warehouse, "--pollutant", "NOx")
    assert not cli.text(*call)
    assert "No published factor fits 1 of 1" in cli.notes
    assert [row["engine_family"] for row in cli.rows(*call, "--show", "unmatched")] == ["4SLB"]
    assert cli.rows("compare", "--warehouse", warehouse, "--fuel", "wood") == []
