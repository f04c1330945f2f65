import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from loaders.parquet import conform, input_files, write_parquet
from warehouse.fields import tables


@pytest.mark.parametrize("count", [1, 126, 128, 300, 32_766, 32_768])
def test_categories_of_any_width_are_written_as_their_texts(count, tmp_path):
    names = [f"name {number}" for number in range(count)]
    codes = np.array([count - 1, *np.random.default_rng(count).integers(0, count, 50)])
    frame = pd.DataFrame({"file": pd.Categorical.from_codes(codes, names)})
    frame["facility"] = pd.Categorical.from_codes([-1, *codes[1:]], names)
    rows, texts = conform(tables()["tests"], frame), [names[code] for code in codes]
    write_parquet(rows, tmp_path / "tests.parquet")
    written = pq.read_table(tmp_path / "tests.parquet").to_pydict()
    assert (written["file"], written["facility"]) == (texts, [None, *texts[1:]])
    assert input_files(rows) == sorted(set(texts))
