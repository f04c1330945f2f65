"""The one word that people read for a test with no control. The warehouse, CSV and JSON hold `None`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

_SHOWN_AS = {"None": "Uncontrolled", "none": "Uncontrolled"}  # as stored, and as typed in a filter
_CONTROL_COLUMNS = ("control_device", "device", "reported_device", "control", "published_control")


def control_in_words(value: Any, column: str = "control_device") -> Any:
    """The value as it is shown. That of a column which holds no control comes back as it is."""
    return _SHOWN_AS.get(value, value) if column in _CONTROL_COLUMNS and isinstance(value, str) else value


def with_controls_in_words(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.replace({column: _SHOWN_AS for column in _CONTROL_COLUMNS if column in rows})
