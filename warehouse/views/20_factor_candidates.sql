-- Each row of `test_factors` with its test's facts, and each result held whole in quarantine. A row counts in the
-- default factors where `left_out` is null. Rows with the same `point` are one source at one operating condition.
WITH described AS (
    SELECT
        *,
        -- A reported ITR takes the best letter whose score it reaches.
        CASE
            WHEN itr >= 80 THEN 'A' WHEN itr >= 60 THEN 'B' WHEN itr >= 45 THEN 'C' WHEN itr >= 0 THEN 'D'
            ELSE nullif(replace(regexp_extract(upper(reported_rating), '^([A-E])\b', 1), 'E', 'D'), '')
        END AS reported_letter,
        -- Tests are of one source only if they name it. A layout's operating mode ends the ID.
        CASE WHEN source_id IS NULL THEN test_key::UBIGINT ELSE hash(
            lower(coalesce(facility, file)), lower(source_id), round(load_percent / 10),
            regexp_extract(test_id, ' / (.*)', 1)
        ) END AS point,
        CASE WHEN control_device IS NULL AND test_key IN (SELECT test_key FROM control_efficiencies)
            THEN 'Unnamed device' ELSE control_device END AS outlet_control
    FROM (
        SELECT *, CASE WHEN try_cast(reported_rating AS DOUBLE) BETWEEN 0 AND 100
            THEN try_cast(reported_rating AS DOUBLE) END AS itr
        FROM tests
    )
),
-- Methods whose results are never pooled. The first row that fits both the pollutant and the method applies.
method_groups(rank, method_group, pollutants, methods) AS (
    VALUES
        (1, 'Dilution sampling', '', 'dilution(?:$|[^ ]| [^p])|ctm\W*0?39|25597'),
        (2, 'Dilution sampling', '\b[fct]?pm|particulate|\btsp\b', '8178|1065'),
        (3, 'Filter or impinger', '\b[fct]?pm|particulate|\btsp\b',
            '(?:^|[^\d.])(?:5[a-i]?|5\.\d|17|29|201a?|202)\b|otm\W*0?2[78]|filter|impinger'),
        (4, 'DNPH', 'aldehyde|acrolein', 'dnph|\b430\b|\b0011\b|to\W*11')
),
methods AS (
    SELECT pollutant, method, arg_min(method_group, rank) AS method_group
    FROM (SELECT DISTINCT pollutant, method FROM test_factors WHERE method IS NOT NULL)
    JOIN method_groups ON regexp_matches(pollutant, pollutants, 'i') AND regexp_matches(method, methods, 'i')
    GROUP BY pollutant, method
),
results AS (
    SELECT
        test_key, pollutant, method, location, unit, value, value_at_limit, qualifier, n_runs, n_nondetect,
        nondetect_policy, equation, assumed, reason, record_id
    FROM test_factors
    UNION ALL BY NAME
    SELECT DISTINCT test_key, pollutant, NULL::VARCHAR AS unit, 'every run is held in quarantine' AS reason
    FROM quarantine ANTI JOIN test_factors USING (test_key, pollutant)
    WHERE pollutant IS NOT NULL
),
joined AS (
    SELECT
        results.*,
        t.file, t.test_id, t.facility, t.source_id, t.test_date, t.source_type, t.scc, t.manufacturer, t.model,
        t.engine_family, t.fuel, t.rated_hp, t.load_percent, t.point,
        CASE WHEN location = 'inlet' THEN 'None' ELSE t.outlet_control END AS control_device,
        methods.method_group,
        coalesce(one.rating, t.rating, t.reported_letter) AS rating,
        CASE WHEN coalesce(one.rating, t.rating) IS NULL THEN t.itr END AS itr,
        coalesce(one.author, t.author) AS rated_by,
        coalesce(one.justification, t.justification) AS justification,
        coalesce(t.is_suspect, false) AS is_suspect,
        coalesce(t.is_vendor_data, false) AS is_vendor_data,
        duplicates.test_key IS NOT NULL AS is_duplicate,
        duplicates.original_file, duplicates.original_test_id
    FROM results
    JOIN (
        SELECT * FROM described
        LEFT JOIN (SELECT * FROM assigned_ratings WHERE pollutant IS NULL) USING (test_key)
    ) t ON t.test_key = results.test_key
    LEFT JOIN assigned_ratings one ON one.test_key = results.test_key AND one.pollutant = results.pollutant
    LEFT JOIN duplicates ON duplicates.test_key = results.test_key AND duplicates.pollutant = results.pollutant
    LEFT JOIN methods ON methods.pollutant = results.pollutant AND methods.method = results.method
)
SELECT
    *,
    CASE
        WHEN is_duplicate THEN 'duplicate'
        WHEN is_vendor_data THEN 'vendor'
        WHEN is_suspect THEN 'suspect'
        WHEN rating = 'D' THEN 'd-rated'
        WHEN value IS NULL THEN 'no value'
    END AS left_out
FROM joined
