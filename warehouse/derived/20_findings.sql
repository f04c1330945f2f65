SELECT
    file, test_key, test_id,
    CASE WHEN count(*) = 1 THEN min(pollutant) END AS pollutant,
    'warning' AS severity,
    'duplicate_test' AS code,
    format(
        'This is also test {} in {}: {}. That copy counts in factors for {}.',
        original_test_id, original_file, evidence,
        CASE WHEN count(*) > 5 THEN count(*) || ' pollutants' ELSE string_agg(pollutant, ', ' ORDER BY pollutant) END
    ) AS message
FROM duplicates
GROUP BY file, test_key, test_id, original_file, original_test_id, evidence
