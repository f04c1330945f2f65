"""A suggested rating for each test, from what its record shows."""

import re

import numpy as np
import pandas as pd

from transforms.ratings import LETTERS, rules


def suggest_ratings(tests: pd.DataFrame) -> pd.DataFrame:
    """`rating` and `reasons` for each row.

    The columns read are `source_type`, `method`, `n_runs`, `run_spread` (the highest detected run over the lowest),
    the flags `has_operating_rate`, `has_comment`, `is_recomputed` and `disagrees`, and for each method check
    `<check>_low` and `<check>_high`.
    """
    evidence = _evidence(tests)
    patterns = np.zeros(len(tests), np.int64)
    for bit, applies in enumerate(evidence.values()):
        patterns |= np.asarray(applies, np.int64) << bit
    distinct, which = np.unique(patterns, return_inverse=True)
    verdicts = [_judge({name for bit, name in enumerate(evidence) if pattern >> bit & 1}) for pattern in distinct]
    return pd.DataFrame(verdicts, columns=["rating", "reasons"], dtype="str").iloc[which].set_axis(tests.index)


def _evidence(tests: pd.DataFrame) -> dict[str, pd.Series]:
    has_type, has_rate, has_comment = tests["source_type"].notna(), tests["has_operating_rate"], tests["has_comment"]
    published = [name for name in tests["method"].dropna().unique() if re.search(rules()["methods"]["published"], name)]
    is_published = tests["method"].isin(published)
    limits, n_runs = rules()["runs"], tests["n_runs"].astype(float).fillna(0)
    spread = tests["run_spread"].round(9)  # the ratio of two converted values carries float noise
    scatter = spread > limits["differ_within"]
    differ = (spread > limits["agree_within"]) & ~scatter
    failed = {
        check: (tests[f"{check}_low"] < low) | (tests[f"{check}_high"] > high)
        for check, (low, high) in rules()["checks"].items()
    }
    has_checks = tests[[f"{check}_low" for check in failed]].notna().any(axis=1)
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
        "checks_pass": has_checks & ~pd.DataFrame(failed).any(axis=1),
        "no_checks": ~has_checks,
        **failed,
        "recomputed": tests["is_recomputed"] & ~tests["disagrees"],
        "as_reported": ~tests["is_recomputed"],
        "disagrees": tests["disagrees"],
    }


def _judge(found: set[str]) -> tuple[str, str]:
    """The weighted mean of the criteria's grades, with a tie going to the worse letter."""
    weights, score, caps, reasons = rules()["weights"], 0, [], []
    for criterion, entries in rules()["evidence"].items():
        applying = [entry for name, entry in entries.items() if name in found]
        grade = max(entry["grade"] for entry in applying)
        score += weights[criterion] * LETTERS.index(grade)
        caps += [entry["cap"] for entry in applying if "cap" in entry]
        reasons.append(f"{criterion} {grade}: {'; '.join(entry['says'] for entry in applying)}.")
    return max([LETTERS[int(score / sum(weights.values()) + 0.5)], *caps]), " ".join(reasons)
