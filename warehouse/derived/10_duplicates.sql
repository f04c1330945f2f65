-- The same test in two places, such as a database row and its report. Two tests are one if their facilities, sources
-- and dates do not conflict, and:
--   * they have the same ID, or the same facility and date, and most shared results agree within 2%; or
--   * they have the same ID, facility and date, whatever their results; or
--   * they are in different files, and a pollutant's three or more runs are the same, digit for digit.
-- An ID and a round number agree by chance too often, so without a facility or date it takes more than one value.
WITH named AS (
    SELECT
        test_key, file, test_id, test_date,
        regexp_replace(lower(test_id), '[\s_-]+', '', 'g') AS id,
        nullif(regexp_replace(lower(facility), '[^\pL\pN]+', '', 'g'), '') AS plant,
        nullif(regexp_replace(lower(source_id), '[^\pL\pN]+', '', 'g'), '') AS source
    FROM tests
),
several_files AS (SELECT count(DISTINCT file) > 1 AS yes FROM tests),
run_prints AS (
    SELECT test_key, hash(pollutant, location, count(*), sum(hash(reported_value))) AS print
    FROM records
    WHERE (FROM several_files) AND outcome = 'loaded' AND run IS NOT NULL AND detection = 'detected'
        AND pollutant IN (SELECT pollutant FROM test_factors GROUP BY ALL HAVING min(file) <> max(file))
    GROUP BY test_key, pollutant, location, method, unit_as_reported
    HAVING count(DISTINCT reported_value) >= 3
),
same_runs AS (
    SELECT a.test_key AS one, b.test_key AS other, count(*) AS prints
    FROM run_prints a JOIN run_prints b ON a.print = b.print AND a.test_key < b.test_key
    GROUP BY ALL
),
candidates AS (
    SELECT a.test_key AS one, b.test_key AS other
    FROM named a JOIN named b ON a.id = b.id AND a.test_key < b.test_key AND a.file <> b.file
    -- A short ID such as "1" is everywhere, so it pairs only tests that could be of one facility.
    WHERE length(a.id) > 2 OR a.plant = b.plant OR (a.plant IS NULL) <> (b.plant IS NULL)
    UNION
    SELECT a.test_key, b.test_key
    FROM named a JOIN named b ON a.plant = b.plant AND a.test_date = b.test_date AND a.test_key < b.test_key
    WHERE a.file <> b.file
    UNION
    SELECT one, other FROM same_runs
),
results AS (
    SELECT test_key, pollutant, location, unit, value_at_limit AS value
    FROM test_factors
    WHERE qualifier <> '<<' AND value_at_limit <> 0
        AND test_key IN (SELECT one FROM candidates UNION SELECT other FROM candidates)
),
gaps AS (
    SELECT one, other, a.pollutant, min(abs(a.value / b.value - 1)) AS gap, max(abs(a.value / b.value - 1)) AS widest
    FROM candidates
    JOIN results a ON a.test_key = one
    JOIN results b ON b.test_key = other AND (a.pollutant, a.location, a.unit) = (b.pollutant, b.location, b.unit)
    GROUP BY ALL
),
agreement AS (
    SELECT
        one, other, count(*) AS shared, count_if(gap <= 0.02) AS near, count_if(gap <= 0.002) AS same,
        count_if(widest <= 0.02) AS near_in_every_unit
    FROM gaps GROUP BY ALL
),
pairs AS (
    SELECT one, other, CASE
        WHEN a.file = b.file OR abs(a.test_date - b.test_date) > 7 OR a.source <> b.source THEN NULL
        WHEN a.plant <> b.plant AND NOT (contains(a.plant, b.plant) AND NOT regexp_matches(b.plant, '\d$'))
            AND NOT (contains(b.plant, a.plant) AND NOT regexp_matches(a.plant, '\d$')) THEN NULL
        WHEN a.id = b.id AND a.plant = b.plant AND a.test_date = b.test_date THEN 'the same ID, facility and date'
        WHEN 2 * near <= shared OR shared IS NULL THEN NULL
        WHEN a.id = b.id AND (a.plant = b.plant OR a.test_date = b.test_date OR length(a.id) > 2 OR near > 1 OR prints > 0)
            THEN 'the same ID and results'
        WHEN a.plant = b.plant AND a.test_date = b.test_date AND (same = shared OR prints > 0)
            THEN 'the same facility, date and results'
        WHEN prints > 0 AND near_in_every_unit = shared AND (prints > 1 OR a.plant = b.plant OR a.test_date = b.test_date)
            THEN 'the same run values'
    END AS evidence
    FROM candidates
    JOIN named a ON a.test_key = one
    JOIN named b ON b.test_key = other
    LEFT JOIN agreement USING (one, other)
    LEFT JOIN same_runs USING (one, other)
),
links AS (
    SELECT one, other, evidence FROM pairs WHERE evidence IS NOT NULL
    UNION ALL
    SELECT other, one, evidence FROM pairs WHERE evidence IS NOT NULL
),
-- The fullest copy of each pollutant counts: the one with more values, then more runs, then the first by name.
copies AS (
    SELECT test_key, file, test_id, pollutant, (-count(value), -coalesce(max(n_runs), 0), file, test_id, test_key) AS standing
    FROM test_factors WHERE test_key IN (SELECT one FROM links)
    GROUP BY test_key, file, test_id, pollutant
)
SELECT
    copy.file, copy.test_key, copy.test_id, copy.pollutant,
    original.file AS original_file, original.test_key AS original_test_key, original.test_id AS original_test_id, evidence
FROM links
JOIN copies copy ON copy.test_key = one
JOIN copies original ON original.test_key = other AND original.pollutant = copy.pollutant AND original.standing < copy.standing
QUALIFY row_number() OVER (PARTITION BY copy.test_key, copy.pollutant ORDER BY original.standing) = 1
