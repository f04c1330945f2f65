"""A run that a user has voided."""

from __future__ import annotations

import numpy as np

from transforms.columns import Array
from transforms.field_data.reading.headers import number_of
from transforms.knowledge import Knowledge
from transforms.reading.assembly.voids import VOIDED
from transforms.reading.entries import FileReading, select
from transforms.reading.source import Pool
from transforms.vocabulary.runs import AVERAGE

AVERAGE_OF_VOIDED = "an average that includes a voided run"
# A run is known again, and shown, by this many of its results.
_RESULTS_QUOTED = 6


def quoted_results(reading: FileReading, pool: Pool, test: int, run: str) -> list[str]:
    """The run's first results as printed, such as "NOx 41.2 ppmvd"."""
    results = reading.results
    at = np.flatnonzero((results["test"] == test) & (results["run"] == pool.id(run)))[:_RESULTS_QUOTED]
    return [" ".join(pool.texts[results[name][row]] for name in ("name", "text", "unit")).strip() for row in at]


def void_run(reading: FileReading, pool: Pool, knowledge: Knowledge, test: int, run: str) -> None:
    """Skip the run's results, and the printed averages that they went into."""
    results, conditions = reading.results, reading.conditions
    own = np.flatnonzero(results["test"] == test)
    pollutants, runs = _pollutants(reading, own, pool, knowledge), results["run"][own]
    is_live, is_in_run = results["skip"][own] == 0, runs == pool.id(run)
    is_average = is_live & (runs == pool.id(AVERAGE))
    skip = results["skip"].copy()
    skip[own[is_live & is_in_run]] = pool.id(VOIDED)
    skip[own[is_average & np.isin(pollutants, pollutants[is_live & is_in_run])]] = pool.id(AVERAGE_OF_VOIDED)
    results["skip"] = skip
    reading.conditions = select(conditions, (conditions["test"] != test) | (conditions["run"] != pool.id(run)))
    reading.voided_runs.setdefault(test, set()).add(number_of(run))
    has_runs = np.isin(pollutants, pollutants[~np.isin(runs, pool.ids(["", AVERAGE]))])
    if names := pool.distinct(pollutants[is_live & ~has_runs]):
        doubt = f"Run {run} is voided, but only an average is reported for {', '.join(names)}, which may include it."
        doubts = reading.tests["doubt"] = reading.tests["doubt"].copy()
        doubts[test] = pool.id(f"{pool.texts[doubts[test]]} {doubt}".strip())


def _pollutants(reading: FileReading, at: Array, pool: Pool, knowledge: Knowledge) -> Array:
    """A summary table may call a pollutant by another name than the table of runs does."""

    def pollutant(name: str, verdict: str) -> str:
        return knowledge.pollutants.match(verdict or knowledge.headers.pollutant_name(name) or name).name

    return pool.map(pollutant, reading.results["name"][at], reading.results["pollutant"][at])
