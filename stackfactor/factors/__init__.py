"""From the tests in a warehouse to emission factors. Importing this loads no heavy library."""

from pathlib import Path
from typing import Any

from stackfactor.factors.options import add_selection_options, selection_from_args
from stackfactor.factors.result import FactorSet
from stackfactor.factors.selection import Selection

__all__ = ["FactorSet", "Selection", "add_selection_options", "derive_factors", "rate_test", "selection_from_args"]


def derive_factors(warehouse: Path | str, selection: Selection | None = None) -> FactorSet:
    """One factor per group of tests, with its statistics, the tests behind it and what was left out."""
    from stackfactor.factors.derive import derive

    return derive(Path(warehouse), selection or Selection())


def rate_test(
    warehouse: Path | str,
    test: str | int,
    rating: str | None,
    reason: str,
    *,
    file: str | None = None,
    pollutant: str | None = None,
    author: str | None = None,
) -> dict[str, Any]:
    """Rate a test, named by its ID or `test_key`; None withdraws a rating. Gives the row that was recorded."""
    from stackfactor.factors.overrides import record_rating

    return record_rating(Path(warehouse), str(test), rating, reason, file, pollutant, author)
