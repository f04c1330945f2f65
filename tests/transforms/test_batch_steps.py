"""Each step of `batch` keeps its contract, and the frames have the columns that transforms/frames.py explains."""

import pandas as pd
import pytest

from stackfactor.pipeline import gating
from tests.contracts import checked_call, watch_steps
from tests.transforms.factors.reports import AT_68, CO, DSCFM, OXYGEN, RATE, report, row
from transforms import batch as steps
from transforms import contracts, frames
from warehouse.fields import fields

# Made up, so that between them they reach each step's branches.
DOCUMENTS = {
    "an average and a repeat": {
        "Detail": report(CO, OXYGEN, DSCFM, row("CO", "lb/hr", RATE, RATE.mean()), facts=AT_68),
        "Summary": report(row("CO", "lb/hr", RATE, digits=2)),
    },
    "another standard temperature": report(CO, OXYGEN, DSCFM, row("CO", "lb/hr", RATE * 528 / 520)),
    "a kept figure": report(CO, OXYGEN, row("CO", "lb/MMBtu", [0.131, 0.130, 0.133])),
    "a slipped decimal mark": report(row("CO", "lb/hr", RATE * [1, 10, 1]), row("CO", "kg/hr", RATE * 0.45359)),
    "non-detects and a held run": report(
        DSCFM, row("CO", "ppmvd", ["<2.0", "9.0", "9.x"]), row("CO", "lb/hr", [0.0437, 0.195, 0.2])
    ),
    "a loading rack": """Test ID,Run,Location,Vapor volume (m3),Gasoline loaded (L),VOC as propane (ppmv),Benzene (ppmv)
        R,1,Inlet,,9000,400000,1000
        R,1,Outlet,6,9000,10000,1""",
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_the_steps_keep_their_contracts_and_every_column_is_explained(load, monkeypatch, name):
    waiting, seen = watch_steps(steps, monkeypatch), []
    assert {"close_arithmetic", *(each for each in vars(steps) if each.startswith("with_"))} < waiting

    def derive(batch, *others):
        assert set(batch.records) == set(frames.PREPARED_RECORDS)
        seen.extend([batch, steps.derive(batch, *others)])
        return seen[1]

    monkeypatch.setattr(gating, "derive", derive)
    load(DOCUMENTS[name])
    batch, factors = seen
    assert not waiting
    for frame in ("tests", "records", "sets", "stated", "conditions"):
        assert set(getattr(batch, frame)) == set(getattr(frames, frame.upper())), frame
    assert {frozenset(rows) for rows in factors.means.values()} == {frozenset([*frames.MEANS, "ground"])}


def test_a_column_that_refers_to_the_field_dictionary_is_in_it():
    declared = [columns for name, columns in vars(frames).items() if name.isupper() and isinstance(columns, dict)]
    referring = {name for columns in declared for name, meaning in columns.items() if meaning == frames.IN_DICTIONARY}
    assert {"pollutant", "value"} <= referring <= set(fields())


@pytest.mark.parametrize(
    "faulty",
    [
        pytest.param(lambda rows: rows.assign(c=rows["a"] + rows.get("b", 0)), id="reads more"),
        pytest.param(lambda rows: rows.assign(c=1, d=2), id="adds more"),
        pytest.param(lambda rows: rows.assign(c=1, a=0), id="changes a column"),
        pytest.param(lambda rows: rows.insert(0, "c", 1) or rows, id="adds in place"),
    ],
)
def test_a_broken_contract_is_noticed(monkeypatch, faulty):
    monkeypatch.setitem(contracts.CONTRACTS, faulty, None)  # so that it is forgotten afterwards
    with pytest.raises(AssertionError):
        checked_call(contracts.step(takes=["a"], adds=["c"])(faulty), pd.DataFrame({"a": [1], "b": [2]}))
