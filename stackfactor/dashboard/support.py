"""How much of the warehouse is confirmed, as reported or disputed."""

from __future__ import annotations

from stackfactor.dashboard import display
from stackfactor.dashboard.display import heading, note, percent, table, tiles, trace_link
from stackfactor.dashboard.visit import Visit

_MEANINGS = {
    "confirmed": "an independent figure agrees",
    "as reported": "nothing can check them",
    "disputed": "a finding stands against them",
}
_DISPUTES_LISTED = 200
_COUNTS = "SELECT support, count(*) AS n FROM test_factors WHERE value IS NOT NULL OR support IS NOT NULL GROUP BY 1"
# One line for a result, though it is disputed in each of its units.
_DISPUTES = f"""
    SELECT file, test_key, test_id, pollutant, location, method, support_reason, min(unit) AS unit
    FROM test_factors WHERE support = 'disputed' GROUP BY ALL ORDER BY file, test_id, pollutant, unit
    LIMIT {_DISPUTES_LISTED}
"""


def show_support(visit: Visit) -> None:
    counts = {row["support"]: row["n"] for row in visit.rows(_COUNTS)}
    total = sum(counts.values())
    if not total:
        return
    heading("Support of the test values")
    meanings: dict[str | None, str] = dict(_MEANINGS.items())
    if None in counts:
        meanings[None] = "loaded by an earlier reader"
    tiles(
        [
            ((name or "not judged").capitalize(), percent(count, total), f"{count:,} of {total:,}: {meaning}")
            for name, meaning in meanings.items()
            for count in [counts.get(name, 0)]
        ]
    )
    if None in counts:
        note("To have those judged, run", display.code("stackfactor ingest --reread"))
    if "disputed" in counts:
        rows = visit.rows(_DISPUTES)
        columns: display.Columns = {"Disputed test": trace_link, "Pollutant": "pollutant", "Why": "support_reason"}
        table(rows, {**columns, "File": "file"}, "disputed", 5)
        if len(rows) == _DISPUTES_LISTED:
            note(f"These are the first {_DISPUTES_LISTED}.")
