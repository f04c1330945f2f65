"""Run conditions in their standard units, and which of them apply to each record."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from transforms import frames
from transforms.columns import Array, Distinct, best_in_group, choose, group, scatter, total
from transforms.contracts import step
from transforms.knowledge import Knowledge
from transforms.reading.source import REJECTED, cell_place
from transforms.records.cells import read_values, units_of
from transforms.records.combine import Combined
from transforms.records.digits import true_rounding
from transforms.vocabulary.runs import AVERAGE
from transforms.vocabulary.units import Unit
from transforms.vocabulary.values import kind_of

_SAME_WITHIN = 0.02
_UNIT_FIELDS = ("basis", "gas_state", "heating_basis", "per")
# Each sampling train measures its own, so another table's may not be the one that the report used.
_OF_THE_TRAIN = ("gas_flow_cfm", "o2_percent", "co2_percent", "moisture_percent", "sample_volume_dscf")
_RATES = ("gas_flow_cfm", "heat_input_mmbtu_per_hr", "fuel_flow", "power_hp", "process_rate")
_VARYING = (*_OF_THE_TRAIN, *_RATES, "load_percent", "stack_temp_f", "stack_pressure_inhg")


@step(gives=frames.STATED)
def normalize_conditions(combined: Combined, knowledge: Knowledge) -> pd.DataFrame:
    """From the files' entries: one row per stated condition. Blanks, rejected cells and electrical power go."""
    rules, words = knowledge.headers.conditions, knowledge.headers.words
    stated = read_values(combined.conditions, combined.places)
    units = units_of(stated)
    units.results = [unit and _as_flow(unit) for unit in units.results]
    table, as_printed = cell_place(stated["cell"].to_numpy())[0], stated["rounding"].to_numpy()
    widened = true_rounding(stated["number"].to_numpy(), as_printed, stated["test"], table, stated["field"], units.ids)
    stated["rounding"] = np.where(stated["field"].isin(_RATES), widened, as_printed)
    fits = Distinct(lambda field, at: _fits(units.results[at], rules[field].kinds), stated["field"], units.ids).mask(
        bool
    )
    scale = units.array(lambda unit: unit and unit.scale / (1e4 if unit.is_percent else 1))
    is_number = stated["kind"].eq("number").to_numpy()
    # Trace amounts, as of sulfur, are printed with "<".
    is_number = is_number | (stated["kind"].eq("below") & stated["field"].str.startswith(("fuel_", "o2_"))).to_numpy()
    fields = Distinct(rules.__getitem__, stated["field"])
    stated = stated.assign(
        value=np.where(
            is_number & fits, stated["number"] * scale + units.array(lambda unit: unit and unit.offset), np.nan
        ),
        rounding=np.nan_to_num(stated["rounding"] * scale),
        is_number=is_number,
        is_unit_known=fits,
        unit_kind=units.text(lambda unit: unit and unit.kind),
        own_standard_f=units.array(lambda unit: unit and unit.standard_temp_f),
        own_reference_o2=units.array(lambda unit: unit and unit.reference_o2),
        preference=units.array(_preference, np.int8),
        location=choose(fields.mask(lambda rule: rule.located), stated["location"], ""),
        doubtful_cell=combined.places.first_doubtful(stated["cell"].to_numpy(), stated["unit_cell"].to_numpy()),
        **{name: units.text(lambda unit, name=name: unit and getattr(unit, name)) for name in _UNIT_FIELDS},
    )
    is_electrical = units.mask(lambda unit: unit and unit.electrical) | Distinct(
        words["electrical"].search, stated["label"]
    ).mask(bool)
    is_zero = stated["number"].eq(0) & ~(stated["value"] > 0)  # 0 °C is a temperature
    is_void = stated["kind"].eq("absent") | (fields.mask(lambda rule: rule.zero_is_missing) & is_zero)
    is_void = (is_void & (stated["doubtful_cell"] < 0)) | stated["text"].eq(REJECTED)
    return stated[~is_void & ~(is_electrical & stated["field"].isin(["power_hp", "rated_hp"]))].reset_index(drop=True)


