"""A suggested rating for each test, from what its record shows."""

import re
from typing import Any

import numpy as np
import pandas as pd

from stackfactor.factors.ratings import LETTERS, rules
from stackfactor.factors.ratings.checks import Criteria, stated_checks
from transforms.field_data.definitions import load_criteria

_NAMED_BY_AUDIT = ("passed_criteria", "failed_criteria", "failed_lesser_criteria", "disagreeing_steps")


def suggest_ratings(tests: pd.DataFrame, criteria: Criteria | None = None) -> pd.DataFrame:
    """`rating` and `reasons` for each row, by these acceptance criteria or else the built-in ones.

    The columns read are `source_type`, `method`, `n_runs`, `run_spread` (the highest detected run over the lowest),
    the flags `has_operating_rate`, `has_comment`, `is_recomputed` and `disagrees`, and for each method check
    `<check>_low` and `<check>_high`. From the audit of field data come the flag `is_from_field_data`, the keys
    `audited_criteria`, and the names in `passed_criteria`, `failed_criteria`, `failed_lesser_criteria` and
    `disagreeing_steps`.
    """
    named = tests[list(_NAMED_BY_AUDIT)].assign(**dict.fromkeys(rules()["checks"]))
    states_checks = pd.Series(False, tests.index)
    for check, is_stated, fails, limit in stated_checks(tests, load_criteria() if criteria is None else criteria):
        states_checks |= is_stated
        named.loc[fails, check] = limit
    evidence = _evidence(tests, named.notna(), states_checks)
    patterns = np.zeros(len(tests), np.int64)
    for bit, applies in enumerate(evidence.values()):
        patterns |= np.asarray(applies, np.int64) << bit
    which = named.groupby([patterns, *named.columns], dropna=False, sort=False).ngroup().to_numpy()
    firsts = np.unique(which, return_index=True)[1]
    verdicts = [
        _judge({name for bit, name in enumerate(evidence) if pattern >> bit & 1}, names)
        for pattern, names in zip(patterns[firsts], named.iloc[firsts].to_dict("records"), strict=True)
    ]
    return pd.DataFrame(verdicts, columns=["rating", "reasons"], dtype="str").iloc[which].set_axis(tests.index)


def _evidence(tests: pd.DataFrame, is_named: pd.DataFrame, states_checks: pd.Series) -> dict[str, pd.Series]:
    has_type, has_rate, has_comment = tests["source_type"].notna(), tests["has_operating_rate"], tests["has_comment"]
    published = [name for name in tests["method"].dropna().unique() if re.search(rules()["methods"]["published"], name)]
    is_published = tests["method"].isin(published)
    limits, n_runs = rules()["runs"], tests["n_runs"].astype(float).fillna(0)
    spread = tests["run_spread"].round(9)  # the ratio of two converted values carries float noise
    scatter = spread > limits["differ_within"]
    differ = (spread > limits["agree_within"]) & ~scatter
    failed = {check: is_named[check] for check in rules()["checks"]}
    disagrees = tests["disagrees"] | is_named["disagreeing_steps"]
    is_from_field_data = tests["is_from_field_data"]
    return {
        "operation_known": has_type & has_rate,
        "no_operating_rate": has_type & ~has_rate,
        "no_source_type": ~has_type & has_rate,
        "no_operation": ~has_type & ~has_rate,
        "reference_method": is_published,
        "other_method": tests["method"].notna() & ~is_published,
        "no_method": tests["method"].isna(),
        "runs_agree": spread <= limits["agree_within"],
        "runs_differ_explained": differ & has_comment,
        "runs_differ": differ & ~has_comment,
        "runs_scatter_explained": scatter & has_comment,
        "runs_scatter": scatter & ~has_comment,
        "runs_not_compared": spread.isna() & (n_runs > 1),
        "few_runs": (n_runs > 0) & (n_runs < limits["usual"]),
        "no_runs": n_runs == 0,
        "checks_pass": states_checks & ~pd.DataFrame(failed).any(axis=1) & ~is_named["failed_criteria"],
        "no_checks": ~(states_checks | is_named["passed_criteria"] | is_named["failed_criteria"]),
        **failed,
        "criteria_passed": is_named["passed_criteria"],
        "criteria_failed": is_named["failed_criteria"],
        "lesser_criteria_failed": is_named["failed_lesser_criteria"],
        "recomputed": tests["is_recomputed"] & ~is_from_field_data & ~disagrees,
        "from_field_data": is_from_field_data & ~disagrees,
        "step_disagrees": is_named["disagreeing_steps"],
        "as_reported": ~tests["is_recomputed"] & ~is_from_field_data,
        "disagrees": tests["disagrees"],
    }


def _judge(found: set[str], names: dict[Any, Any]) -> tuple[str, str]:
    """The weighted mean of the criteria's grades, with a tie going to the worse letter."""
    weights, score, caps, reasons = rules()["weights"], 0, [], []
    for criterion, entries in rules()["evidence"].items():
        applying = [entry for name, entry in entries.items() if name in found]
        grade = max(entry["grade"] for entry in applying)
        score += weights[criterion] * LETTERS.index(grade)
        caps += [entry["cap"] for entry in applying if "cap" in entry]
        reasons.append(f"{criterion} {grade}: {'; '.join(entry['says'].format_map(names) for entry in applying)}.")
    return max([LETTERS[int(score / sum(weights.values()) + 0.5)], *caps]), " ".join(reasons)
