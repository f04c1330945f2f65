"""Each step of `derive` needs only the columns that it declares, and writes only those that it declares."""

import pandas as pd
import pytest

from stackfactor.factors import Selection
from stackfactor.factors import derive as deriving
from stackfactor.factors.grouping import group_keys
from stackfactor.factors.steps import CONTRACTS, KEYS

STEPS = {name: function for name, function in vars(deriving).items() if name.startswith("with_")}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"one_value_per": "run", "best_performers": True, "pool": "control,method", "include": "suspect"},
        {"one_value_per": "facility", "by": "size,load,rating", "unit": "kg/GJ", "best_performers": True},
    ],
)
def test_the_steps_keep_their_contracts(factor_warehouse, monkeypatch, tmp_path, options):
    (weights := tmp_path / "weights.csv").write_text("manufacturer,control_device,max_hp,weight\nAcme,None,600,1\n")
    selection, checked = Selection(weights=weights, **options), set()

    def checking(name, function):
        contract = CONTRACTS[function]
        takes = contract.takes - {KEYS} | set(group_keys(selection) if KEYS in contract.takes else ())
        written = sorted(contract.adds | contract.changes)

        def run(frame, *others):
            before = frame.copy()
            after = function(frame, *others)
            pd.testing.assert_frame_equal(frame, before)
            assert set(after) - set(before) == contract.adds, name
            pd.testing.assert_frame_equal(function(frame[sorted(takes)], *others)[written], after[written])
            untouched = before.drop(columns=list(contract.changes)).loc[after.get("result", after.index)]
            pd.testing.assert_frame_equal(after[untouched.columns], untouched.set_axis(after.index))
            checked.add(name)
            return after

        return run

    for name, function in STEPS.items():
        monkeypatch.setattr(deriving, name, checking(name, function))
    assert len(deriving.derive(factor_warehouse, selection).factors)
    assert checked == {function.__name__ for function in CONTRACTS}
