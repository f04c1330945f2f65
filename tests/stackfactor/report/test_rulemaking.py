"""What a reader of the page, the workbook or the dashboard learns of limits, pools and conversions."""

import html
import io
import re

import openpyxl
import pytest
from streamlit.testing.v1 import AppTest

import stackfactor
from stackfactor.dashboard.visit import Visit
from stackfactor.factors import Selection, derive_factors
from stackfactor.report import html_report, page, workbook_bytes

# UPLforOAR's 21 values, as three runs of each of seven made-up boilers. All else is made up.
RUNS = "1 2 1.5 1.2 3 2.2 0.2 0.4 0.7 0.1 0.2 0.3 1.1 1.2 1.3 0.1 0.1 0.15 0.16 0.19 1.8"
BOILERS = "Test ID,Facility,Source ID,Source type,Fuel,Control device,Run,Heating value (Btu/scf),NOx (lb/MMBtu)"
AVERAGES = """\
Test ID,Facility,Source ID,Source type,Fuel,Control device,Pollutant,Average,Unit
Spring,Mill,<b>E1</b>,Engine,Natural gas,None,CO,1,lb/MMBtu
Autumn,Mill,<b>E1</b>,Engine,Natural gas,None,CO,3,lb/MMBtu
Faint,Dock,E2,Engine,Natural gas,None,CO,<2,lb/MMBtu
Work1,Pier,E3,Engine,Natural gas,None,CO,0.01,lb/hp-hr
Work2,Yard,E4,Engine,Natural gas,None,CO,0.02,lb/hp-hr
Bare1,Alder,,,,None,Benzene,0,lb/MMBtu
Bare2,Birch,,,,None,Benzene,2,lb/MMBtu
"""
ON_RUNS = {"pollutant": "NOx", "pool": "control", "one_value_per": "run", "future_values": 3}
CASES = {
    "limit": (
        ON_RUNS,
        [
            r"The lognormal prediction limit applies: 4\.81\d lb/MMBtu, for the mean of 3 future values",
            r"Normal prediction limit 2\.207",
            r"Controls pooled on request: Uncontrolled \(4\); SCR \(3\)",
            r"T0 1 Plant 0 B0 Uncontrolled",
        ],
    ),
    # The boilers' means are 1.5, 2.13, 0.433, 0.2, 1.2, 0.117 and 0.717.
    "best": (
        {"pollutant": "NOx", "pool": "control", "best_performers": True},
        ["5 of 7 ranked", r"1 Plant 5 B5 T5 1 0\.1167 .* 5 Plant 4 B4 T4 1 1\.2 ", "its source ranks 7 of 7"],
    ),
    "heating value": ({"pollutant": "NOx", "unit": "lb/MMscf"}, [r"T2 [^T]* 1,402 Btu/scf \(the test's own\)"]),
    "merged and lost": (
        {"pollutant": "CO"},
        [
            "Merged with",
            "Spring Mill <b>E1</b> Autumn",
            "2 of 5 results fall out for want of lb/MMBtu",
            "Faint .* half",
        ],
    ),
    "unstated": (
        {"pollutant": "Benzene"},
        [
            "Not rated: source type and fuel not stated",
            "stackfactor amend",
            "choosing a distribution needs 3 or more values",
            "Lognormal prediction limit[^.]*: needs values above zero",
        ],
    ),
}


@pytest.fixture(scope="module")
def warehouse(tmp_path_factory):
    folder = tmp_path_factory.mktemp("rulemaking")
    values = iter(RUNS.split())
    rows = [
        f"T{at},Plant {at},B{at},Boiler,Natural gas,{'SCR' if at % 2 else 'None'},{run},{1400 + at},{next(values)}"
        for at in range(7)
        for run in (1, 2, 3)
    ]
    (folder / "boilers.csv").write_text("\n".join([BOILERS, *rows]))
    (folder / "averages.csv").write_text(AVERAGES)
    assert stackfactor.ingest(sorted(folder.glob("*.csv")), folder / "warehouse").ok
    return folder / "warehouse"


def assert_reads(markup, patterns):
    words = " ".join(html.unescape(re.sub("<[^>]+>", " ", markup)).split())
    assert "<b>" not in markup and not re.search(r"\b(None|nan)\b", words)
    assert [pattern for pattern in patterns if not re.search(pattern, words)] == []


@pytest.mark.parametrize("case", CASES)
def test_the_page_says_it(warehouse, case, monkeypatch):
    monkeypatch.setattr(page, "MAX_PLOTS", 0)
    options, patterns = CASES[case]
    assert_reads(html_report(derive_factors(warehouse, Selection(**options))).partition("<body>")[2], patterns)


def factors_page(visit):
    from stackfactor.dashboard.frame import show_page

    show_page("factors", visit)


@pytest.mark.parametrize("case", CASES)
def test_the_dashboard_says_it(warehouse, case):
    app = AppTest.from_function(factors_page, args=(Visit(warehouse, False).now(),), default_timeout=180).run()
    options, patterns = CASES[case]
    for name, value in options.items():
        widgets = (*app.multiselect, *app.selectbox, *app.number_input, *app.checkbox)
        widget = next(each for each in widgets if each.label.lower().startswith(name.replace("_", " ")))
        widget.set_value([value] if widget.type == "multiselect" else value)
    assert not app.run().exception
    assert_reads(" ".join(element.proto.body for element in app.get("html")), patterns)


def test_the_workbook_names_the_limit_the_pool_and_the_best_performers(warehouse):
    def sheets(**options):
        book = openpyxl.load_workbook(io.BytesIO(workbook_bytes(derive_factors(warehouse, Selection(**options)))))
        tables = {sheet.title: list(sheet.values) for sheet in book}
        return {name: [dict(zip(head, row, strict=True)) for row in rows] for name, (head, *rows) in tables.items()}

    every = sheets(**ON_RUNS)
    (factor,) = every["Factors"]
    assert factor["upl_lognormal"] == pytest.approx(4.809, rel=0.003)
    assert factor["limit_that_applies"].startswith("The lognormal prediction limit applies")
    assert {"topic": "Pool", "text": "controls are averaged together"} in every["Notes"]
    assert "Best performers" not in every
    best = sheets(**ON_RUNS, best_performers=True)["Best performers"]
    assert [source["source_id"] for source in best] == ["B5", "B3", "B2", "B6", "B4"]
