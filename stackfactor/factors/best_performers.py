"""The lowest-emitting sources of each group, as EPA picks them for the floor of a standard."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stackfactor.factors.grouping import number_groups, number_within_groups
from stackfactor.factors.selection import Selection
from transforms.contracts import step
from warehouse.plurals import counted

# From section 112(d)(3) of the Clean Air Act, as EPA's UPLforOAR package applies it.
BEST_PERCENT = 12  # of the sources, rounded up
SMALL_CATEGORY = 30  # sources: a group with fewer takes BEST_OF_SMALL instead
BEST_OF_SMALL = 5  # sources
_TIE_TOLERANCE = 1e-9  # relative: equal figures differ by float noise once converted
_RANKED_AS = {"test": "Each test is ranked as a source.", "facility": "Each facility is ranked as a source."}
_LISTED = ("group", "rank", "facility", "source_id", "file", "test_key", "test_id", "n_tests", "mean", "unit")


@step(
    takes=("group", "point", "source", "test_key", "facility", "location", "value"),
    adds=("rank", "source_mean", "n_sources_ranked", "is_chosen"),
)
def with_ranks(tests: pd.DataFrame, selection: Selection) -> pd.DataFrame:
    """The tests, with their source's `rank` in its group by `source_mean`, the mean of that source's values.

    `is_chosen` marks the best performers. Unless they are asked for, nothing is ranked and every test is chosen.
    Where controls are pooled an inlet has no rank, since it is not what the source emits.
    """
    if not selection.best_performers:
        return tests.assign(rank=np.nan, source_mean=np.nan, n_sources_ranked=np.nan, is_chosen=True)
    ranked = tests[tests["location"] != "inlet"] if "control" in selection.pool else tests
    own = ranked["test_key" if selection.one_value_per == "test" else "source"]
    performer = number_within_groups(ranked, own, selection.one_value_per == "facility").rename("performer")
    values = ranked.groupby([performer, "group", "point"], sort=False)["value"].mean()
    sources = values.groupby(["performer", "group"], sort=False).mean().rename("source_mean").reset_index("group")
    by_group = sources.groupby("group")["source_mean"]
    sources = sources.assign(rank=by_group.rank(method="first"), n_sources_ranked=by_group.transform("size"))
    found = tests.join(performer.to_frame().join(sources.drop(columns="group"), on="performer").iloc[:, 1:])
    size = found["n_sources_ranked"]
    wanted = np.ceil(size * BEST_PERCENT / 100).mask(size < SMALL_CATEGORY, BEST_OF_SMALL)
    return found.assign(is_chosen=found["rank"] <= wanted)


def why_not_chosen(passed_over: pd.DataFrame) -> pd.Series:
    """The reason in words, for rows of `with_ranks` that are not chosen."""
    rank, size = (passed_over[name].astype("Int64").astype("str") for name in ("rank", "n_sources_ranked"))
    reason = "its source ranks " + rank + " of " + size + " in its group"
    return reason.where(passed_over["rank"].notna(), "an inlet is not what its source emits")


def list_chosen(ranked: pd.DataFrame) -> pd.DataFrame:
    """One row per chosen source, best first, from the rows of `with_ranks`. The test named is the source's first."""
    chosen = ranked[ranked["is_chosen"] & ranked["rank"].notna()]
    source = number_groups(chosen, ["group", "rank"])
    chosen = chosen.assign(
        n_tests=chosen["test_key"].groupby(source).transform("nunique"),
        mean=chosen["source_mean"],
        rank=chosen["rank"].astype("int64"),
        source_id=chosen["source_id"].where(chosen["source"].groupby(source).transform("nunique") == 1),
    )
    return chosen.drop_duplicates(["group", "rank"]).sort_values(["group", "rank"], ignore_index=True)[list(_LISTED)]


def about_best_performers(ranked: pd.DataFrame, selection: Selection) -> Iterator[str]:
    """Notes on the choice, from the rows of `with_ranks`."""
    sources = ranked.dropna(subset="rank").drop_duplicates(["group", "rank"])
    if not len(sources):
        return
    chosen, others = sources[sources["is_chosen"]], sources[~sources["is_chosen"]]
    yield " ".join(
        [
            f"Best performers: {len(chosen):,} of {counted(len(sources), 'source')}, the lowest {BEST_PERCENT}% of a",
            f"group by their mean, or the lowest {BEST_OF_SMALL} where it has fewer than {SMALL_CATEGORY}.",
            *filter(None, [_RANKED_AS.get(selection.one_value_per)]),
            "These figures are not typical of the category. `--show best-performers` lists the sources.",
        ]
    )
    last = chosen.groupby("group")["source_mean"].max()
    following = others.groupby("group")["source_mean"].min().reindex(last.index)
    if ties := int(np.isclose(last, following, rtol=_TIE_TOLERANCE, atol=0).sum()):
        yield f"Sources tie for the last place in {counted(ties, 'group')}. The first by file and test ID is taken."
