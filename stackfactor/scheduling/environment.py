"""The settings of scheduled runs, from environment variables. The DAG files import this, so it stays light."""

import math
import os
from pathlib import Path

from warehouse.errors import UsageError

DEFAULT_NUMBERS = {"SETTLE_SECONDS": 60, "BATCH_SECONDS": 120, "RETRIES": 2, "RETRY_SECONDS": 60}


def folder(name: str) -> Path:
    text = os.environ.get(f"STACKFACTOR_{name}")
    if not text:
        raise UsageError(f"STACKFACTOR_{name} is not set. Set it to a folder, for every Airflow worker.")
    return Path(os.path.expanduser(text)).absolute()  # noqa: PTH111 (Path.expanduser fails on a name like ~draft)


def reports_folder() -> Path:
    return folder("REPORTS") if os.environ.get("STACKFACTOR_REPORTS") else folder("WAREHOUSE") / "reports"


def number(name: str) -> float:
    text = os.environ.get(f"STACKFACTOR_{name}")
    try:
        value = float(text or DEFAULT_NUMBERS[name])
    except ValueError:
        value = math.nan
    if not 0 <= value < math.inf:
        raise UsageError(f"STACKFACTOR_{name} is {text!r}, but must be a number from 0 up.")
    return value


def schedule() -> str | None:
    """A cron expression or an Airflow preset; None for manual runs only."""
    text = os.environ.get("STACKFACTOR_SCHEDULE", "").strip() or "@daily"
    return None if text.lower() in ("none", "manual") else text
