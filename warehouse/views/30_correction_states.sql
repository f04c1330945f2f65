-- Each row of `corrections` in the order made (`position`). `change` is null while it stands; else it has moved or
-- lapsed, and `message` says how.
WITH made AS MATERIALIZED (
    SELECT * EXCLUDE (stored), row_number() OVER (ORDER BY corrected_at, stored) AS position
    FROM (SELECT *, row_number() OVER () AS stored FROM corrections)
),
latest AS (
    -- A change covers the earlier decisions on its cell too, so that none of them comes back in its place.
    SELECT position, x.change, x.sha256, x.message
    FROM made JOIN correction_changes x USING (file, source_table, source_row, source_column)
    WHERE x.text IS NOT DISTINCT FROM made.text AND x.corrected_at >= made.corrected_at
    QUALIFY row_number() OVER (PARTITION BY position ORDER BY x.corrected_at, x.changed_at DESC) = 1
)
SELECT made.*, nullif(change, 'restored') AS change, sha256, message FROM made LEFT JOIN latest USING (position)
