import pytest

from transforms.reading.facts.citations import is_citation

# All made up.
TESTS = """
    Test ID,Fuel,NOx (lb/MMBtu)
    T1,Natural gas,0.10
    T2,Natural gas,0.12
    T3,Natural gas,0.14
"""
RUNS = """
    Parameter,Run 1,Run 2,Run 3
    NOx (lb/MMBtu),0.10,0.12,0.14
    CO (lb/MMBtu),0.01,0.02,0.03
"""
CITATIONS = [
    "State test files 2019", "Smith et al. (2004)", "Jones 1998", "U.S. EPA", "AP-42, Table 1.4-1", "Reference 12",
    "Boiler 2 test report", "Report for Boiler 2", "Boiler MACT database", "https://example.org/boilers",
    "Ohio EPA, engine survey", "Authors' calculations", "Stack tests on file with the county",
]  # fmt: skip
SOURCES = [
    "Boiler 2", "EU-03", "B-2001", "Unit 2019", "Main stack", "Data center generator 3", "Boiler 2 (see Table 3)",
    "Boiler 2, installed 1998", "Test cell 4", "No. 3 lime kiln", "B2", "Acme Mill, Boiler 2",
]  # fmt: skip


def sources(loaded):
    return [test["source_id"] for test in loaded.rows("tests")]


@pytest.mark.parametrize("is_table_note", [False, True])
def test_the_words_tell_a_citation_from_a_source_wherever_they_stand(is_table_note):
    assert [text for text in CITATIONS + SOURCES if is_citation("Source", text, is_table_note)] == CITATIONS


@pytest.mark.parametrize("gap", ["", "\n"])
@pytest.mark.parametrize(
    "line",
    [
        "Source: State test files 2019", "Source:,State test files 2019", "Source,State test files 2019",
        "SOURCES: Smith (2004); Jones (2006)", "Reference: State test files 2019", "Data source: Boiler 2 logs",
        "Adapted from: Smith (2004)", "Adapted from Smith (2004)", "Source: Acme Environmental",
    ],
)  # fmt: skip
def test_a_citation_under_a_table_states_nothing_of_its_tests(load, line, gap):
    tests = load(TESTS.rstrip(" ") + gap + line).rows("tests")
    assert [(test["test_id"], test["source_id"], test["report"]) for test in tests] == [
        (name, None, None) for name in ("T1", "T2", "T3")
    ]


@pytest.mark.parametrize("table", [TESTS, RUNS])
def test_a_source_is_named_above_or_under_its_table(load, table):
    for text in (f"Source: Boiler 2\n{table}", f"{table}\nSource: Boiler 2"):
        assert set(sources(load(text))) == {"Boiler 2"}


def test_a_citation_does_not_displace_the_source(load):
    assert sources(load(f"Source: Boiler 2\n{RUNS}\nSource: State test files 2019")) == ["Boiler 2"]


def test_a_citations_words_are_no_facts_of_the_test(load):
    (test,) = load(f"{RUNS}\nSource: Diesel engine survey 2019").rows("tests")
    assert (test["source_id"], test["source_type"], test["fuel"]) == (None, None, None)


def test_plain_names_above_their_tables_are_sources(load):
    other = RUNS.replace("0.1", "0.2").replace("0.0", "0.3")
    assert sources(load(f"Source: Big Bertha\n{RUNS}\nSource: Old Smoky\n{other}")) == ["Big Bertha", "Old Smoky"]
