"""The one spelling of dates in grids."""

from datetime import datetime, time


def iso_text(moment: datetime) -> str:
    """Like 2024-03-05 14:30:00, or the date alone at midnight."""
    return moment.date().isoformat() if moment.time() == time() else moment.isoformat(" ")
