"""Quality ratings of tests and factors. The rules are in rules.toml."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

LETTERS = "ABCD"


@cache
def rules() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("rules.toml").read_text(encoding="utf-8"))
