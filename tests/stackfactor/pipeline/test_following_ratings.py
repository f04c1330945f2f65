"""Which test a rating follows when a file is read again."""

import pytest

from stackfactor.pipeline.ratings import Readings, SeenTest


def seen(test_id, facility=None, names=()):
    return SeenTest(test_id, 4, list(names), [facility, None, None])


A, B = seen("A"), seen("B")


@pytest.mark.parametrize(
    ("old", "new", "shared", "is_same_bytes", "successor"),
    [
        pytest.param({1: A, 2: B}, {1: A}, {}, False, 1, id="its key stays"),
        pytest.param({1: A, 2: B}, {3: A, 4: B}, {}, True, 3, id="the same ID"),
        pytest.param({1: A}, {3: B}, {}, True, 3, id="the only test"),
        pytest.param({1: A}, {3: B}, {(1, 3): 4}, False, None, id="another test saved over the file"),
        pytest.param({1: A, 2: B}, {3: B, 4: A}, {(1, 3): 4, (2, 4): 4}, True, 3, id="cells outrank the ID"),
        pytest.param({1: A, 2: B}, {3: seen("C"), 2: B}, {(1, 3): 2}, True, None, id="only half of its cells"),
        pytest.param({1: A}, {3: A, 4: A}, {(1, 3): 3, (1, 4): 1}, True, None, id="split in two"),
        pytest.param({1: A, 2: A}, {3: A}, {(1, 3): 4, (2, 3): 4}, True, None, id="two joined"),
        pytest.param({1: A, 2: B}, {2: B}, {(1, 2): 4}, True, None, id="taken into a test that was there"),
        pytest.param({1: A}, {3: seen("A", "north")}, {}, False, 3, id="an edit adds the facility"),
        pytest.param({1: seen("A", "south")}, {3: seen("A", "north")}, {}, False, None, id="another facility's ID"),
        pytest.param({1: A}, {}, {}, True, None, id="no test is left"),
    ],
)
def test_the_successor_of_a_test(old, new, shared, is_same_bytes, successor):
    assert Readings(old, new, shared, is_same_bytes).successor(1) == successor


@pytest.mark.parametrize(
    ("now", "name"),
    [
        ([("HCHO", "CH2O"), ("CO", "CO")], "HCHO"),
        ([("Formaldehyde", "hcho"), ("CO", "CO")], "Formaldehyde"),
        ([("Formaldehyde", "hcho"), ("Aldehydes", "hcho")], None),
        ([("CO", "CO")], None),
    ],
)
def test_a_rated_pollutant_is_known_by_its_name_or_its_name_as_reported(now, name):
    readings = Readings({1: seen("A", names=[("HCHO", "hcho")])}, {1: seen("A", names=now)}, {}, True)
    assert readings.pollutant(1, 1, "HCHO") == name
