"""Each step of `derive` needs only the columns that it declares, and writes only those that it declares."""

import pytest

from stackfactor.factors import Selection
from stackfactor.factors import derive as deriving
from stackfactor.factors.grouping import group_keys
from stackfactor.factors.steps import KEYS
from tests.contracts import watch_steps


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"one_value_per": "run", "best_performers": True, "pool": "control,method", "include": "suspect"},
        {"drop_outliers": True},
        {"one_value_per": "facility", "by": "size,load,rating", "unit": "kg/GJ", "best_performers": True},
    ],
)
def test_the_steps_keep_their_contracts(factor_warehouse, monkeypatch, tmp_path, options):
    (weights := tmp_path / "weights.csv").write_text("manufacturer,control_device,max_hp,weight\nAcme,None,600,1\n")
    selection = Selection(weights=weights, **options)
    waiting = watch_steps(deriving, monkeypatch, {KEYS: group_keys(selection)})
    assert {"with_ratings", "average_points", "flag_outliers", "summarise_groups"} < waiting
    assert {name for name in vars(deriving) if name.startswith("with_")} < waiting
    assert len(deriving.derive(factor_warehouse, selection).factors)
    assert not waiting
