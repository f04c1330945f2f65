import pytest

TABLE = """Test ID: T
    Parameter,Units,Run 1,Run 2,Run 3,DL
    Benzene,lb/hr,6,<4,ND,2
    Toluene,lb/hr,ND,ND,ND,2
    Hexane,lb/hr,6,ND,NR,
    Styrene,lb/hr,ND,ND,ND,
    Phenol,lb/hr,3 DLL,-,#DIV/0!,"""


@pytest.mark.parametrize(
    ("policy", "some", "every"), [("half", 3, 1), ("api347", 3, 0), ("zero", 2, 0), ("limit", 4, 2)]
)
def test_policies(load, policy, some, every):
    loaded = load(TABLE, nondetects=policy)
    summary = {
        row["pollutant"]: (row["value"], row["qualifier"], row["n_runs"], row["n_nondetect"])
        for row in loaded.rows("test_factors", unit="lb/hr", nondetect_policy=policy)
    }
    assert summary == {
        "Benzene": (some, "<", 3, 2),
        "Toluene": (every, "<<", 3, 3),
        "Hexane": (6, "<", 2, 1),
        "Styrene": (None, "<<", 3, 3),
        "Phenol": (3, "<", 1, 0),
    }
    assert loaded.factor("Benzene", "lb/hr")["value_at_limit"] == 4
    assert loaded.codes == []


def test_a_limit_in_another_unit_is_converted(load):
    loaded = load("Test ID,Run,Pollutant,Result,Unit,Detection limit (ppb)\nT,1,Benzene,ND,ppmvd,400")
    assert loaded.value("Benzene", "ppmvd") == pytest.approx(0.2)


def test_a_column_may_say_whether_the_result_was_detected(load):
    loaded = load("Test ID,Run,Pollutant,Result,Unit,Detected\nT,1,CO,4,lb/hr,Y\nT,2,CO,4,lb/hr,N")
    assert loaded.runs("CO", "lb/hr") == {"1": 4, "2": 2}


def test_a_table_of_averages_has_no_runs(load):
    loaded = load("Test ID,Pollutant,Average,Unit,Number of runs\nA,CO,<4,lb/hr,3\nB,CO,5,lb/hr,")
    assert [(row["value"], row["qualifier"], row["n_runs"]) for row in loaded.rows("test_factors")] == [
        (2, "<<", 3),
        (5, "", None),
    ]
    assert loaded.rows("run_factors") == []
