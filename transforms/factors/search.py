"""Runs the equations over all records, a unit at a time, and collects their routes."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pandas as pd

from transforms.columns import Distinct, group, scatter
from transforms.factors.equations import Deriver
from transforms.factors.readings import READINGS
from transforms.factors.routes import (
    STANDARD_UNITS,
    Routes,
)
from transforms.factors.stack import Stack
from transforms.factors.traced import Traced
from transforms.vocabulary.units import Unit


def find_routes(records: pd.DataFrame, units: list[Unit | None], stack: Stack, gas_volume: Traced) -> Routes:
    """From the records and their conditions: every way to a factor in each unit, and those that lack an input."""
    live = np.flatnonzero(records["skip"].eq("").to_numpy() & records["unit_kind"].ne("").to_numpy())
    set_of, unit_of = records["condition_set"].to_numpy(), records["unit_id"].to_numpy()
    # An unreadable cell's likely value lets it bear witness for other cells. It never wins.
    amount = np.where(records["kind"] == "unreadable", records["likely"], records["amount"])
    read_as = Distinct(
        lambda at, reading: READINGS[reading].of_unit(units[at] or Unit("other")),
        unit_of[live],
        stack.readings[set_of[live]],
    )
    meanings = list(dict.fromkeys(read_as.results))
    meaning_of = scatter(len(records), live, read_as.array(meanings.index, np.int32), 0)
    is_catch = records["is_catch"].to_numpy()
    ids, firsts = group(
        meaning_of[live], stack.reference_o2[set_of[live]], records["as_species"].array[live], is_catch[live]
    )
    found: dict[str, list[pd.DataFrame]] = defaultdict(list)
    missing: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for rows in np.split(live[np.argsort(ids, kind="stable")], np.cumsum(np.bincount(ids))[:-1]) if len(firsts) else ():
        unit, assumption = meanings[meaning_of[rows[0]]]
        reported = Traced.of(amount[rows], records["rounding"].to_numpy()[rows]) * unit.scale
        reported = reported.noting("assumed", assumption) if assumption else reported
        deriver = Deriver(
            unit,
            stack,
            set_of[rows],
            records["molecular_weight"].to_numpy()[rows],
            records["as_species"].iloc[rows[0]],
            gas_volume,
        )
        for route in deriver.from_catch(reported) if is_catch[rows[0]] else deriver.routes(reported):
            result, has = route.result, route.result.exists
            if has.any():
                columns = {"record": rows, "value": result.value, "error": result.error, "trail": result.trail}
                found[route.unit].append(
                    pd.DataFrame({name: column[has] for name, column in columns.items()}, copy=False).assign(
                        rank=np.int8(route.rank), is_own=route.is_own
                    )
                )
            if route.unit in STANDARD_UNITS and not has.all():
                missing[route.unit].append(
                    pd.DataFrame({"record": rows[~has], "trail": result.trail[~has], "rank": route.rank})
                )
    return Routes(
        *(
            {unit: pd.concat(parts, ignore_index=True) for unit, parts in by_unit.items()}
            for by_unit in (found, missing)
        )
    )
