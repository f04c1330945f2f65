import random

from stackfactor.scheduling.batches import balance


def test_nothing_and_one():
    assert balance([], [], 120) == []
    assert balance(["a"], [0], 120) == [["a"]]


def test_each_item_lands_once_and_loads_are_even():
    noise = random.Random(6)
    for count in (2, 17, 5000):
        costs = [noise.uniform(0.01, 30) for _ in range(count)]
        batches = balance(range(count), costs, 120)
        loads = [sum(costs[item] for item in batch) for batch in batches]
        assert sorted(item for batch in batches for item in batch) == list(range(count))
        assert max(loads) - min(loads) <= max(costs)
        assert sum(loads) / len(loads) <= 120


def test_a_heavy_item_stands_alone_and_starts_first():
    assert balance("abHcd", [1, 1, 9000, 1, 1], 120) == [["H"], list("abcd")]


def test_airflow_can_map_over_any_amount_of_work():
    assert 500 < len(balance(range(5000), [500] * 5000, 120)) <= 1024
