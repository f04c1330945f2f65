import os
from datetime import date, datetime

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from loaders import parquet
from loaders.publish import publish
from loaders.staging import local_batch, parts_folder, staged_parts, staging_folder, write_part
from tests.loaders.batches import load, rows, stage, tables_of


def test_frames_take_the_dictionarys_types(tmp_path):
    tests = pd.DataFrame(
        {
            "page": [3.0, np.nan],
            "file": pd.Categorical(["b", "a"], ["unused", "a", "b"]),
            "test_key": pd.array([2**62 + 1, None], "Int64"),
            "test_date": pd.to_datetime(["1994-06-21 08:30", None]),
            "is_suspect": [True, None],
            "fuel": [np.nan, np.nan],
            "facility": pd.Categorical([None, None]),
            "test_id": pd.array(["31.10", None], "str"),
            "source_row": pd.Categorical([7, 8]),
        },
        index=[9, 4],
    )
    files = pd.DataFrame({"file": ["a"], "ingested_at": [pd.Timestamp("2020-01-01 12:00:00.000000001+02:00")]})
    factors = pa.table({"file": ["a"], "value": [float("nan")]})
    load(tmp_path, "1", tests=tests, files=files, test_factors=factors)
    assert rows(tmp_path, "tests", f"{', '.join(tests.columns)}, model") == [
        (3, "b", 2**62 + 1, date(1994, 6, 21), True, None, None, "31.10", 7, None),
        (None, "a", None, None, None, None, None, None, 8, None),
    ]
    assert rows(tmp_path, "files", "ingested_at") == [(datetime(2020, 1, 1, 10),)]
    assert rows(tmp_path) == [("a", None)]


def test_many_categories_survive_several_row_groups(tmp_path, monkeypatch):
    monkeypatch.setattr(parquet, "ROWS_PER_GROUP", 64)
    codes = np.random.default_rng(0).integers(-1, 1000, 500)
    text = pd.Categorical.from_codes(codes, [f"t{number}" for number in range(1000)])
    file = pd.Categorical(["a"] * 500, ["z", "a"])
    write_part(tmp_path, "p", {"records": pd.DataFrame({"file": file, "text": text})})
    (part,) = staged_parts(tmp_path)["records"]
    assert (part.rows, part.files) == (500, ["a"])
    written = pq.read_table(parts_folder(tmp_path) / part.name)["text"]
    assert written.type == pa.string()
    assert written.to_pylist() == [None if code < 0 else f"t{code}" for code in codes]


@pytest.mark.parametrize(
    ("table", "columns", "message"),
    [
        ("nothing", {"file": ["a"]}, "nothing"),
        ("tests", {"file": ["a"], "colour": ["red"]}, "colour"),
        ("tests", {"file": ["a"], "page": [1.5]}, "tests.page"),
        ("tests", {"file": ["a"], "page": [2**40]}, "tests.page"),
        ("tests", {"page": [1]}, "needs its file"),
    ],
)
def test_a_wrong_frame_stages_nothing(tmp_path, table, columns, message):
    with pytest.raises(ValueError, match=message):
        write_part(tmp_path, "p", {**tables_of({"a": [1]}), table: pd.DataFrame(columns)})
    assert not list(parts_folder(tmp_path).glob("*"))


def test_a_part_written_again_replaces_itself_and_odd_names_stay_inside(tmp_path):
    warehouse = tmp_path / "w"
    folder = staging_folder(warehouse, "..")
    for part, values in [("../p", {"a": [1]}), ("../p", {"a": [2]}), ("q", {"b": [3]})]:
        write_part(folder, part, tables_of(values))
    assert folder.resolve().parent == warehouse / "staging"
    publish(warehouse, "..", folder, [], [])
    assert rows(warehouse) == [("a", 2), ("b", 3)]


def test_only_published_and_abandoned_folders_are_cleared(tmp_path):
    running, abandoned = (stage(tmp_path, batch, {}) for batch in ["running", "abandoned"])
    for path in [running, abandoned, *abandoned.rglob("*")]:
        os.utime(path, (0, 0))
    load(tmp_path, "done")
    assert list((tmp_path / "staging").iterdir()) == [running]


def test_a_local_batch_clears_its_own_kind_and_spares_a_scheduled_run(tmp_path):
    scheduled = stage(tmp_path, "scheduled", {})
    with local_batch(tmp_path) as killed:
        stage(tmp_path, killed, {})
        with local_batch(tmp_path) as batch:
            assert list((tmp_path / "staging").iterdir()) == [scheduled]
            stage(tmp_path, batch, {})
        assert list((tmp_path / "staging").iterdir()) == [scheduled]


def test_half_an_extraction_is_removed_once_no_one_can_be_writing_it(tmp_path):
    (tmp_path / "extractions").mkdir()
    fresh, abandoned = (tmp_path / "extractions" / f".{name}.partial" for name in "ab")
    fresh.touch()
    abandoned.touch()
    os.utime(abandoned, (0, 0))
    load(tmp_path, "done")
    assert list((tmp_path / "extractions").iterdir()) == [fresh]
