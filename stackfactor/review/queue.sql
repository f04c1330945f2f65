-- One row per doubt: the cells that one decision settles. Parameters: $findings, $unchecked, $file, $not_about_cells.
WITH latest AS (
    FROM correction_states WHERE change IS NULL
    QUALIFY row_number() OVER (
        PARTITION BY file, source_table, source_row, source_column ORDER BY position DESC
    ) = 1
), held AS (
    FROM quarantine WHERE code <> 'file_blocked' AND file = coalesce($file, file)
), remarks AS (
    FROM findings f
    ANTI JOIN held USING (file, source_table, source_row, source_column)
    ANTI JOIN latest l ON l.action = 'accept' AND contains(coalesce(l.text, ''), coalesce(f.text, ''))
        AND (l.file, l.source_table, l.source_row, l.source_column)
            = (f.file, f.source_table, f.source_row, f.source_column)
    WHERE CASE code WHEN 'scan_unchecked' THEN $unchecked ELSE $findings END AND source_column IS NOT NULL
        AND file = coalesce($file, file) AND NOT list_contains($not_about_cells, code)
), repeated_conditions AS (
    -- A condition that stands in each record's row has one finding, and a cell in each of those rows.
    SELECT DISTINCT c.file, c.source_table, c.source_row, c.source_column, r.source_row AS own_row
    FROM conditions c SEMI JOIN remarks USING (file, source_table, source_row, source_column)
    JOIN records r ON (r.file, r.condition_set, r.source_table) = (c.file, c.condition_set, c.source_table)
    WHERE c.in_record_row
), cells AS (
    SELECT *, 'held' AS status FROM held WHERE source_column IS NOT NULL
    UNION ALL BY NAME
    -- What is missing altogether has no cell, so the result's own cell stands in.
    SELECT h.* EXCLUDE (source_table, page, source_row, source_column, text), 'held' AS status,
        r.source_table, r.page, r.source_row, r.source_column, r.text
    FROM (FROM held WHERE source_column IS NULL) h JOIN records r USING (file, record_id)
    UNION ALL BY NAME
    SELECT f.* REPLACE (coalesce(c.own_row, f.source_row) AS source_row),
        CASE code WHEN 'scan_unchecked' THEN 'unchecked' ELSE severity END AS status
    FROM remarks f LEFT JOIN repeated_conditions c USING (file, source_table, source_row, source_column)
), distinct_cells AS (
    SELECT file, source_table, source_row, source_column, any_value(page) AS page,
        first({'status': status, 'code': code, 'message': message, 'text': text, 'suggestion': suggestion,
            'test_key': test_key, 'test_id': test_id, 'run': run}
            ORDER BY status = 'unchecked', status DESC, record_id, code) AS about,
        list(DISTINCT coalesce(pollutant, pollutant_as_reported)) AS pollutants,
        count(DISTINCT test_key) AS n_tests, count(record_id) AS n_held
    FROM cells GROUP BY ALL
), doubts AS (
    SELECT file, source_table, source_column, min(page) AS page, about, max(n_tests) AS n_tests,
        list(source_row ORDER BY source_row) AS rows, sum(n_held)::BIGINT AS n_held,
        list_sort(list_distinct(flatten(list(pollutants)))) AS pollutants
    FROM distinct_cells
    -- Results that name no test are not known to belong together.
    GROUP BY file, source_table, source_column, about, CASE WHEN about.test_id IS NULL THEN source_row END
)
SELECT d.* EXCLUDE (about), unnest(about), t.facility, count(*) OVER () AS n_doubts
FROM doubts d LEFT JOIN tests t ON t.test_key = about.test_key
ORDER BY list_position(['held', 'error', 'warning', 'info', 'unchecked'], about.status),
    d.file, d.source_table, rows[1], source_column
