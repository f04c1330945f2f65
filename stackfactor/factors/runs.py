"""Results taken apart into their runs, for `--one-value-per run`."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stackfactor.factors.grouping import number_groups
from stackfactor.factors.selection import Selection
from stackfactor.factors.steps import SERIES
from transforms.contracts import step
from warehouse.plurals import counted

RUNS_IN_A_TEST = 3  # the k of EPA's prediction limits on runs
_MEAN_TOLERANCE = 1e-6  # relative: float noise between a test's value and the mean of its runs


@step(
    takes=(*SERIES, "group", "stored_unit", "stored_value", "scale"),
    adds=("result", "run"),
    changes=("point", "value", "value_at_limit", "qualifier", "n_runs", "n_nondetect"),
)
def with_runs(tests: pd.DataFrame, runs: pd.DataFrame | None) -> pd.DataFrame:
    """One row and one `point` per run, with `result` the label of the row that it came from.

    `runs` is that of `Fetched`; with None the rows stay as they are. A result also stays whole, with no `run`, if it
    reports only a mean, or if its value is not the mean of the runs that the warehouse holds.
    """
    tests = tests.assign(result=tests.index, run=pd.Series(None, tests.index, "str"))
    if runs is None:
        return tests
    runs = runs.astype(tests[[*SERIES, "stored_unit"]].dtypes.to_dict())
    rows = tests.drop(columns="run").merge(runs, on=[*SERIES, "stored_unit"])
    mean = rows.groupby("result")["run_value"].transform("mean")
    rows = rows[np.isclose(mean, rows["stored_value"], rtol=_MEAN_TOLERANCE, atol=0)]
    rows = rows.assign(value=rows["run_value"] * rows["scale"])
    rows = rows.assign(
        value_at_limit=_at_limit(rows),
        qualifier=rows["is_nondetect"].map({True: "<<", False: ""}),
        n_runs=1,
        n_nondetect=rows["is_nondetect"].astype(int),
    )
    whole = tests[~tests["result"].isin(rows["result"])]
    found = pd.concat([rows[tests.columns].astype(tests.dtypes.to_dict()), whole])
    found = found.sort_values("result", kind="stable", ignore_index=True)
    return found.assign(point=number_groups(found.assign(row=found.index), ["group", "row"]))


def about_runs(values: pd.DataFrame, selection: Selection) -> Iterator[str]:
    """Notes on the rows of `with_runs`."""
    if selection.one_value_per != "run" or not len(values):
        return
    runs, means = int(values["run"].notna().sum()), int(values["run"].isna().sum())
    if runs:
        yield (
            f"Each of {counted(runs, 'run')} counts as one value. The runs of a test are not independent, so the "
            "mean is less certain than `uncertainty_percent` and `upper_bound` say."
        )
    if means:
        yield f"No runs are known for {counted(means, 'result')}, so each counts once, as its mean."
    if runs and selection.future_values == 1:
        yield (
            "The prediction limits are for one future run. "
            f"EPA's are for the mean of {RUNS_IN_A_TEST}: add `--future-values {RUNS_IN_A_TEST}`."
        )


def _at_limit(runs: pd.DataFrame) -> pd.Series:
    """Each run's value with a non-detect at its limit, or null where the limit cannot be known.

    The warehouse holds the test's mean at the limits. Substitutes are a fixed share of their limits, so they
    apportion it; zeros cannot, unless only one run is a non-detect.
    """

    def total(values: pd.Series) -> pd.Series:
        return values.groupby(runs["result"]).transform("sum")

    is_nondetect = runs["is_nondetect"]
    limits = total(runs["value_at_limit"] - runs["value"].mask(is_nondetect, 0)).where(runs["value_at_limit"].notna())
    share = (runs["value"] / total(runs["value"].where(is_nondetect, 0))).mask(total(is_nondetect) == 1, 1)
    return runs["value"].mask(is_nondetect, limits * share)
