"""The search for duplicates among more tests of one ID than it compares two by two."""

import random

import duckdb
import pyarrow as pa
import pytest

from warehouse import schema

CROWD = 200
POLLUTANTS = ("CO", "NOx", "SO2")


def duplicates(tests):
    """Each copy's file and its original's. `tests` gives each file its facts and its results."""
    keys = {file: {"file": file, "test_key": key, "test_id": "Test 1"} for key, file in enumerate(sorted(tests))}
    factors = [
        keys[file]
        | {"pollutant": name, "value": value, "value_at_limit": value}
        | {"location": "outlet", "unit": "lb/hr", "qualifier": ""}
        for file, (_, values) in tests.items()
        for name, value in zip(POLLUTANTS, values, strict=False)
    ]
    facts = [keys[file] | {"facility": None, "test_date": None} | facts for file, (facts, _) in tests.items()]
    with duckdb.connect() as connection:
        connection.execute(";".join(schema.create_statements()))
        for table, rows in (("tests", facts), ("test_factors", factors)):
            connection.from_arrow(pa.Table.from_pylist(rows)).query("given", f"INSERT INTO {table} BY NAME FROM given")
        (search,) = (select.sql for select in schema.derivations() if select.name == "duplicates")
        return set(connection.execute(f"SELECT file, original_file FROM ({search})").fetchall())


def crowd(facts=lambda number: {}):
    """No two are within 2%: each pollutant's values are 5% apart, in an order of their own."""
    orders = [random.Random(name).sample(range(CROWD), CROWD) for name in POLLUTANTS]
    return {f"{n:03}": (facts(n), [1.05 ** order[n] for order in orders]) for n in range(CROWD)}


@pytest.mark.parametrize("scale", [1, 0.99, 1.01])
def test_a_copy_is_found_by_its_results(scale):
    tests = crowd()
    tests["copy"] = ({}, [value * scale for value in tests["077"][1]])
    assert duplicates(tests) == {("copy", "077")}


def test_a_few_close_results_in_a_crowd_are_chance():
    tests = crowd()
    first, second, third = tests["077"][1]
    assert duplicates(tests | {"one": ({}, [first]), "most": ({}, [first * 1.01, second * 1.01, third * 9])}) == set()


def test_a_copy_is_found_by_its_facility_among_equal_results():
    tests = {f"{n:03}": ({"facility": f"Plant {n}"}, [1.0, 2.0]) for n in range(CROWD)}
    assert duplicates(tests | {"copy": tests["150"]}) == {("copy", "150")}


def test_a_copy_is_found_by_its_source_and_date_whatever_its_results():
    tests = crowd(lambda n: {"facility": "Mill", "test_date": "2019-03-14", "source_id": f"Engine {n}"})
    assert duplicates(tests | {"copy": (tests["150"][0], [0.001])}) == {("copy", "150")}


def test_of_many_copies_one_counts():
    tests = crowd()
    copies = {f"copy {n}": tests["077"] for n in range(CROWD)}
    assert duplicates(tests | copies) == {(file, "077") for file in copies}
