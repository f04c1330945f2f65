"""A batch and its factors as the warehouse's tables."""

from __future__ import annotations

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_string_dtype

from transforms.batch import Batch, Factors
from transforms.columns import Array, Distinct, categorical, choose, constant, group, scatter, stack
from transforms.factors.means import HELD, NO_LIMIT, qualifiers
from transforms.factors.support import Disputes, support_columns
from transforms.factors.traced import join_trails, steps_of
from transforms.reading.model import FACTS
from transforms.records.facts import facts_in_force
from transforms.vocabulary.runs import AVERAGE, SUMMARY
from warehouse.fields import fields, tables

_SERIES = ("file", "test_key", "test_id", "pollutant", "pollutant_as_reported", "method", "location")
_UNITS_BY_KIND = {
    "gas_flow": "ft³/min",
    "liquid_flow": "gal/hr",
    "mass_rate": "lb/hr",
    "heat_per_gas": "Btu/ft³",
    "heat_per_liquid": "Btu/gal",
    "heat_per_mass": "Btu/lb",
}


def empty_as_null(texts: Any, *also: str) -> pd.Categorical:
    """The texts as a categorical column, with null for the empty text and for those in `also`."""
    values = pd.Categorical(texts)
    return (
        values.remove_categories([text for text in ("", *also) if text in values.categories])
        if len(values.categories)
        else values
    )


def _with_heating_basis(unit: str, basis: str) -> str:
    """The unit keeps an HHV or LHV that stood in its label, which the table has no other place for."""
    mark = {"higher": "HHV", "lower": "LHV"}.get(basis, "")
    return unit if mark in unit.upper() else f"{unit} {mark}"


