-- The same test in two places, such as a database row and its report. Two tests are one if their facilities, sources
-- and dates do not conflict, and:
--   * they have the same ID, or the same facility and date, and most shared results agree within 2%; or
--   * they have the same ID, facility and date, whatever their results; or
--   * they are in different files, and a pollutant's three or more runs are the same, digit for digit.
-- An ID and a round number agree by chance too often, so without a facility or date it takes more than one value.
WITH marks AS NOT MATERIALIZED (
    SELECT
        0.02 AS near_gap,  -- what rounding to two or three digits can do to a factor
        0.002 AS same_gap,
        -- Comparing every two of a group costs its size squared. More tests than this are a crowd, as when thousands
        -- are called "results" or "Test 1". A test in a crowd is compared with a fixed number of others.
        50 AS crowd_tests,
        8 AS neighbours_per_result,
        4 AS likeliest_per_test
),
named AS (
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
-- Only tests with something in common are compared. The narrower groups find copies within a crowd.
traits AS (
    SELECT test_key, 'ID' AS kind, hash(id) AS trait FROM named WHERE id IS NOT NULL
    UNION ALL SELECT test_key, 'ID, facility', hash([id, plant]) FROM named WHERE plant IS NOT NULL
    UNION ALL SELECT test_key, 'ID, date', hash(id, test_date) FROM named WHERE test_date IS NOT NULL
    UNION ALL SELECT test_key, 'facility, date', hash(plant, test_date) FROM named WHERE plant || test_date IS NOT NULL
    UNION ALL SELECT test_key, 'ID, source, date', hash([id, plant, source], test_date) FROM named WHERE plant || test_date IS NOT NULL
    UNION SELECT test_key, 'runs', print FROM run_prints
),
grouped AS (
    SELECT
        test_key, kind, kind IN ('ID', 'ID, date') AS rests_on_id, hash(kind, trait) AS group_key,
        count(*) OVER alike > (SELECT crowd_tests FROM marks) AS is_crowd
    FROM traits JOIN named USING (test_key)
    WHERE (FROM several_files)
    WINDOW alike AS (PARTITION BY kind, trait)
    QUALIFY min(file) OVER alike <> max(file) OVER alike
),
results AS (
    SELECT test_key, pollutant, location, unit, value_at_limit AS value
    FROM test_factors
    WHERE qualifier <> '<<' AND value_at_limit <> 0 AND test_key IN (SELECT test_key FROM grouped)
),
-- The fullest copy of each pollutant counts: the one with more values, then more runs, then the first by name.
copies AS (
    SELECT test_key, file, test_id, pollutant, (-count(value), -coalesce(max(n_runs), 0), file, test_id, test_key) AS standing
    FROM test_factors WHERE test_key IN (SELECT test_key FROM grouped)
    GROUP BY test_key, file, test_id, pollutant
),
crowds AS (
    SELECT test_key, kind, rests_on_id, group_key, pollutant, row_number() OVER (ORDER BY standing) AS place
    FROM grouped JOIN copies USING (test_key) WHERE is_crowd
),
lined_up AS (
    SELECT
        test_key, rests_on_id, value, place, hash(group_key, pollutant, location, unit) AS line,
        row_number() OVER (PARTITION BY line ORDER BY value, place) AS position,
        position - rank() OVER (PARTITION BY line ORDER BY value) AS equals_before
    FROM crowds JOIN results USING (test_key, pollutant)
    WHERE kind IN ('ID', 'facility, date')
),
-- Each result looks at those just below it, and at the fullest test with the very same value.
looks AS (
    SELECT test_key, rests_on_id, value, line, position - step AS position
    FROM lined_up, (SELECT unnest(generate_series(1, neighbours_per_result)) AS step FROM marks)
    UNION ALL
    SELECT test_key, rests_on_id, value, line, position - equals_before
    FROM lined_up, marks WHERE equals_before > neighbours_per_result
),
neighbours AS (
    SELECT
        least(a.test_key, b.test_key) AS one, greatest(a.test_key, b.test_key) AS other, a.rests_on_id,
        -- More close results make a likelier copy; then the fuller test does.
        min(b.place) - (count(*) << 32) AS unlikeliness
    FROM looks a JOIN lined_up b USING (line, position)
    WHERE abs(a.value - b.value) <= (SELECT near_gap FROM marks) * greatest(abs(a.value), abs(b.value))
    GROUP BY ALL
),
compared AS (
    SELECT a.test_key AS one, b.test_key AS other, a.rests_on_id
    FROM grouped a JOIN grouped b ON a.group_key = b.group_key AND a.test_key < b.test_key
    WHERE NOT a.is_crowd AND NOT b.is_crowd
    UNION ALL
    SELECT test_key, arg_min(test_key, place) OVER (PARTITION BY group_key, pollutant), rests_on_id FROM crowds
    UNION ALL
    SELECT one, unnest(arg_min(other, (unlikeliness, other), likeliest_per_test)), rests_on_id
    FROM (FROM neighbours UNION ALL SELECT other, one, rests_on_id, unlikeliness FROM neighbours), marks
    GROUP BY one, rests_on_id
),
candidates AS (
    SELECT DISTINCT least(one, other) AS one, greatest(one, other) AS other
    FROM compared JOIN named a ON a.test_key = compared.one JOIN named b ON b.test_key = compared.other
    -- A short ID such as "1" is everywhere, so it pairs only tests that could be of one facility.
    WHERE a.file <> b.file
        AND (NOT rests_on_id OR length(a.id) > 2 OR a.plant = b.plant OR (a.plant IS NULL) <> (b.plant IS NULL))
),
same_runs AS (
    SELECT one, other, count(*) AS prints
    FROM candidates
    JOIN (SELECT test_key, list(print) AS prints FROM run_prints GROUP BY ALL) a ON a.test_key = one
    JOIN run_prints b ON b.test_key = other
    WHERE list_contains(a.prints, b.print)
    GROUP BY ALL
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
        one, other, count(*) AS shared, count_if(gap <= near_gap) AS near, count_if(gap <= same_gap) AS same,
        count_if(widest <= near_gap) AS near_in_every_unit
    FROM gaps, marks GROUP BY ALL
),
pairs AS (
    SELECT one, other, CASE
        WHEN a.file = b.file OR abs(a.test_date - b.test_date) > 7 OR a.source <> b.source THEN NULL
        WHEN a.plant <> b.plant AND NOT (contains(a.plant, b.plant) AND NOT regexp_matches(b.plant, '\d$'))
            AND NOT (contains(b.plant, a.plant) AND NOT regexp_matches(a.plant, '\d$')) THEN NULL
        WHEN a.id = b.id AND a.plant = b.plant AND a.test_date = b.test_date THEN 'the same ID, facility and date'
        WHEN 2 * near <= shared OR shared IS NULL THEN NULL
        WHEN a.id = b.id AND (a.plant = b.plant OR a.test_date = b.test_date OR prints > 0 OR CASE
            -- In a crowd some results agree by chance, so it takes all of three, or of two that are the very same.
            WHEN one IN (SELECT test_key FROM grouped WHERE kind = 'ID' AND is_crowd)
                THEN (near = shared AND shared > 2) OR (same = shared AND shared > 1)
            ELSE length(a.id) > 2 OR near > 1
        END) THEN 'the same ID and results'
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
)
SELECT
    copy.file, copy.test_key, copy.test_id, copy.pollutant,
    original.file AS original_file, original.test_key AS original_test_key, original.test_id AS original_test_id, evidence
FROM links
JOIN copies copy ON copy.test_key = one
JOIN copies original ON original.test_key = other AND original.pollutant = copy.pollutant AND original.standing < copy.standing
QUALIFY row_number() OVER (PARTITION BY copy.test_key, copy.pollutant ORDER BY original.standing) = 1
