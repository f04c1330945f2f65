"""Loading racks, after API 347: a test's mass is the sum of its runs, and its mg/L that over all gasoline loaded."""

from __future__ import annotations

import numpy as np
import pandas as pd

from transforms.columns import Array, group, scatter, total
from transforms.contracts import step
from transforms.factors.routes import LITRES_PER_MOLE, M3_PER_FT3, MASS, PER_LITRE
from transforms.factors.runs import Series
from transforms.factors.stack import Stack
from transforms.factors.traced import Traced, trail_of
from transforms.vocabulary.runs import AVERAGE

_TOTAL_ORGANICS = ("VOC", "THC", "NMHC", "NMOC", "TOC")
_SUMMED = trail_of(("equation", "test mg = the sum of its runs"))
_FROM_TOTAL = trail_of(("equation", "test mg = the mean ppmv × MW × the test's m³ / 24.06"))
_PER_LITRE = trail_of(("equation", "test mg/L = the test's mg ÷ all litres loaded"))


@step(takes=("condition_set", "pollutant", "unit_kind", "skip", "amount", "scale"))
def gas_volumes(records: pd.DataFrame, sets: pd.DataFrame, stack: Stack) -> Traced:
    """Each set's vapour volume. An unmetered inlet's follows from the outlet's, since the air passes through."""
    metered = stack.stated("gas_volume_ft3", "vapour volume")
    is_inlet = sets["location"].eq("inlet").to_numpy()
    is_metered = metered.exists & ~stack.column("gas_volume_ft3", "is_outlets", False)
    if not metered.exists.any() or (is_metered | ~is_inlet).all():
        return metered
    runs = group(sets["test"], sets["run"])[0]
    is_voc = (
        records["pollutant"].isin(_TOTAL_ORGANICS) & records["unit_kind"].eq("fraction") & records["skip"].eq("")
    ).to_numpy()
    set_of, air = (
        records["condition_set"].to_numpy()[is_voc],
        1 - (records["amount"] * records["scale"]).to_numpy()[is_voc] / 1e6,
    )
    air_in, air_out = (
        scatter(len(sets), runs[set_of][side], air[side], np.nan)[runs]
        for side in (is_inlet[set_of], ~is_inlet[set_of])
    )
    outlets = np.flatnonzero(~is_inlet & metered.exists)
    outlet = scatter(len(sets), runs[outlets], outlets, -1)[runs]
    derived = metered.take(outlet).only(outlet >= 0, "vapour volume") * Traced.of(
        air_out / air_in, needs="the inlet's vapour volume, or VOC in ppmv at both ends"
    )
    return metered.unless(
        is_inlet & ~is_metered, derived.by("inlet m³ = outlet m³ × (1 − VOC out / 1e6) / (1 − VOC in / 1e6)")
    )


@step(takes=("test", "location", "molecular_weight"), in_place="means")
def total_up(records: pd.DataFrame, stated: pd.DataFrame, means: dict[str, pd.DataFrame], series: Series) -> None:
    """Alters `means`: its frames in mg and in mg/L get each test's totals instead of the means of its runs."""
    if MASS not in means and not stated["field"].eq("gas_volume_ft3").any():
        return
    test = records["test"].to_numpy()[series.first]
    is_inlet = records["location"].eq("inlet").to_numpy()[series.first]
    test_count = max(test.max(), stated["test"].to_numpy().max(initial=0)) + 1
    parts = []
    if MASS in means:
        masses = means[MASS]
        runs = masses["n_averaged"].fillna(1)
        parts.append(
            masses.assign(
                **{name: masses[name] * runs for name in ("value", "value_at_limit", "error")},
                summary=np.where(masses["has_runs"], _SUMMED, masses["summary"]),
            )
        )
    if "ppmvd" in means:
        ppm = means["ppmvd"][means["ppmvd"]["has_runs"]]
        ids = ppm["series"].to_numpy()
        volumes = [
            _test_totals(stated[stated["location"].isin(places)], "gas_volume_ft3", test_count)[test[ids]]
            for places in (["inlet"], ["outlet", ""])
        ]
        to_mass = (
            np.where(is_inlet[ids], *volumes)
            * records["molecular_weight"].to_numpy()[ppm["record"]]
            * M3_PER_FT3
            / LITRES_PER_MOLE
        )
        from_total = ppm.assign(
            **{name: ppm[name] * to_mass for name in ("value", "value_at_limit", "error")}, summary=_FROM_TOTAL, trail=0
        )[~np.isnan(to_mass)]
        # Runs with their own volumes come first, then the mean ppmv, then a printed total.
        parts = [part[part["has_runs"]] for part in parts] + [from_total] + parts
    if not parts or (masses := pd.concat(parts).drop_duplicates("series").reset_index(drop=True)).empty:
        return
    means[MASS] = masses
    litres = _test_totals(stated, "liquid_loaded_ft3", test_count)[test[masses["series"]]] * M3_PER_FT3 * 1000
    per_litre = masses.assign(
        **{name: masses[name] / litres for name in ("value", "value_at_limit", "error")}, summary=_PER_LITRE
    )[litres > 0]
    means[PER_LITRE] = (
        pd.concat([per_litre, *([means[PER_LITRE]] if PER_LITRE in means else [])])
        .drop_duplicates("series")
        .reset_index(drop=True)
    )


def _test_totals(stated: pd.DataFrame, field: str, size: int) -> Array:
    """The sum over a test's runs, or its printed total where the runs have none. Null if any part is unreadable."""
    rows = stated[stated["field"].eq(field)].drop_duplicates(["test", "run"])
    test, is_total = rows["test"].to_numpy(), rows["run"].isin([AVERAGE, ""]).to_numpy()
    value = np.where((rows["doubtful_cell"] < 0) & (rows["value"] >= 0), rows["value"], np.nan)
    summed = total(test[~is_total], value[~is_total], size)
    return np.where(summed == 0, scatter(size, test[is_total], value[is_total], np.nan), summed)