@step(takes=("test", "field", "own_reference_o2"), changes=("preference",))
def prefer_usable_flows(
    stated: pd.DataFrame, records: pd.DataFrame, units: list[Unit | None], test_count: int
) -> pd.DataFrame:
    """The stated conditions, with corrected flows preferred in a test with corrected results and no O2 to undo that."""
    has_reference = np.array([bool(unit and unit.reference_o2 is not None) for unit in units])[records["unit_id"]]
    is_corrected = scatter(test_count, records["test"].to_numpy()[has_reference], True, False)
    test = stated["test"].to_numpy()
    has_o2 = total(test, stated["field"].eq("o2_percent").to_numpy(), 0)[test] > 0
    is_first = stated["field"].eq("gas_flow_cfm") & stated["own_reference_o2"].notna() & ~has_o2 & is_corrected[test]
    return stated.assign(preference=np.where(is_first, -1, stated["preference"]))


@step(takes=(*frames.SETS, "cell"), adds=("condition_set",))
def apply_conditions(records: pd.DataFrame, stated: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Group records that share their conditions, and pick each group's conditions.

    Returns the records with their set, the sets, and one row per set and condition. A condition in the record's own
    rows or table section comes first. One from elsewhere in the test applies only if it is the only one for that run.
    """
    set_of_record, firsts = group(records["set"], records["run"], records["location"])
    sets = records.iloc[firsts][["file", "test", "set", "run", "location"]].reset_index(drop=True)
    set_table = cell_place(records["cell"].to_numpy()[firsts])[0]
    runs = {run: code for code, run in enumerate(dict.fromkeys(["", *sets["run"].cat.categories.tolist()]))}
    wanted = pd.DataFrame(
        {
            "condition_set": np.arange(len(sets)),
            "test": sets["test"],
            "set": sets["set"],
            "run": Distinct(runs.get, sets["run"]).array(int, np.int32),
            "is_inlet": sets["location"].eq("inlet"),
        }
    )
    run_codes = Distinct(lambda run: runs.get(run, -1), stated["run"]).array(int, np.int32)
    own, own_rivals = _one_per_scope(stated, np.arange(len(stated)), "set")
    shared, shared_rivals = _one_per_scope(stated, np.flatnonzero(stated["shared"] > 0), "test")
    found = []
    for scope, rows in (("set", own), ("test", shared[shared_rivals < 0])):
        offered = pd.DataFrame({"stated": rows, scope: stated[scope].to_numpy()[rows], "run": run_codes[rows]})
        is_own = scope == "set"
        found.append(
            wanted.merge(offered[offered["run"] > 0], on=[scope, "run"]).assign(is_own=is_own, rank=0 if is_own else 1)
        )
        found.append(
            wanted.merge(offered[offered["run"] == 0].drop(columns="run"), on=scope).assign(
                is_own=is_own, rank=2 if is_own else 3
            )
        )
    pairs = {
        name: np.concatenate([part[name].to_numpy() for part in found])
        for name in ("condition_set", "stated", "is_inlet", "is_own", "rank")
    }
    row, place = pairs["stated"], stated["location"].array[pairs["stated"]]
    field = stated["field"].array[row]
    # A pollutant's weight belongs to its own row alone.
    fits = ((place == "") | ((place == "inlet") == pairs["is_inlet"])) & (
        pairs["is_own"] | (field != "molecular_weight")
    )
    at = np.flatnonzero(fits)
    ids = group(pairs["condition_set"][at], field[at])[0]
    at = at[
        best_in_group(
            ids, (place == "")[at] & pairs["is_inlet"][at], stated["preference"].to_numpy()[row[at]], pairs["rank"][at]
        )
    ]
    rival = np.where(pairs["is_own"][at], scatter(len(stated), own, own_rivals, -1)[row[at]], -1)
    applied = stated.iloc[row[at]].reset_index(drop=True)
    of_set, is_for_all_runs = pairs["condition_set"][at], pairs["rank"][at] >= 2
    is_test_wide = is_for_all_runs & applied["field"].isin(_VARYING).to_numpy()
    is_test_wide &= _is_one_of_several_runs(sets)[of_set] if is_test_wide.any() else False
    is_elsewhere = ~pairs["is_own"][at] & (cell_place(applied["cell"].to_numpy())[0] != set_table[of_set])
    applied = applied.assign(
        condition_set=of_set,
        is_test_wide=is_test_wide,
        is_from_elsewhere=is_elsewhere & ~is_test_wide & applied["field"].isin(_OF_THE_TRAIN).to_numpy(),
        in_row=pairs["is_own"][at] & (applied["in_row"] > 0),
        is_outlets=pairs["is_inlet"][at] & (place == "")[at],
        rival=choose(rival >= 0, stated["text"].array[rival], ""),
    )
    return records.assign(condition_set=set_of_record), sets, applied


def _is_one_of_several_runs(sets: pd.DataFrame) -> Array:
    test, is_run = sets["test"].to_numpy(), sets["run"].ne(AVERAGE).to_numpy()
    firsts = group(test, sets["run"])[1]
    return is_run & (total(test[firsts], is_run[firsts], 0)[test] > 1)


def _one_per_scope(stated: pd.DataFrame, rows: Array, scope: str) -> tuple[Array, Array]:
    """The preferred statement of each condition in each scope, and a row that contradicts it, or -1."""
    ids, firsts = group(*(stated[name].array[rows] for name in (scope, "run", "location", "field")))
    if len(firsts) == len(rows):
        return rows, np.full(len(rows), -1)
    value, rounding, preference = (stated[name].to_numpy() for name in ("value", "rounding", "preference"))
    best = rows[best_in_group(ids, preference[rows], np.isnan(value[rows]), rounding[rows])]
    kept = best[ids]
    apart = np.abs(value[rows] - value[kept]) > _SAME_WITHIN * np.abs(value[kept]) + rounding[rows] + rounding[kept]
    differs = (
        apart
        & (preference[rows] == preference[kept])
        & (stated["unit_kind"].array.codes[rows] == stated["unit_kind"].array.codes[kept])
    )
    return best, scatter(len(best), ids[differs], rows[differs], -1)


@step(adds=("rated_hp", "load_percent"))
def with_power_and_load(tests: pd.DataFrame, stated: pd.DataFrame) -> pd.DataFrame:
    """The tests, each with the mean of the rated powers and of the loads that are stated for it."""
    return tests.assign(**{field: _per_test(stated, field, len(tests)) for field in ("rated_hp", "load_percent")})


@step(takes=("field",), adds=("input_bit",))
def with_input_bit(conditions: pd.DataFrame, bits: dict[str, int]) -> pd.DataFrame:
    """The applied conditions, each with the bit by which the gate finds the records that depend on it."""
    return conditions.assign(input_bit=Distinct(bits.get, conditions["field"]).array(int, np.int64))


def _per_test(stated: pd.DataFrame, field: str, size: int) -> Array:
    """The mean of a condition over each test."""
    rows = stated[stated["field"].eq(field) & stated["value"].ge(0)]
    test = rows["test"].to_numpy()
    counts = np.bincount(test, minlength=size)
    return total(test, rows["value"].to_numpy(), size) / np.where(counts > 0, counts, np.nan)


def _fits(unit: Unit | None, kinds: tuple[str, ...]) -> bool:
    return unit is not None and kind_of(unit) in kinds


def _as_flow(unit: Unit) -> Unit:
    """A flow with reference conditions is a standard flow, and one at a reference O2 is dry unless it is marked wet."""
    is_corrected = unit.reference_o2 is not None
    if unit.kind != "gas_flow" or not (is_corrected or unit.standard_temp_f):
        return unit
    return replace(unit, gas_state=unit.gas_state or "standard", basis=unit.basis or ("dry" if is_corrected else None))


def _preference(unit: Unit | None) -> int:
    """Lowest for the basis that needs the fewest other measurements."""
    if unit is None:
        return 20
    state = {"standard": 0, "normal": 1, "actual": 8}.get(unit.gas_state or "", 10) if unit.kind == "gas_flow" else 0
    is_wet = unit.basis == "wet" or (unit.kind == "gas_flow" and unit.basis != "dry")
    # A corrected flow comes after every standard one, but before an actual one, which needs three more measurements.
    is_corrected = unit.kind == "gas_flow" and unit.reference_o2 is not None
    return state + 2 * is_wet + 4 * is_corrected + (unit.heating_basis == "lower")
