import pytest


@pytest.fixture
def rows(cli, warehouse):
    return lambda *options: cli.rows("efficiencies", "--warehouse", warehouse, *options)


def test_the_mean_applies_to_the_mean_inlet(rows, cli):
    (row,) = rows("--pollutant", "co")
    assert (row["control_device"], row["n"], row["unit"]) == ("NSCR", 2, "lb/MMBtu")
    assert [row[key] for key in ("mean", "uncontrolled", "controlled")] == pytest.approx([93, 3, 0.21])
    assert "Left out 1: d-rated" in cli.notes
    assert [row["test_id"] for row in rows("--show", "excluded")] == ["K3"]
    assert rows("--pollutant", "CO", "--include", "d-rated")[0]["mean"] == pytest.approx((90 + 96 + 50) / 3)


def test_a_given_factor_in_another_unit(rows):
    (row,) = rows("--pollutant", "CO", "--uncontrolled", "2 lb/MMBtu", "--unit", "lb/MMscf", "--throughput", "10 MMscf")
    assert (row["controlled"], row["tons_per_year"]) == pytest.approx((2 * 1020 * 0.07, 2 * 1020 * 0.07 * 10 / 2000))
    assert "1,020 Btu/scf" in row["basis"]


def test_api_347s_example(rows):
    (row,) = rows("--control", "CA", "--gasoline", "oxygenated", "--throughput", "500 million gal")
    assert row["mean"] == pytest.approx(99.652)
    assert (row["controlled"], row["tons_per_year"]) == pytest.approx((0.245, 0.51), rel=0.01)


def test_a_flare_counts_as_an_oxidizer_unless_kept(rows, cli):
    assert rows("--pollutant", "MTBE")[1]["mean"] == pytest.approx(98)
    assert "Flare (R3) counts as thermal oxidizer" in cli.notes
    assert [row["n"] for row in rows("--pollutant", "MTBE", "--keep-devices")] == [1, 1, 1]


@pytest.mark.parametrize("show", ["summary", "tests", "excluded"])
def test_an_empty_selection(rows, cli, warehouse, show):
    assert rows("--pollutant", "NOx", "--show", show) == []
    assert not cli.text("efficiencies", "--warehouse", warehouse, "--pollutant", "NOx", "--show", show)
    assert "both inlet and outlet" in cli.notes


def test_the_table_keeps_three_decimals(cli, warehouse):
    assert "99.652" in cli.text("efficiencies", "--warehouse", warehouse, "--by", "fuel", "method")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--uncontrolled", "5 mg/L"], "Name it with --pollutant"),
        (["--uncontrolled", "5", "--pollutant", "CO"], "a number and its unit"),
        (["--uncontrolled", "5 ppm", "--pollutant", "CO"], "not a mass per"),
        (["--throughput", "5 ft"], "--throughput"),
        (["--vapor-balance"], "goes with --gasoline"),
        (["--by", "size"], "--by does not take"),
    ],
)
def test_wrong_calls(cli, warehouse, options, message):
    assert message in cli.refusal("efficiencies", "--warehouse", warehouse, *options)
