"""What a label says, whatever the order and the punctuation of its words."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from transforms.knowledge import load_knowledge
from transforms.reading.labels.tags import tag
from transforms.vocabulary.units import parse_unit

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)

POLLUTANTS = {
    "NOx": "NOx",
    "Nitrogen oxides": "NOx",
    "CO": "CO",
    "Carbon Monoxide": "CO",
    "SO2": "SO2",
    "Formaldehyde": "Formaldehyde",
    "Benzene": "Benzene",
    "Lead": "Lead",
}
# Each spelling beside the plain one.
UNITS = {
    "lb/hr": "lb/hr",
    "lbs/hr": "lb/hr",
    "pounds per hour": "lb/hr",
    "kg/h": "kg/hr",
    "g/s": "g/s",
    "lb/MMBtu": "lb/MMBtu",
    "lb/10^6 Btu": "lb/MMBtu",
    "ng/J": "ng/J",
    "g/bhp-hr": "g/hp-hr",
    "g/kW-hr": "g/kW-hr",
    "lb/ton": "lb/ton",
    "ppmvd": "ppmvd",
    "gr/dscf": "gr/dscf",
    "mg/dscm": "mg/dscm",
    "µg/dscm": "ug/dscm",
}
FORMS = ["{0} ({1})", "{0}, {1}", "{0} [{1}]", "{0} {1}", "{0} in {1}", "{0} - {1}", "{1} {0}", "{0} emissions, {1}"]
pollutants, units = st.sampled_from(sorted(POLLUTANTS)), st.sampled_from(sorted(UNITS))


def tags(label):
    return tag(label, load_knowledge().headers)


def size(unit):
    parsed = parse_unit(unit)
    return parsed.kind, pytest.approx(parsed.scale)


@seeded
@given(pollutants, units, st.sampled_from(FORMS))
def test_a_unit_is_found_wherever_it_stands_in_a_label(name, unit, form):
    found = tags(form.format(name, unit))
    assert (found.pollutant, found.run, found.role) == (POLLUTANTS[name], "", "")
    assert size(found.unit) == size(UNITS[unit])


@seeded
@given(pollutants, units, st.integers(1, 30), st.sampled_from(["inlet", "outlet"]), st.permutations(range(4)))
def test_the_order_of_a_labels_parts_does_not_matter(name, unit, run, location, order):
    parts = [name, f"({unit})", f"Run {run}", location.title()]
    found = tags(" ".join(parts[at] for at in order))
    assert (found.pollutant, found.run, found.location) == (POLLUTANTS[name], str(run), location)
    assert size(found.unit) == size(UNITS[unit])


@seeded
@given(
    st.sampled_from(["Run", "Test", "Test Run", "Trial", "Replicate"]),
    st.sampled_from([" ", " #", " No. ", "-", "_", " Number ", ""]),
    st.integers(1, 99),
    st.sampled_from(["{}", "{:02}"]),
    st.sampled_from(["", "*", " (a)", " 3/14/91", " 08:15"]),
    st.sampled_from([str, str.upper, str.lower]),
)
def test_a_run_keeps_its_number_under_any_spelling(noun, joint, number, digits, tail, case):
    found = tags(case(f"{noun}{joint}{digits.format(number)}") + tail)
    assert (found.run, found.pollutant, found.unit) == (str(number), "", "")


@seeded
@given(st.lists(st.sampled_from([*POLLUTANTS, *UNITS, *"()[]/@%*^,.-#", "Run", "0", "15", "O2", "per", " "])))
def test_any_jumble_of_words_is_tagged_and_keeps_its_text(words):
    assert tags("".join(words)).text == "".join(words)


@pytest.mark.parametrize(
    ("label", "run"),
    [("Run Two", "2"), ("Run III", "3"), ("Second run", "2"), ("Test B", "B"), ("Run 3A", "3A"), ("Run M5-1", "M5-1")],
)
def test_runs_may_be_spelled_or_lettered(label, run):
    assert tags(label).run == run


@pytest.mark.parametrize("label", ["Run time (min)", "Test date", "Sample volume (dscf)", "PM10", "Method 5", "Unit 2"])
def test_other_words_and_numbers_are_no_runs(label):
    assert tags(label).run == ""


@pytest.mark.parametrize("label", ["Avg.", "Mean", "3-Run Average", "Average (Runs 2-4)", "Mean of runs 1, 3 and 4"])
def test_an_average_is_none_of_the_runs_that_it_names(label):
    assert tags(label).run == tags("Average").run != ""


@pytest.mark.parametrize(
    ("label", "pollutant"),
    [("NO x (lb/hr)", "NOx"), ("NOₓ (lb/hr)", "NOx"), ("SO 2 , ppm", "SO2"), ("SO₂ ppm", "SO2"), ("СО, ppm", "CO")],
)
def test_subscripts_and_lookalike_letters_do_not_hide_a_pollutant(label, pollutant):
    assert tags(label).pollutant == pollutant


@pytest.mark.parametrize(
    ("label", "pollutant", "unit"),
    [("Catch, mg", "", "mg"), ("Lead (mg)", "Lead", "mg"), ("Mg (lb/hr)", "Magnesium", "lb/hr")],
)
def test_milligrams_are_no_magnesium(label, pollutant, unit):
    assert (tags(label).pollutant, tags(label).unit) == (pollutant, unit)


def test_a_pollutant_may_stand_inside_its_unit():
    found = tags("lb NOx/MMBtu")
    assert (found.pollutant, size(found.unit)) == ("NOx", size("lb/MMBtu"))


@pytest.mark.parametrize("label", ["NOx (lb/hr/widget)", "NOx, lb/hr x 1000", "NOx (ppm @ 50% excess air)"])
def test_part_of_a_longer_unit_is_not_taken_for_the_unit(label):
    assert not parse_unit(tags(label).unit)


@pytest.mark.parametrize(
    ("label", "role"),
    [
        ("NOx permit limit (lb/hr)", "limit"),
        ("Allowable CO, lb/hr", "limit"),
        ("Benzene detection limit (ppm)", "detection_limit"),
        ("Guaranteed NOx, g/hp-hr", "expected"),
        ("AP-42 factor, lb/ton", "published"),
        ("Previous test, lb/hr", "earlier"),
        ("NOx span gas, ppm", "quality"),
        ("Plant CEMS NOx, ppm", "monitor"),
        ("CO reduction (%)", "efficiency"),
        ("NOx, bias corrected (ppmvd)", ""),
    ],
)
def test_a_label_says_when_its_figure_is_no_result(label, role):
    assert tags(label).role == role
