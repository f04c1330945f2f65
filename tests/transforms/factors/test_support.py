"""Each value says what bears it out."""

import pytest

from tests.transforms.factors.reports import AT_68, CO, DSCFM, OXYGEN, RATE, report, row
from transforms.factors.bounds import most_possible

PRINTED = row("CO", "lb/hr", RATE)


@pytest.mark.parametrize(
    ("rows", "support", "words"),
    [
        ([PRINTED], "as reported", "nothing else"),
        ([CO, DSCFM], "as reported", "no printed figure"),
        ([CO, DSCFM, row("CO", "lb/hr", RATE * 1.04)], "as reported", "somewhat different"),
        ([CO, DSCFM, PRINTED], "confirmed", "worked out from the other"),
        ([CO, DSCFM, row("CO", "lb/hr", [""] * 3, RATE.mean())], "confirmed", "worked out from the other"),
        ([row("CO", "lb/hr", RATE, RATE.mean())], "confirmed", "average agrees"),
        ([PRINTED, row("CO", "kg/hr", RATE * 0.45359)], "confirmed", "other units"),
        ([CO, DSCFM, row("CO", "lb/hr", RATE * 1000)], "disputed", "1,000 times too high"),
        ([PRINTED, row("Load", "%", ["100", "100", "50"])], "disputed", "highest load"),
    ],
)
def test_the_support_of_a_rate(load, rows, support, words):
    factor = load(report(*rows, facts=AT_68)).factor("CO", "lb/hr")
    assert factor["support"] == support
    assert words in factor["support_reason"]


def test_a_summary_table_confirms_what_it_repeats(load):
    factor = load({"Detail": report(PRINTED), "Summary": report(row("CO", "lb/hr", RATE, digits=2))}).factor(
        "CO", "lb/hr"
    )
    assert (factor["support"], factor["support_reason"]) == ("confirmed", "Another table of the report repeats it.")


def test_a_rate_confirms_its_concentration_but_not_a_factor_that_needs_other_inputs(load):
    loaded = load(report(CO, DSCFM, OXYGEN, PRINTED, row("NOx", "lb/hr", RATE)))
    assert {(row["pollutant"], row["unit"]) for row in loaded.rows("test_factors", support="confirmed")} == {
        ("CO", "ppmvd"),
        ("CO", "lb/hr"),
    }


def test_no_value_has_no_support(load):
    factor = load(report(row("CO", "lb/hr", ["ND"] * 3))).factor("CO", "lb/hr")
    assert (factor["value"], factor["support"], factor["support_reason"]) == (None, None, None)


def test_an_impossible_value_is_disputed_whatever_confirms_it(load):
    rows = [row(name, "g/hp-hr", [str(value)] * 3, str(value)) for name, value in (("NOx", 7012), ("CO", 2.1))]
    loaded = load(report(*rows))
    assert [loaded.factor(name, "lb/hp-hr")["support"] for name in ("NOx", "CO")] == ["disputed", "confirmed"]
    assert loaded.codes == ["impossible_value"]


def test_bounds_depend_on_the_pollutant_and_the_source():
    # Burning a ton of carbon gives 44/12 tons of CO2.
    assert most_possible("lb/ton", "PM", "") <= 2000 < 2000 * 44 / 12 < most_possible("lb/ton", "CO2", "")
    assert most_possible("lb/MMBtu", "PM", "Boiler") < most_possible("lb/MMBtu", "PM", "Kiln")
