"""The gate's rules: those of rules.toml, and a range for each run condition in the field dictionary."""

from __future__ import annotations

import tomllib
from collections.abc import Collection
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from warehouse.fields import fields

# Codes that follow from other rules' results rather than from an expectation of their own.
TEST_HELD, NUMBER_NOT_USED, FILE_BLOCKED = "test_held", "number_not_used", "file_blocked"
SCAN_UNCHECKED = "scan_unchecked"


@dataclass(frozen=True, eq=False)
class GateRule:
    """One expectation on one column, and what a row that fails it is told. rules.toml explains the keys."""

    code: str
    severity: str
    column: str
    expect: str
    message: str
    meaning: str = ""
    min: float | str | None = None
    max: float | str | None = None
    values: list[str] | None = None
    cell: str = "cell"
    text: str = "text"
    suggestion: str = ""
    is_rare: bool = False


@cache
def written_rules() -> dict[str, list[GateRule]]:
    """The rules of rules.toml, by suite and in its order."""
    data = tomllib.loads(Path(__file__).with_name("rules.toml").read_text(encoding="utf-8"))
    return {suite: [GateRule(**entry) for entry in entries] for suite, entries in data.items()}


def rules_for(suite: str, columns: Collection[str]) -> list[GateRule]:
    """A suite's rules for a frame with these columns. A held record gets the code of the first that it fails."""
    ranges = [_range_rule(name) for name in fields() if name in columns] if suite == "conditions" else []
    return [*written_rules()[suite], *(rule for rule in ranges if rule)]


def _range_rule(name: str) -> GateRule | None:
    field = fields()[name]
    if field.type != "number" or (field.min is None and field.max is None):
        return None
    allowed = f"at least {field.min:g}" if field.max is None else f"from {field.min:g} to {field.max:g} {field.unit}"
    code = "o2_out_of_range" if name == "o2_percent" else "condition_out_of_range"
    message = f"{{what}}, {{when}}: {{text}} {{unit}} is impossible; it must be {allowed}. Correct the cell."
    return GateRule(code, "error", name, "between", message, min=field.min, max=field.max)
