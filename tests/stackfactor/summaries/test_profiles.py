import pytest


@pytest.fixture
def rows(cli, warehouse):
    return lambda *options: cli.rows("profiles", "--warehouse", warehouse, *options)


def test_an_undetected_species_counts_as_zero(rows):
    # P1 is 60, 20 and 20 percent; P2 is 75, 25 and undetected.
    found = {row["species"]: (round(row["percent"], 6), row["n_detected"]) for row in rows()}
    assert found == {"Organic carbon": (67.5, 2), "Elemental carbon": (22.5, 2), "Nitrate": (10, 1)}


def test_each_test_sums_to_100(rows, cli):
    found = rows("--show", "tests", "--oc-multiplier", "2")
    assert [row["percent"] for row in found if row["test_id"] == "P1"] == pytest.approx([75, 12.5, 12.5])
    assert "Test P1 reports no elements" in cli.notes


def test_the_reconstructed_mass_beside_the_weighed(rows):
    assert [row["percent_of_weighed"] for row in rows("--show", "mass")] == pytest.approx([80, 80])


def test_a_test_without_both_carbons_is_left_out(rows):
    assert [(row["test_id"], row["left_out"]) for row in rows("--show", "excluded")] == [
        ("P3", "elemental carbon not measured")
    ]


def test_an_empty_selection(rows, cli):
    assert rows("--source-type", "engine") == []
    assert "organic and elemental carbon" in cli.notes
