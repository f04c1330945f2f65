import numpy as np
import pytest

from transforms.columns import best_in_group, categorical, choose, group


@pytest.mark.parametrize("high", [1, 3, 500, 2**40, 2**61])
def test_group_numbers_rows_in_order_of_appearance(high):
    random = np.random.default_rng(high)
    columns = [random.choice(random.integers(-1, high, 6), 300) for _ in range(3)]
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    distinct = list(dict.fromkeys(rows))
    ids, firsts = group(*columns)
    assert ids.tolist() == [distinct.index(row) for row in rows]
    assert firsts.tolist() == [rows.index(row) for row in distinct]


def test_best_in_group_applies_preferences_in_turn():
    ids, first, second = np.array([1, 0, 1, 1, 0]), np.array([2, 0, 1, 1, 0]), np.array([0, 5, 9, 8, 5])
    assert best_in_group(ids, first, second).tolist() == [1, 3]


def test_categorical_text_may_repeat_and_be_chosen_from():
    texts = categorical(["a", "b", "a"], np.array([2, 1, 0]))
    assert list(choose(np.array([True, False, True]), texts, "c")) == ["a", "c", "a"]
