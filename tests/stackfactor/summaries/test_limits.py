import pytest

# The engines ran at 9.1% O2, so a concentration at 15% is half the measured one.
NOX_LB_PER_MMBTU = 110e-6 * 46.01 / 385.5 * 8710 * 20.9 / 11.8


@pytest.fixture
def check(cli, warehouse, write):
    def run(row):
        path = write("limits.csv", f"Pollutant,Limit,Unit,Reference O2 (%),Sources\n{row}")
        return {row["test_id"]: row for row in cli.rows("limits", path, "--warehouse", warehouse)}

    return run


@pytest.mark.parametrize(
    ("row", "test", "value"),
    [
        ("NOx,50,ppmvd,15,", "E1", 55),
        ("NOx,50,ppmvd @ 3% O2,,", "E1", 110 * 17.9 / 11.8),
        ("NOx,50,ppmvd,0,", "E1", 110 * 20.9 / 11.8),
        ("NOx,50,ppmvd,,", "E1", 110),
        ("NOx,50,mg/Nm3,15,", "E1", 55 * 46.01 / 22.414),
        ("NOx,50,ng/J,,", "E1", NOX_LB_PER_MMBTU * 429.92),
        ("NOx,50,lb/MMscf,,", "E1", NOX_LB_PER_MMBTU * 1020),
        ("THC as carbon,50,ppmvd,15,", "E1", 150),
        ("PM2.5,50,gr/dscf,3,", "P1", 12.5 / 2288.35 * 520 / 528),
    ],
)
def test_the_result_is_put_in_the_limits_terms(check, row, test, value):
    found = check(row)[test]
    assert (found["value"], found["percent_of_limit"]) == pytest.approx((value, value * 2), rel=1e-3)


def test_a_result_at_its_limit_is_within_it(check):
    assert {test: row["status"] for test, row in check("NOx,55,ppmvd,15,4SLB").items()} == {
        "E1": "within",
        "E2": "exceeds",
    }


@pytest.mark.parametrize(
    ("limit", "expected"),
    [
        # E1 is <40 and <60. E2 is 100 and <40, so its mean lies from 50 to 70.
        (20, {"E1": ("inconclusive", True), "E2": ("exceeds", True)}),
        (55, {"E1": ("within", True), "E2": ("inconclusive", False)}),
        (70, {"E1": ("within", False), "E2": ("within", False)}),
    ],
)
def test_non_detects(check, limit, expected):
    found = check(f"Benzene,{limit},ppbvd,,")
    assert {test: (row["status"], row["detection_limit_above"]) for test, row in found.items()} == expected
    assert [row["detection_limit"] for row in found.values()] == pytest.approx([60, 40])


def test_a_run_above_the_range_proves_no_compliance(check):
    assert check("THC,500,ppmvd as propane,,Birch")["E2"]["status"] == "inconclusive"


@pytest.mark.parametrize(
    ("row", "reason"),
    [("NOx,1,g/hp-hr,,Alder", "no result that converts"), ("THC,5,ppmvd,,Alder", "basis such as propane")],
)
def test_a_test_that_cannot_be_compared_says_why(check, row, reason):
    (found,) = check(row).values()
    assert (found["status"], found["percent_of_limit"]) == ("not compared", None)
    assert reason in found["note"]


def test_only_outlets_count_and_doubtful_tests_are_marked(check):
    found = check("CO,1,lb/MMBtu,,K1 | K3")
    assert [(row["value"], row["caution"]) for row in found.values()] == [(0.2, None), (1.5, "d-rated")]


@pytest.mark.parametrize("row", ["NOx,1,ppmvd,15,Aldr", "SO2,1,ppmvd,15,"])
def test_a_limit_that_covers_nothing_is_reported(check, cli, row):
    assert check(row) == {}
    assert "row 2: this" in cli.notes


def test_other_fractions_of_a_pollutant_are_named(check, cli):
    assert check("Total PM2.5,1,mg/dscm,,") == {}
    assert "Not checked against the Total PM2.5 limit: PM2.5." in cli.notes


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("NOx,0,ppmvd,", "above zero"),
        ("NOx,5,ton/yr,", "stackfactor estimate"),
        ("CO,93,%,", "not a unit of a test result"),
        ("NOx,5,lb/hr,15", "applies to a concentration"),
        ("NOx,5,ppm @ 3% O2,15", "contradicts"),
        ("NOx,5,ppm,21", "cannot be above 20"),
    ],
)
def test_bad_rows(cli, warehouse, write, row, message):
    path = write("limits.csv", f"pollutant,value,unit,reference_o2\n{row}")
    assert message in cli.refusal("limits", path, "--warehouse", warehouse).split("limits.csv, row 2: ")[1]


def test_the_example(cli, demo_warehouse, examples):
    found = cli.rows("limits", examples / "limits.csv", "--warehouse", demo_warehouse)
    assert [row["test_id"] for row in found if row["detection_limit_above"]] == ["7.1"]
    assert "exceeds" in cli.text("limits", examples / "limits.csv", "--warehouse", demo_warehouse)
