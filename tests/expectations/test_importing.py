import subprocess
import sys

PROGRAM = """
import sys
from expectations.importing import import_great_expectations

gx = import_great_expectations()
assert not {"scipy.stats", "altair"} & set(sys.modules)
module = sys.modules[gx.expectations.ExpectColumnKLDivergenceToBeLessThan.__module__]
assert module.stats.norm.cdf(0) == 0.5
import altair
assert module.alt.Chart is altair.Chart
"""


def test_the_libraries_that_are_put_off_still_work_when_asked_for():
    done = subprocess.run([sys.executable, "-c", PROGRAM], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
