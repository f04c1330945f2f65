-- The corrections, ratings and amendments that no longer apply since their file was read again, and that no one has
-- made anew or withdrawn.
WITH states AS MATERIALIZED (
    -- The copy that a move leaves is no new decision on the place where it lands.
    SELECT *, count_if(change = 'moved') OVER (PARTITION BY file, text, author, justification) > 0 AS is_copy
    FROM correction_states
),
lapses AS (SELECT file, message, max(changed_at) AS lapsed_at FROM correction_changes GROUP BY ALL)
SELECT file, 'correction' AS decision, author, corrected_at AS decided_at, message
FROM states c JOIN lapses USING (file, message)
WHERE change = 'lapsed' AND NOT EXISTS (
    FROM states later
    WHERE later.file = c.file AND later.position > c.position AND (
        (later.source_table, later.source_row, later.source_column) = (c.source_table, c.source_row, c.source_column)
            AND NOT coalesce(later.is_copy, false)
        -- Made again, since it lapsed, where the cell now stands.
        OR later.text = c.text AND later.corrected_at > lapsed_at
    )
)
UNION ALL
SELECT
    file, 'rating', author, rated_at,
    format(
        'The rating {} that {} gave {}test {} has lapsed: no {} in the file is now that one beyond doubt. '
        || 'Rate it again if it is there, and clear this with `stackfactor rate --test {}{} --withdraw --reason WHY`.',
        rating, author, coalesce(pollutant || ' of ', ''), test_id, if(pollutant IS NULL, 'test', 'result'), test_key,
        coalesce(' --pollutant ''' || replace(pollutant, '''', '''\''''') || '''', '')
    )
FROM assigned_ratings a JOIN (SELECT DISTINCT test_key, file, test_id FROM rating_overrides) USING (test_key)
WHERE NOT EXISTS (
    FROM records r
    WHERE r.test_key = a.test_key AND r.outcome <> 'skipped' AND (a.pollutant IS NULL OR r.pollutant = a.pollutant)
)
UNION ALL
SELECT
    file, 'amendment', author, amended_at,
    format(
        'Amendment {} by {} ({}{}) has lapsed: {}. '
        || 'Make it again if it still holds, or clear this with `stackfactor amend --withdraw {} --reason WHY`.',
        amendment, author, description, coalesce(', in test ' || test_id, ''), message, amendment
    )
FROM amendment_states WHERE state = 'lapsed'
