"""Which facts each test lacks, and what stating them would gain."""

from __future__ import annotations

from functools import lru_cache

from stackfactor.dashboard.visit import Row, Visit

ENGINE = "Reciprocating engine"
# Only these have a shaft, and so a factor per hp-hr. A source of unstated type may be one of them.
_WITH_POWER = (ENGINE, "Gas turbine", None)
_WITHOUT_FUEL = ("Loading rack",)
# The words of `missing_factors.reason` that a column of `tests` can answer.
_ANSWERED_BY_FUEL = ("or a fuel that has a default", "the fuel, to convert")
_NEEDS_POWER, _NEEDS_HEAT_INPUT = "measured power, or rated power and load", "heat input"
_IN_WORDS = {"rated_hp": "rated power", "load_percent": "load", "control_device": "control"}
_TESTS = """
    SELECT t.*, rating, coalesce(runs, []) AS runs, coalesce(missing, []) AS missing,
        coalesce(has_flow_and_o2, false) AS has_flow_and_o2
    FROM tests t
    LEFT JOIN (SELECT test_key, rating FROM assigned_ratings WHERE pollutant IS NULL) USING (test_key)
    LEFT JOIN (
        SELECT test_key, list(run ORDER BY try_cast(run AS DOUBLE), run) AS runs
        FROM (SELECT DISTINCT test_key, run FROM records WHERE run IS NOT NULL AND outcome <> 'skipped') GROUP BY 1
    ) USING (test_key)
    LEFT JOIN (
        SELECT test_key, list({'unit': unit, 'reason': reason} ORDER BY unit, reason) AS missing
        FROM (SELECT DISTINCT test_key, unit, reason FROM missing_factors) GROUP BY 1
    ) USING (test_key)
    LEFT JOIN (
        SELECT test_key, count(DISTINCT condition) = 2 AS has_flow_and_o2 FROM conditions
        WHERE condition IN ('o2_percent', 'gas_flow_cfm') GROUP BY 1
    ) USING (test_key)
    WHERE $1::VARCHAR IS NULL OR file = $1 ORDER BY file, test_id, test_key
"""


@lru_cache(maxsize=4)
def tests_with_gaps(visit: Visit, file: str | None) -> list[Row]:
    """Rows of `tests`, of one file or of all, with those that would gain a factor first.

    Each has its `runs`, its user's `rating`, the `gains` that columns would bring, by unit, and the `unstated` columns
    among those that factors are grouped by.
    """
    tests = [row | {"gains": _gains(row), "unstated": _unstated(row)} for row in visit.rows(_TESTS, file)]
    return sorted(tests, key=lambda test: (not test["gains"], not test["unstated"]))


def lacks_a_fact(test: Row) -> bool:
    return bool(test["gains"] or test["unstated"])


def gap_in_words(test: Row) -> str:
    """Such as "fuel → lb/MMBtu; control → its group"."""
    named = {name for names in test["gains"].values() for name in names}
    gains = test["gains"] | {"its group": [name for name in test["unstated"] if name not in named]}
    return "; ".join(
        f"{', '.join(_IN_WORDS.get(name, name.replace('_', ' ')) for name in names)} → {gain}"
        for gain, names in gains.items()
        if names
    )


def _gains(test: Row) -> dict[str, list[str]]:
    """A factor that also needs a measurement is left out, since no fact about the test would bring it."""
    gains: dict[str, list[str]] = {}
    for missing in test["missing"]:
        answers = [_answer(test, need) for need in missing["reason"].removeprefix("needs ").split("; and ")]
        if all(answers):
            gains.setdefault(missing["unit"], list(dict.fromkeys(name for names in answers for name in names)))
    return gains


def _answer(test: Row, need: str) -> list[str]:
    """The columns that would meet this need."""
    if need == _NEEDS_POWER and test["source_type"] in _WITH_POWER:
        return [name for name in ("rated_hp", "load_percent") if not test[name]]
    # With a flow and O2, the fuel's F factor stands in for the heat input.
    wants_fuel = any(words in need for words in _ANSWERED_BY_FUEL) or (
        need == _NEEDS_HEAT_INPUT and test["has_flow_and_o2"]
    )
    # A stated fuel that has no default, such as landfill gas, needs an analysis and not another name.
    return ["fuel"] if wants_fuel and not test["fuel"] and test["source_type"] not in _WITHOUT_FUEL else []


def _unstated(test: Row) -> list[str]:
    applies = {
        "source_type": True,
        "engine_family": test["source_type"] == ENGINE,
        "fuel": test["source_type"] not in _WITHOUT_FUEL,
        "control_device": True,
    }
    return [name for name, does in applies.items() if does and not test[name]]
