"""Made-up run results in any number, for the benchmarks."""

from pathlib import Path

import numpy as np
import pandas as pd

# Each pollutant's typical concentration, in ppb.
TYPICAL_PPB = {
    "NOx": 180_000,
    "CO": 250_000,
    "Formaldehyde": 25_000,
    "Acetaldehyde": 2_500,
    "Acrolein": 1_200,
    "Methanol": 1_500,
    "Benzene": 150,
    "Toluene": 110,
    "Ethylbenzene": 12,
    "Naphthalene": 9,
}
RUNS_PER_TEST = 3
TESTS_PER_FACILITY = 4
NONDETECT_SHARE = 0.1
BAD_UNIT_SHARE = 0.005


def run_results(count: int, seed: int = 1) -> pd.DataFrame:
    """A long table with one result a row. A tenth are non-detects, and a few have a unit that the gate refuses."""
    random = np.random.default_rng(seed)
    tests = -(-count // (len(TYPICAL_PPB) * RUNS_PER_TEST))
    shape = (tests, len(TYPICAL_PPB), RUNS_PER_TEST)
    test, pollutant, run = np.unravel_index(np.arange(count), shape)
    typical = np.array(list(TYPICAL_PPB.values()))
    ppb = typical[pollutant] * random.lognormal(0, 0.6, shape[:2])[test, pollutant] * random.normal(1, 0.05, count)
    per_run = (tests, RUNS_PER_TEST)
    return pd.DataFrame(
        {
            "Test ID": np.char.add("T", test.astype(str)),
            "Facility": np.char.add("Plant ", (test // TESTS_PER_FACILITY).astype(str)),
            "Engine family": np.where(test // TESTS_PER_FACILITY % 2, "4SLB", "2SLB"),
            "Fuel": "Natural gas",
            "Run": run + 1,
            "Pollutant": np.array(list(TYPICAL_PPB))[pollutant],
            "Concentration": np.where(random.random(count) < NONDETECT_SHARE, "ND", ppb.round(2).astype(str)),
            "Unit": np.where(random.random(count) < BAD_UNIT_SHARE, "furlongs", "ppb"),
            "Detection limit": typical[pollutant] / 10,
            "O2 (%)": random.uniform(11, 13, per_run).round(1)[test, run],
            "Stack gas flow rate (dscfm)": random.integers(3000, 4000, per_run)[test, run],
            "Engine load (hp)": random.integers(1200, 1800, tests)[test],
        }
    )


def write_run_results(path: Path, count: int = 1_000_000, seed: int = 1) -> int:
    """Write `run_results` as CSV, and return how many of the rows should load."""
    results = run_results(count, seed)
    results.to_csv(path, index=False)
    return int(results["Unit"].eq("ppb").sum())
