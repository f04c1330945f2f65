-- Each amendment as it stands: its `state` is applies, lapsed, replaced or withdrawn, and `message` says why it does
-- not apply. `source_text` is what the source itself had there, and `test_key` is the test's key now.
WITH latest AS (
    FROM amendment_changes QUALIFY row_number() OVER (PARTITION BY amendment ORDER BY changed_at DESC) = 1
)
SELECT
    a.amendment, a.file, coalesce(latest.test_key, a.test_key) AS test_key,
    coalesce(latest.test_id, a.test_id) AS test_id, a.kind, a.subject, a.details, a.description, latest.source_text,
    a.author, a.justification AS reason, a.amended_at,
    CASE
        WHEN later.kind = 'withdrawal' THEN 'withdrawn'
        WHEN later.kind IS NOT NULL THEN 'replaced'
        ELSE latest.state
    END AS state,
    CASE
        WHEN later.kind = 'withdrawal'
            THEN format('withdrawn by {}, {}: {}', later.author, later.amended_at::DATE, later.justification)
        WHEN later.kind IS NOT NULL THEN format('replaced by amendment {}', later.amendment)
        ELSE latest.message
    END AS message
FROM amendments a
LEFT JOIN latest USING (amendment)
LEFT JOIN amendments later ON later.ends = a.amendment
WHERE a.kind <> 'withdrawal'
