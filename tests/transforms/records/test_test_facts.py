REPORT = """
Test ID: T
Fuel: Nat gas
Rating: 2000 hp
Test date: {}
Standard temperature: 60 °F
Parameter,Units,Run 1
CO,lb/hr,1.2
"""


def test_each_fact_has_its_text_and_its_place(load):
    facts = {row["fact"]: row for row in load(REPORT.format("2020-03-14")).rows("test_facts", test_id="T")}
    rows = {"fuel": 2, "rated_hp": 3, "test_date": 4, "standard_temp_f": 5}
    assert {fact: facts[fact]["source_row"] for fact in rows} == rows
    assert facts["fuel"]["text"] == "Nat gas"
    assert "2000" in facts["rated_hp"]["words"]


def test_only_the_facts_that_a_test_ends_with_are_listed(load):
    rows = ["A,Diesel,someday,1,1.2", "A,Propane,someday,2,1.3", "B,N/A,someday,1,1.4"]
    loaded = load("\n".join(["Test ID,Fuel,Test date,Run,CO (lb/hr)", *rows]))
    assert [(row["test_id"], row["fact"], row["text"]) for row in loaded.rows("test_facts")] == [
        ("A", "fuel", "Diesel")
    ]
