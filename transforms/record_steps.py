"""The small steps of `batch` that add columns to the records. transforms/frames.py has each column's meaning."""

from __future__ import annotations

import numpy as np
import pandas as pd

from transforms.columns import Array, Distinct, scatter
from transforms.contracts import step
from transforms.factors.printed import keep_printed
from transforms.factors.routes import Routes
from transforms.factors.traced import steps_of
from transforms.factors.vote import vote
from transforms.records.combine import Places
from transforms.vocabulary.units import Unit


@step(takes=("unit_id",), adds=("scale",))
def with_scales(records: pd.DataFrame, units: list[Unit | None]) -> pd.DataFrame:
    """The records, each with the scale of its unit, or null for a unit that is not known."""
    return records.assign(scale=np.array([unit.scale if unit else np.nan for unit in units])[records["unit_id"]])


@step(takes=("test", "unit_kind"), adds=("is_rack", "is_catch"))
def with_sampling_kinds(records: pd.DataFrame, stated: pd.DataFrame, test_count: int) -> pd.DataFrame:
    """The records, marked as a loading rack's or as a train's catch by the volumes that their test states."""

    def test_states(*fields: str) -> Array:
        tests = stated.loc[stated["field"].isin(fields), "test"].to_numpy()
        return scatter(test_count, tests, True, False)[records["test"]]

    return records.assign(
        is_rack=test_states("liquid_loaded_ft3", "gas_volume_ft3"),
        is_catch=test_states("sample_volume_dscf") & records["unit_kind"].eq("mass").to_numpy(),
    )


@step(
    takes=("slot", "file", "name", "location", "unit_id", "kind", "amount", "detection", "doubtful_cell"),
    adds=("is_overruled", "contradicted_by"),
)
def with_verdicts(records: pd.DataFrame, routes: Routes, is_confirmed: Array) -> pd.DataFrame:
    """The records, with the outcome of `vote` among each run's figures."""
    verdicts = vote(records, routes, is_confirmed)
    return records.assign(is_overruled=verdicts.is_overruled, contradicted_by=verdicts.contradicted_by)


@step(
    takes=(
        *("series", "slot", "skip", "kind", "unit_id", "unit_kind", "amount", "detection", "rival", "doubtful_cell"),
        *("is_average", "is_rack", "is_overruled"),
    ),
    adds=("is_kept", "outvoted_by", "our_figure", "kept_excess_percent"),
    in_place="routes",
)
def with_kept_figures(
    records: pd.DataFrame, routes: Routes, is_borne_out: Array, tolerance_percent: float
) -> pd.DataFrame:
    """The records, with the outcome of `keep_printed`. What the field readings bear out is never outvoted."""
    settled = keep_printed(records, routes, tolerance_percent)
    return records.assign(
        is_kept=settled.is_kept,
        outvoted_by=np.where(is_borne_out, -1, settled.outvoted_by),
        our_figure=settled.ours,
        kept_excess_percent=settled.excess,
    )


@step(adds=("input_bits",))
def with_inputs_used(records: pd.DataFrame, routes: Routes, bits: dict[str, int]) -> pd.DataFrame:
    """The records, each with the `bits` of the conditions that any of its factors depends on."""
    used = np.zeros(len(records), np.int64)
    for rows in routes.found.values():
        of_trail = Distinct(lambda trail: sum(bits[field] for field in steps_of(trail, "input")), rows["trail"])
        used[rows["record"].to_numpy()] |= of_trail.array(int, np.int64)
    # A wrong O2 spoils its whole run, whichever equations happen to use it.
    return records.assign(input_bits=used | bits["o2_percent"])


@step(takes=("cell",), adds=("is_held", "is_scanned"))
def with_held_and_scanned(records: pd.DataFrame, is_held: Array, places: Places) -> pd.DataFrame:
    """The records, marked where the gate holds them and where they were read from a scan."""
    return records.assign(is_held=is_held, is_scanned=places.is_scanned(records["cell"].to_numpy()))