class Tables:
    """Builds the warehouse's tables from a derived batch. A method named for a table returns that table's rows."""

    def __init__(self, batch: Batch, factors: Factors, policies: pd.Categorical) -> None:
        self.batch, self.factors, self.policies = batch, factors, policies
        records, tests = batch.records, batch.tests
        test = records["test"].to_numpy()
        self.of_test = {
            "file": categorical(batch.files, tests["file"].to_numpy()),
            "test_key": tests["test_key"].to_numpy(),
            "test_id": empty_as_null(tests["test_id"]),
            "facility": empty_as_null(tests["facility"]),
        }
        self.of_record: dict[str, Any] = {
            **{name: column[test] for name, column in self.of_test.items()},
            "record_id": (batch.positions + 1).astype(np.int32),
            "run": empty_as_null(records["run"], AVERAGE, SUMMARY),
            "pollutant_as_reported": empty_as_null(records["name"]),
            **{name: empty_as_null(records[name]) for name in ("pollutant", "method", "location", "cas")},
        }
        # A piece has no more sets than results, so the numbers of a file's pieces never meet.
        self.first_set = np.searchsorted(batch.sets["file"], np.arange(len(batch.files))) - batch.results_before

    def about(self, records: Any, *names: str) -> dict[str, Any]:
        """These columns, such as `test_id` and `pollutant`, for the records at these positions."""
        at = np.asarray(records, np.int64)
        return {name: self.of_record[name][at] for name in names}

    def placed(self, cells: Array, texts: Any) -> dict[str, Any]:
        """A cell's place, its text as reported, and the text used instead."""
        places = self.batch.places
        is_changed = np.isin(cells, list(places.marks.originals))
        reported = choose(is_changed, places.lookup(cells, places.marks.originals), texts)
        return {
            **places.columns(cells),
            "text": empty_as_null(reported),
            "corrected_to": empty_as_null(choose(is_changed, texts, "")),
        }

    def tests(self, is_loaded_file: Array) -> pd.DataFrame:
        """One row per test that has an ID and records, in the files that `is_loaded_file` marks."""
        tests, records = self.batch.tests, self.batch.records
        has_records = scatter(len(tests), records.loc[records["skip"].eq(""), "test"].to_numpy(), True, False)
        place = self.batch.places.columns(tests["cell"].to_numpy())
        frame = pd.DataFrame(
            {
                **self.of_test,
                **{name: empty_as_null(tests[name]) for name in (*FACTS, "report", "source_id") if name != "test_date"},
                **{
                    name: tests[name]
                    for name in ("test_date", "rated_hp", "load_percent", "is_vendor_data", "is_suspect")
                },
                **{name: place[name] for name in ("source_table", "page", "source_row")},
            }
        )
        return frame[has_records & tests["test_id"].ne("") & ~tests["is_unlisted"] & is_loaded_file[tests["file"]]]

    def test_facts(self, tests: Array) -> pd.DataFrame:
        """One row per fact of the tests at these positions, with the words and the cell that it was read from."""
        batch = self.batch
        rows = facts_in_force(batch.facts, batch.stated, batch.tests)
        rows = rows[scatter(len(batch.tests), tests, True, False)[rows["test"]]]
        return pd.DataFrame(
            {
                **{name: self.of_test[name][rows["test"].to_numpy()] for name in ("file", "test_key", "test_id")},
                "fact": rows["field"].array,
                **{name: empty_as_null(rows[name]) for name in ("text", "words")},
                **batch.places.columns(rows["cell"].to_numpy()),
            },
            copy=False,
        )

    def records(self, codes: pd.Categorical) -> pd.DataFrame:
        """One row per record, with its outcome. `codes` has the quarantine code of each held record."""
        records = self.batch.records
        is_skipped, is_held = records["skip"].ne("").to_numpy(), records["is_held"].to_numpy()
        return pd.DataFrame(
            {
                **{name: self.of_record[name] for name in (*_SERIES, "record_id", "run")},
                **self.placed(records["cell"].to_numpy(), records["text"]),
                "reported_value": records["number"],
                "unit_as_reported": empty_as_null(records["unit"]),
                "flag": empty_as_null(records["flag"]),
                "detection": empty_as_null(
                    choose(records["kind"].eq("unreadable").to_numpy(), "", records["detection"]), "absent"
                ),
                "detection_limit": records["detection_limit"],
                "outcome": categorical(["loaded", "quarantined", "skipped"], np.where(is_skipped, 2, is_held)),
                "reason": empty_as_null(choose(is_skipped, records["skip"], codes)),
                "condition_set": records["condition_set"] - self.first_set[records["file"]] + 1,
            },
            copy=False,
        )

    def conditions(self) -> pd.DataFrame:
        """One row per set and condition that applies to it, in the standard unit and as reported."""
        rows, sets = self.batch.conditions, self.batch.sets
        at = rows["condition_set"].to_numpy()
        test = rows["test"].to_numpy()
        units = Distinct(
            lambda field, kind, per: (
                (f"{per}/hr" if kind == "count_rate" else _UNITS_BY_KIND.get(kind))
                if field in ("fuel_flow", "heating_value", "process_rate")
                else fields()[field].unit
            ),
            rows["field"],
            rows["unit_kind"],
            rows["per"],
        )
        return pd.DataFrame(
            {
                **{name: self.of_test[name][test] for name in ("file", "test_key", "test_id")},
                "condition_set": at - self.first_set[rows["file"]] + 1,
                "run": empty_as_null(sets["run"], AVERAGE, SUMMARY)[at],
                "location": sets["location"].array[at],
                "condition": rows["field"],
                "value": rows["value"],
                "unit": empty_as_null(units.text()),
                "unit_as_reported": empty_as_null(
                    Distinct(_with_heating_basis, rows["unit"], rows["heating_basis"]).text()
                ),
                "in_record_row": rows["in_row"],
                **self.placed(rows["cell"].to_numpy(), rows["text"]),
            },
            copy=False,
        )

    def run_factors(self) -> pd.DataFrame:
        """One row per run and unit, but for held runs and reported averages."""
        rows = _by_unit(
            {unit: rows[~rows["is_held"] & ~rows["is_average"]] for unit, rows in self.factors.runs.items()},
            "record",
            "value",
            "is_nondetect",
            "trail",
        )
        columns = {name: rows[name] for name in ("unit", "value", "is_nondetect")}
        return pd.DataFrame(
            {
                **self.about(rows["record"], *_SERIES, "run", "record_id"),
                **columns,
                **_explained(rows["trail"].to_numpy()),
            },
            copy=False,
        )

    @cached_property
    def _means(self) -> pd.DataFrame:
        return _by_unit(
            self.factors.means,
            "record",
            "series",
            "value",
            "value_at_limit",
            "n_averaged",
            "has_runs",
            "is_held",
            "trail",
            "summary",
            "ground",
        )

    def test_factors(self) -> pd.DataFrame:
        """One row per series and unit. It lacks the columns of `support`, which wait for the findings."""
        series, rows = self.factors.series, self._means
        ids, has_runs = rows["series"].to_numpy(np.int64), rows["has_runs"].to_numpy(bool)
        stated_runs = self.batch.stack.column("run_count", "value")[self.batch.records["condition_set"]][
            rows["record"].to_numpy(np.int64)
        ]
        n_runs = np.where(series.n_runs[ids] > 0, series.n_runs[ids], np.round(stated_runs))
        about = self.about(rows["record"], *_SERIES, "facility", "cas", "record_id")
        return pd.DataFrame(
            {
                **about,
                "record_id": pd.arrays.IntegerArray(about["record_id"], has_runs),
                **{name: rows[name] for name in ("unit", "value", "value_at_limit", "n_averaged")},
                "qualifier": qualifiers(series)[ids],
                "n_runs": np.where((n_runs >= 1) & (n_runs < 1e9), n_runs, np.nan),
                "n_nondetect": np.where(series.n_runs[ids] > 0, series.n_nondetect[ids], np.nan),
                "nondetect_policy": self.policies[rows["record"].to_numpy(np.int64)],
                "reason": empty_as_null(
                    categorical(["", NO_LIMIT, HELD], np.where(rows["is_held"], 2, rows["value"].isna()))
                ),
                **_explained(join_trails(rows["trail"].to_numpy(np.int32), rows["summary"].to_numpy(np.int32))),
            },
            copy=False,
        )

    def support(self, disputes: Disputes) -> dict[str, pd.Categorical]:
        """The columns `support` and `support_reason` for the rows of `test_factors`, given the gate's warnings."""
        rows = self._means
        series, tests = rows["series"].to_numpy(np.int64), self.batch.records["test"].to_numpy()[rows["record"]]
        columns = support_columns(rows["ground"].to_numpy(), rows["value"].notna().to_numpy(), series, tests, disputes)
        return {name: empty_as_null(column) for name, column in columns.items()}

    def missing_factors(self) -> pd.DataFrame:
        """One row per series and standard unit that lacks an input, with the reason."""
        rows = _by_unit(self.factors.missing, "record", "reason")
        return pd.DataFrame({**self.about(rows["record"], *_SERIES), "unit": rows["unit"], "reason": rows["reason"]})

    def control_efficiencies(self) -> pd.DataFrame:
        """One row per outlet series whose pollutant was also measured at the inlet."""
        rows = self.factors.efficiencies
        return pd.DataFrame(
            {
                **self.about(rows["record"], *_SERIES[:-1]),
                **{name: rows[name] for name in ("percent", "inlet_value", "outlet_value", "unit", "equation")},
                "qualifier": qualifiers(self.factors.series)[rows["series"].to_numpy(np.int64)],
                "reason": empty_as_null(rows["reason"]),
            }
        )

    def audited(self, rows: pd.DataFrame, table: str, tests: Array) -> pd.DataFrame:
        """The audit's rows for these tests, as `field_steps` or `method_checks`."""
        names = [column.name for column in tables()[table].columns]
        if rows.empty:
            return pd.DataFrame(columns=names)
        rows = rows[rows["test"].isin(tests)]
        known = {
            **{
                name: empty_as_null(column) if is_string_dtype(column) else column.array
                for name, column in rows.items()
            },
            **{name: self.of_test[name][rows["test"].to_numpy()] for name in ("file", "test_key", "test_id")},
            **self.batch.places.columns(rows["cell"].to_numpy(np.int64)),
        }
        return pd.DataFrame({name: known[name] for name in names})

    def remarks(self, failures: pd.DataFrame, records: Array, *names: str) -> pd.DataFrame:
        """Failed rules as rows of `findings` or `quarantine`, each about one record."""
        placed = self.placed(failures["cell"].to_numpy(np.int64), failures["text"])
        del placed["corrected_to"]
        return pd.DataFrame(
            {
                **self.about(
                    records, "file", "test_key", "test_id", "run", "pollutant", "pollutant_as_reported", *names
                ),
                **{name: failures[name].to_numpy() for name in ("code", "message")},
                **placed,
                "suggestion": empty_as_null(failures["suggestion"]),
            }
        )

    def remarks_on_tests(self, failures: pd.DataFrame, tests: Array, is_loaded: Array) -> pd.DataFrame:
        """As `remarks`, about whole tests. The pollutant is named where the test has only one."""
        records = self.batch.records
        test = records["test"].to_numpy()
        rows = np.flatnonzero(is_loaded & np.isin(test, tests))
        rows = rows[group(test[rows], records["pollutant"].array[rows])[1]]
        has_many = np.bincount(test[rows], minlength=len(self.batch.tests))[tests] > 1
        frame = self.remarks(failures, scatter(len(self.batch.tests), test[rows], rows, 0)[tests]).drop(columns="run")
        return frame.assign(**{name: frame[name].mask(has_many) for name in ("pollutant", "pollutant_as_reported")})


def _by_unit(frames: dict[str, pd.DataFrame], *names: str) -> pd.DataFrame:
    parts = [rows[list(names)].assign(unit=constant(unit, len(rows))) for unit, rows in frames.items()]
    return stack(parts) if parts else pd.DataFrame({name: np.zeros(0, np.int32) for name in (*names, "unit")})


def _explained(trails: Array) -> dict[str, pd.Categorical]:
    distinct = Distinct(int, trails)
    return {
        kind: empty_as_null(distinct.text(lambda trail, kind=kind: "; ".join(steps_of(trail, kind))))
        for kind in ("equation", "assumed")
    }
