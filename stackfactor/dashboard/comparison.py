"""Rates and factors as the reports give them, beside those recomputed from the measurements."""

from __future__ import annotations

from functools import lru_cache

from stackfactor.dashboard.visit import Row, Visit
from warehouse import reader

_STANDARD_UNITS = {"per_heat": "lb/MMBtu", "mass_rate": "lb/hr", "per_work": "lb/hp-hr"}
MOST_POINTS = 1500
_PAIRS = """
    WITH units AS (
        SELECT unnest($spellings) AS unit_as_reported, unnest($units) AS unit, unnest($scales) AS scale
    ), reported AS (
        SELECT *, reported_value * scale AS reported FROM records JOIN units USING (unit_as_reported)
        WHERE outcome = 'loaded' AND detection IN ('detected', 'estimated') AND reported_value > 0
    ), recomputed AS (
        SELECT test_key, pollutant, location, method, unit, run, value, record_id FROM run_factors
        WHERE NOT is_nondetect
        UNION ALL
        SELECT test_key, pollutant, location, method, unit, NULL, value, record_id FROM test_factors
    )
    SELECT r.test_key, r.test_id, r.pollutant, r.location, r.method, r.unit, reported, c.value AS recomputed,
        (r.file, r.source_table, r.source_row, r.source_column) IN (
            SELECT file, source_table, source_row, source_column FROM findings
            WHERE severity = 'warning' AND source_column IS NOT NULL
                AND code IN ('reported_disagrees', 'rate_overruled', 'average_disagrees')
        ) AS has_finding,
        count(*) OVER (PARTITION BY r.unit) AS n_pairs
    FROM reported r JOIN recomputed c
        ON (r.test_key, r.pollutant, r.location, r.unit) = (c.test_key, c.pollutant, c.location, c.unit)
        AND r.method IS NOT DISTINCT FROM c.method AND r.run IS NOT DISTINCT FROM c.run
    -- A value that is the reported one, merely converted, would agree with itself.
    WHERE c.value > 0 AND c.record_id IS DISTINCT FROM r.record_id
    QUALIFY row_number() OVER (PARTITION BY r.unit ORDER BY abs(ln(reported / c.value)) DESC) <= $most
    ORDER BY abs(ln(reported / c.value))
"""


@lru_cache(maxsize=2)
def reported_and_recomputed(visit: Visit) -> dict[str, list[Row]]:
    """By unit, the pairs that differ most. `n_pairs` says how many there are in all."""
    from transforms.vocabulary.units import parse_unit

    spellings = visit.rows("SELECT DISTINCT unit_as_reported AS text FROM records")
    comparable = [
        (row["text"], _STANDARD_UNITS[unit.kind], unit.scale)
        for row in spellings
        if row["text"] and (unit := parse_unit(row["text"])) and unit.kind in _STANDARD_UNITS
        if unit.heating_basis != "lower" and not unit.electrical
    ]
    if not comparable:
        return {}
    lists = dict(zip(("spellings", "units", "scales"), map(list, zip(*comparable, strict=True)), strict=True))
    pairs = reader.query(visit.warehouse, _PAIRS, lists | {"most": MOST_POINTS})
    by_unit = {unit: [pair for pair in pairs if pair["unit"] == unit] for unit in _STANDARD_UNITS.values()}
    return {unit: rows for unit, rows in by_unit.items() if rows}
