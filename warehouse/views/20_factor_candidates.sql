-- Each row of `test_factors` with its test's facts, and each result that is quarantined whole. A row counts in the
-- default factors where `left_out` is null. Rows with the same `source` are tests of one source, and those with the
-- same `point` are of that source at one operating condition.
WITH named AS (
    -- A source ID names a source within its facility or, where none is stated, within one report of one file.
    SELECT
        test_key, facility IS NOT NULL AS has_facility, rated_hp,
        hash(lower(facility), lower(source_id), CASE WHEN facility IS NULL THEN hash(file, report) END) AS name,
        source_type, engine_family,
        regexp_replace(lower(site), '[^\pL\pN]', '', 'g') AS site,
        regexp_replace(lower(manufacturer), '[^\pL\pN]', '', 'g') AS manufacturer,
        regexp_replace(lower(model), '[^\pL\pN]', '', 'g') AS model
    FROM tests, (
        SELECT '^[^\pL\pN]*(n[/. ]a|none|unknown|unnamed|unspecified|not (stated|given|reported|available)|various|'
            || 'multiple|all|confidential|anonymous|cbi|tbd)?[^\pL\pN]*$' AS placeholder
    )
    WHERE NOT regexp_matches(lower(source_id), placeholder) AND NOT coalesce(regexp_matches(lower(facility), placeholder), false)
),
-- Names that cover several sources, since their tests state different facts. Rated power may differ by 5%, for
-- rounding and for kW given as hp.
shared_names AS (
    SELECT name FROM named GROUP BY name
    HAVING min(site) <> max(site) OR min(source_type) <> max(source_type) OR min(engine_family) <> max(engine_family)
        OR min(manufacturer) <> max(manufacturer) OR min(model) <> max(model) OR max(rated_hp) > 1.05 * min(rated_hp)
),
-- Under such a name, tests are of one source only at a stated facility, and where all those facts are the same.
sources AS (
    SELECT test_key, name AS source FROM named ANTI JOIN shared_names USING (name)
    UNION ALL
    SELECT test_key, hash(name, site, source_type, engine_family, manufacturer, model, rated_hp)
    FROM named SEMI JOIN shared_names USING (name) WHERE has_facility
),
described AS (
    SELECT
        *,
        -- A reported ITR takes the best letter whose score it reaches.
        CASE
            WHEN itr >= 80 THEN 'A' WHEN itr >= 60 THEN 'B' WHEN itr >= 45 THEN 'C' WHEN itr >= 0 THEN 'D'
            ELSE nullif(replace(regexp_extract(upper(reported_rating), '^([A-E])\b', 1), 'E', 'D'), '')
        END AS reported_letter,
        -- A layout's operating mode ends the ID.
        CASE WHEN source = test_key THEN source
            ELSE hash(source, round(load_percent / 10), regexp_extract(test_id, ' / (.*)', 1)) END AS point,
        CASE WHEN control_device IS NULL AND test_key IN (SELECT test_key FROM control_efficiencies)
            THEN 'Unnamed device' ELSE control_device END AS outlet_control
    FROM (
        SELECT
            tests.*, coalesce(source, test_key::UBIGINT) AS source,
            CASE WHEN try_cast(reported_rating AS DOUBLE) BETWEEN 0 AND 100
                THEN try_cast(reported_rating AS DOUBLE) END AS itr
        FROM tests LEFT JOIN sources USING (test_key)
    )
),
-- Methods whose results are pooled only on request. The first row that fits both the pollutant and the method applies.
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
        t.engine_family, t.fuel, t.rated_hp, t.load_percent, t.point, t.source,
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
