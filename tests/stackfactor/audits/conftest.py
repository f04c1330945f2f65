import math

import pytest

from stackfactor.audits import Audit
from warehouse.fields import tables

HOSTILE = '=HYPERLINK("x","<script>alert(1)</script>")'
POINTS = 300  # more than a spreadsheet function takes as arguments


def row_of(table, **values):
    known = {"file": "kiln.xlsx", "test_key": 1, "test_id": "K-1", "location": "outlet", "source_table": "Field"}
    return {column.name: (known | values).get(column.name) for column in tables()[table].columns}


@pytest.fixture(scope="session")
def made_up():
    """Two runs, worked out here. Run 2 prints its volume without Y, is over-isokinetic and has no leak check."""
    steps, criteria = [], []

    def step(name, run, value, formula=None, printed=None, verdict="worked out", **more):
        printed, verdict = (printed, verdict) if formula else (value, "reading")
        place = {"source_row": len(steps) + 1, "source_column": 2, "text": str(printed)} if printed else {}
        values = {"quantity": name, "step_name": name, "run": run, "formula": formula, "verdict": verdict}
        values |= {"step": len(steps) + 1, "printed": printed, "recomputed": value}
        steps.append(row_of("field_steps", **values | place | more))
        return f"{{{len(steps)}}}"

    def check(name, run, verdict, **more):
        values = {"criterion": name, "step_name": name, "run": run, "verdict": verdict, "is_limit_confirmed": True}
        criteria.append(row_of("method_checks", **values | more))

    factor = step("meter factor", None, 0.95, text=HOSTILE, source_table=HOSTILE)
    for run, metered, isokinetic in (("1", 40.0, 95.0), ("2", 50.0, 118.75)):
        heads = [0.25 + point % 7 / 10 for point in range(POINTS)]
        roots = ", ".join(f"sqrt({step('velocity head', run, head)})" for head in heads)
        step("root velocity head", run, sum(map(math.sqrt, heads)) / POINTS, f"average({roots})")
        formula = f"{factor} * {step('metered volume', run, metered)}"
        if run == "1":
            volume = step("sample volume", run, 38.0, formula, 38.0, "agrees")
        else:
            volume = step("sample volume", run, 47.5, formula, 50.0, "disagrees", message="Run 2: Y was not applied.")
        rate = step("isokinetic rate", run, isokinetic, f"100 * {volume} / (50 - 10)")
        verdict, message = ("passed", None) if run == "1" else ("failed", "Run 2: the limit is 110%†. †This is unsure.")
        limits = {"least": 90.0, "most": 110.0, "is_limit_confirmed": False}
        check("isokinetic rate", run, verdict, formula=rate, value=isokinetic, message=message, **limits)
    step("rate", "2", 4.75, f"{volume} / 10", 5.0, "inherits", pollutant=HOSTILE)
    check("leak rate", "2", "not checkable", message="Missing: a leak check.")
    check("allowance", "1", "passed", formula=f"{factor} * 4", value=3.8, most=3.0)
    return Audit("kiln.xlsx", "0" * 64, [row_of("tests", facility=HOSTILE)], steps, criteria, [])
