"""The savings on long columns give what plain NumPy and a dictionary give."""

import random

import numpy as np
import pytest

from transforms import columns
from transforms.reading import text_index
from transforms.reading.source import Pool


@pytest.mark.parametrize("size", [0, 1, columns.FEW_ROWS, columns.FEW_ROWS + 1, 500])
def test_rows_are_numbered_in_order_of_appearance_however_many(size):
    noise = np.random.default_rng(size)
    small, huge, floats = noise.integers(-2, 2, size), noise.integers(0, 2, size) << 60, noise.choice([0.5, 2], size)
    rows = list(zip(small, huge, floats, strict=True))
    distinct = list(dict.fromkeys(rows))
    ids, firsts = columns.group(small, huge, floats)
    assert ids.tolist() == [distinct.index(row) for row in rows]
    assert firsts.tolist() == [rows.index(row) for row in distinct]


@pytest.mark.parametrize("size", [0, 7, 8, 21, 23])
def test_slices_and_shared_runs_change_no_value(size, monkeypatch):
    monkeypatch.setattr(columns, "MANY_ROWS", 7)
    values = np.random.default_rng(size).integers(0, 9, size)
    assert columns.in_slices(np.multiply, values, values[::-1]).tolist() == (values * values[::-1]).tolist()
    for rising in (np.arange(size), np.arange(2, size), np.flatnonzero(values > 2)):
        assert columns.take(values, rising).tolist() == values[rising].tolist()
    assert columns.is_among(values, [1, 5]).tolist() == np.isin(values, [1, 5]).tolist()


@pytest.mark.parametrize("hashed_by", [hash, len])
def test_a_compacted_pool_numbers_texts_as_before(hashed_by, monkeypatch):
    monkeypatch.setattr(text_index, "hash", hashed_by, raising=False)
    noise = random.Random(1)
    before, after = ([str(noise.randrange(300)) for _ in range(200)] for _ in range(2))
    distinct = list(dict.fromkeys(["", *before, *after]))
    pool = Pool()
    pool.ids(before)
    pool.compact()
    assert pool.ids([*after, ""]).tolist() == [distinct.index(text) for text in (*after, "")]
    assert pool.texts == distinct
