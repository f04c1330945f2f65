from collections import defaultdict
from itertools import groupby, product

import numpy as np
import pytest

from extractors.ocr.decoding import likely_readings
from extractors.ocr.recogniser import ALPHABET


def frames_of(characters, chances):
    frames = np.zeros((len(chances), len(ALPHABET)))
    frames[:, [ALPHABET.index(character) for character in characters]] = chances
    return frames


@pytest.mark.parametrize("seed", range(10))
def test_a_readings_chance_is_the_sum_over_all_its_paths(seed):
    characters = ["", "3", "7"]
    chances = np.random.default_rng(seed).dirichlet([3, 3, 3], size=3)
    exact = defaultdict(float)
    for path in product(range(3), repeat=3):
        exact["".join(characters[place] for place, _ in groupby(path))] += chances[range(3), path].prod()
    for text, chance in likely_readings(frames_of(characters, chances)).items():
        assert chance == pytest.approx(exact[text])


@pytest.mark.parametrize(
    ("seen", "read"),
    [
        ("1.O5", "1.05"),
        ("5.96E~04", "5.96E-04"),
        ("3.30E-01.", "3.30E-01"),
        ("O2", "O2"),
        ("2.4-dinitrophenol", "2,4-dinitrophenol"),
        ("2.5-micron", "2.5-micron"),
        (".15", ".15"),
        ("~1.5", "~1.5"),
    ],
)
def test_a_character_is_changed_only_where_it_cannot_be_right(seen, read):
    frames = np.eye(len(ALPHABET))[[place for character in seen for place in (ALPHABET.index(character), 0)]]
    assert likely_readings(frames) == {read: 1}
