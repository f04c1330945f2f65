"""What the data must offer before a statistic is worked out."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Values = NDArray[np.float64]
Mask = NDArray[np.bool_]


class Unsupported(ValueError):
    """The data cannot support the statistic. The message says what it needs."""


def need(condition: object, reason: str) -> None:
    if not condition:
        raise Unsupported(reason)


def need_count(values: Values, least: int) -> None:
    need(len(values) >= least, f"needs {least} or more values")


def varies(values: Values) -> bool:
    """By more than the rounding of floats, which would otherwise pass for an outlier."""
    return bool(np.ptp(values) > 1e-12 * np.abs(values).max())


def logs(values: Values) -> Values:
    need(values.min() > 0, "needs values above zero")
    return np.log(values)


@cache
def constants() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_name("constants.toml").read_text(encoding="utf-8"))
