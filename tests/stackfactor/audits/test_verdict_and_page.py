import re
from dataclasses import replace

import pytest

from stackfactor import UsageError
from stackfactor.audits.wording import is_converted


def test_the_verdict_names_the_first_step_the_failed_criterion_and_what_is_missing(made_up):
    text = made_up.text()
    assert "of 3 printed figures, 1 disagrees, and 1 more inherits the error" in text
    assert "Acceptance criteria: 1 failed, 2 passed, 1 not checkable." in text
    assert "- Run 2: Y was not applied." in text
    assert "- Run 2: the limit is 110%†.\n" in text and "† This limit was not checked" in text
    assert "Run 2, leak rate: needs a leak check." in text


def test_long_text_is_wrapped_and_cannot_drive_a_terminal(made_up):
    steps = [step | {"message": "\x1b[2J" + "word " * 90 + "x" * 300} for step in made_up.steps]
    text = replace(made_up, steps=steps).text()
    assert max(map(len, text.splitlines())) <= 120 and "\x1b" not in text


@pytest.mark.parametrize(
    ("steps", "criteria", "verdict"),
    [
        ("reading agrees disagrees", "passed failed", "disagrees"),
        ("reading agrees", "passed failed", "criteria failed"),
        ("reading agrees", "passed", "agrees"),
        ("reading worked out", "passed", "recomputed"),
        ("reading", "not checkable", "not checkable"),
        ("", "", "no field data"),
    ],
)
def test_the_verdict_is_the_gravest_that_holds(made_up, steps, criteria, verdict):
    kept = [step for step in made_up.steps if step["verdict"] in steps]
    checks = [check for check in made_up.criteria if check["verdict"] in criteria]
    assert replace(made_up, steps=kept, criteria=checks).verdict == verdict


def test_no_field_data_gives_no_page(made_up):
    with pytest.raises(UsageError, match="has no field data"):
        replace(made_up, steps=[], criteria=[]).html()


def test_the_page_stands_alone_and_keeps_text_as_text(made_up):
    page = made_up.html()
    assert "<script" not in page and "&lt;script&gt;" in page
    assert not re.search(r'src=|url\(|href="[^#]', page)


def test_the_page_has_runs_side_by_side_and_the_traverse_last(made_up):
    steps, points = made_up.html().split('id="steps"')[1].split('id="points"')
    assert steps.count("<tr>") < 20 and points.count("<tr>") > 600
    (volume,) = [row for row in steps.split("<tr>") if "Sample volume" in row]
    words = re.sub(r"<[^>]+>", " ", volume).split()
    assert " ".join(words) == "Sample volume 38.0 Field B304 38 agrees 50.0 Field B608 47.5 disagrees"


@pytest.mark.parametrize(
    ("text", "printed", "expected"),
    [("1,234.5", 1234.5, False), ("1.234,5", 1234.5, False), ("<3.7E-04", 0.00037, False), ("20", 68.0, True)],
)
def test_a_figure_in_another_unit_is_told_from_one_as_printed(text, printed, expected):
    assert is_converted({"text": text, "printed": printed}) is expected


def test_arithmetic_is_not_said_to_hold_while_a_step_is_unchecked(made_up):
    checked = [step for step in made_up.steps if step["run"] != "2"]
    unchecked = checked[-1] | {"verdict": "not checkable", "formula": None, "message": "Missing: nozzle area."}
    assert "arithmetic holds" in replace(made_up, steps=checked).text()
    text = replace(made_up, steps=[*checked, unchecked]).text()
    assert "The check is incomplete" in text and "holds" not in text
