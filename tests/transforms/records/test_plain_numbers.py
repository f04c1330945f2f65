import random

import pytest


@pytest.mark.parametrize("seed", range(3))
def test_a_column_of_plain_numbers_keeps_each_value_among_other_cells(load, seed):
    noise = random.Random(seed)
    texts = [f"{noise.uniform(1, 10 ** noise.randint(1, 6)):.{noise.randint(0, 12)}f}" for _ in range(40)]
    rows = [f"T{at},CO,{text},lb/hr" for at, text in enumerate(["<4", *texts, "1.5E-02"])]
    loaded = load("\n".join(["Test ID,Pollutant,Result,Unit", *rows]))
    assert [row["reported_value"] for row in loaded.rows("records")][1:] == [*map(float, texts), 0.015]
