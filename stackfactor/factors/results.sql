-- One row per test, pollutant, location and method that passes the filters, in the best stored unit that it has,
-- with the evidence for a suggested rating.
WITH choices AS (
    SELECT
        test_key, pollutant, location, method, min(route) AS route,
        coalesce(arg_min(stored_unit, route), min(c.unit)) AS stored_unit,
        CASE WHEN min(route) IS NULL OR min(tier) > 0 THEN list(c.unit) END AS held_units
    FROM (SELECT * FROM factor_candidates WHERE {filters}) c
    LEFT JOIN routes ON routes.stored_unit = c.unit AND routes.fuel IS NOT DISTINCT FROM c.fuel
        AND routes.source_type IS NOT DISTINCT FROM c.source_type
    GROUP BY test_key, pollutant, location, method
),
runs AS (
    SELECT test_key, pollutant, location, method, unit, max(value) / min(value) AS run_spread
    FROM run_factors
    WHERE {pollutants} AND NOT is_nondetect AND unit IN (SELECT stored_unit FROM choices)
    GROUP BY test_key, pollutant, location, method, unit
    HAVING count(value) > 1 AND min(value) > 0
),
checks AS (
    SELECT r.test_key, pollutant, r.location, method, {check_ranges}
    FROM (SELECT * FROM records WHERE {pollutants} AND outcome = 'loaded') r
    JOIN conditions c ON c.test_key = r.test_key AND c.condition_set = r.condition_set AND condition IN ({checks})
    GROUP BY r.test_key, pollutant, r.location, method
),
operated AS (
    SELECT DISTINCT test_key FROM conditions
    WHERE condition IN ('load_percent', 'power_hp', 'heat_input_mmbtu_per_hr', 'fuel_flow', 'process_rate', 'liquid_loaded_ft3')
),
-- Where the source has already substituted its non-detects, their limits are unknown.
substituted AS (SELECT DISTINCT test_key, pollutant, location FROM records WHERE {pollutants} AND detection = 'substituted'),
disagreeing AS (SELECT DISTINCT test_key, pollutant FROM findings WHERE code IN ({disagreements}))
SELECT
    c.* EXCLUDE (unit, value, value_at_limit, equation),
    routes.unit, c.value * scale AS value,
    CASE WHEN substituted.test_key IS NULL THEN c.value_at_limit * scale END AS value_at_limit,
    c.unit AS stored_unit, c.value AS stored_value, conversion, tier,
    array_to_string(list_sort(list_distinct(held_units)), ', ') AS held_units,
    run_spread, checks.* EXCLUDE (test_key, pollutant, location, method),
    operated.test_key IS NOT NULL OR load_percent IS NOT NULL AS has_operating_rate,
    c.test_key IN (SELECT test_key FROM tests WHERE comments IS NOT NULL) AS has_comment,
    coalesce(NOT starts_with(equation, c.unit || ' as reported'), false) AS is_recomputed,
    disagreeing.test_key IS NOT NULL AS disagrees
FROM (SELECT * FROM factor_candidates WHERE {filters}) c
JOIN choices ON choices.test_key = c.test_key AND choices.pollutant = c.pollutant
    AND choices.location IS NOT DISTINCT FROM c.location AND choices.method IS NOT DISTINCT FROM c.method
    AND choices.stored_unit IS NOT DISTINCT FROM c.unit
LEFT JOIN routes ON routes.route = choices.route
LEFT JOIN runs ON runs.test_key = c.test_key AND runs.pollutant = c.pollutant AND runs.location = c.location
    AND runs.method IS NOT DISTINCT FROM c.method AND runs.unit = c.unit
LEFT JOIN checks ON checks.test_key = c.test_key AND checks.pollutant = c.pollutant AND checks.location = c.location
    AND checks.method IS NOT DISTINCT FROM c.method
LEFT JOIN substituted ON substituted.test_key = c.test_key AND substituted.pollutant = c.pollutant
    AND substituted.location = c.location
LEFT JOIN operated ON operated.test_key = c.test_key
LEFT JOIN disagreeing ON disagreeing.test_key = c.test_key AND disagreeing.pollutant = c.pollutant
ORDER BY c.file, c.test_id, c.test_key, c.pollutant, c.location, c.method, c.record_id
