import pandas as pd
import pytest

from transforms.factors.field_support import REASON, with_field_support

SERIES = {"test_key": 1, "location": "outlet", "pollutant": "CO"}


def steps(source="raw_dry", last_verdict="agrees"):
    rows = []
    for run, (rate, verdict) in enumerate([(2.0, "agrees"), (4.0, last_verdict)]):
        rows.append({"step": 2 * run + 1, "quantity": source, "formula": None, "verdict": "reading"})
        rows.append({"step": 2 * run + 2, "quantity": "rate", "formula": f"{{{2 * run + 1}}} * 2", "verdict": verdict})
        rows[-2:] = [row | SERIES | {"file": "a", "run": str(run), "recomputed": rate} for row in rows[-2:]]
    return pd.DataFrame(rows)


@pytest.mark.parametrize(
    ("factor", "given", "is_confirmed"),
    [
        ({}, {}, True),
        ({"value": 3.3}, {}, False),
        ({"n_runs": 3}, {}, False),
        ({"unit": "lb/ton"}, {}, False),
        ({"pollutant": "NOx"}, {}, False),
        ({"support": "disputed"}, {}, False),
        ({}, {"source": "dry_ppm"}, False),
        ({}, {"last_verdict": "inherits"}, False),
        ({}, {"last_verdict": "worked out"}, False),
    ],
)
def test_a_value_is_confirmed_only_where_every_printed_run_follows_from_a_measurement(factor, given, is_confirmed):
    row = (
        SERIES | {"unit": "lb/hr", "value": 3.0, "n_runs": 2, "support": "as reported", "support_reason": "?"} | factor
    )
    factors = pd.DataFrame([row]).astype({"support": "category", "support_reason": "category"})
    found = with_field_support(factors, steps(**given)).iloc[0]
    expected = ("confirmed", REASON) if is_confirmed else (row["support"], "?")
    assert (found["support"], found["support_reason"]) == expected
