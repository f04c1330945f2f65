-- One row per test, pollutant, location and method that passes the filters, in the best stored unit that it has,
-- with the evidence for a suggested rating.
WITH choices AS (
{choices}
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
disagreeing AS (SELECT DISTINCT test_key, pollutant FROM findings WHERE code IN ({disagreements})),
-- What the audit of field data says of a pollutant. The train's own quantities, O2 and CO2 bear on every pollutant.
audited AS (
    SELECT
        test_key, pollutant, location, bool_or(verdict = 'inherits') AS inherits,
        bool_or(quantity IN ({measurements}) AND recomputed IS NOT NULL)
            AND bool_or(quantity IN ({results}) AND formula IS NOT NULL) AS is_from_field_data
    FROM (SELECT * FROM field_steps WHERE {pollutants}) GROUP BY ALL
),
wrong_steps AS (
    SELECT a.test_key, a.pollutant, a.location, string_agg(DISTINCT step_name, ', ' ORDER BY step_name) AS disagreeing_steps
    FROM (SELECT DISTINCT test_key, pollutant, location FROM choices) a
    JOIN field_steps s ON s.test_key = a.test_key AND s.location = a.location AND verdict = 'disagrees'
    LEFT JOIN audited ON audited.test_key = a.test_key AND audited.pollutant = a.pollutant AND audited.location = a.location
    WHERE s.pollutant IS NULL OR s.pollutant IN (a.pollutant, {diluents}) OR inherits
    GROUP BY ALL
),
judged AS (
    SELECT
        a.test_key, a.pollutant, a.location, criterion, criterion IN ({lesser_criteria}) AS is_lesser,
        regexp_replace(min(step_name), ' at the \w+ gas$', '') AS name, bool_or(verdict = 'failed') AS has_failed
    FROM (SELECT DISTINCT test_key, pollutant, location FROM choices) a
    JOIN method_checks m ON m.test_key = a.test_key AND coalesce(m.location, a.location) = a.location
    WHERE verdict IN ('passed', 'failed') AND criterion NOT IN ({ungraded_criteria})
        AND (m.pollutant IS NULL OR m.pollutant IN (a.pollutant, {diluents}))
    GROUP BY ALL
),
criteria AS (
    SELECT
        test_key, pollutant, location, string_agg(criterion, ' ') AS audited_criteria,
        string_agg(DISTINCT name, ', ' ORDER BY name) FILTER (NOT has_failed AND NOT is_lesser) AS passed_criteria,
        string_agg(DISTINCT name, ', ' ORDER BY name) FILTER (has_failed AND NOT is_lesser) AS failed_criteria,
        string_agg(DISTINCT name, ', ' ORDER BY name) FILTER (has_failed AND is_lesser) AS failed_lesser_criteria
    FROM judged GROUP BY ALL
)
SELECT
    c.* EXCLUDE (unit, value, value_at_limit, equation),
    routes.unit, c.value * scale AS value,
    CASE WHEN substituted.test_key IS NULL THEN c.value_at_limit * scale END AS value_at_limit,
    c.unit AS stored_unit, c.value AS stored_value, scale, nullif(conversion, '') AS conversion, tier,
    array_to_string(list_sort(list_distinct(held_units)), ', ') AS held_units,
    run_spread, checks.* EXCLUDE (test_key, pollutant, location, method),
    operated.test_key IS NOT NULL OR load_percent IS NOT NULL AS has_operating_rate,
    c.test_key IN (SELECT test_key FROM tests WHERE comments IS NOT NULL) AS has_comment,
    coalesce(NOT starts_with(equation, c.unit || ' as reported'), false) AS is_recomputed,
    disagreeing.test_key IS NOT NULL AS disagrees,
    coalesce(is_from_field_data, false) AS is_from_field_data, disagreeing_steps,
    criteria.* EXCLUDE (test_key, pollutant, location)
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
LEFT JOIN audited ON audited.test_key = c.test_key AND audited.pollutant = c.pollutant AND audited.location = c.location
LEFT JOIN wrong_steps ON wrong_steps.test_key = c.test_key AND wrong_steps.pollutant = c.pollutant
    AND wrong_steps.location = c.location
LEFT JOIN criteria ON criteria.test_key = c.test_key AND criteria.pollutant = c.pollutant AND criteria.location = c.location
ORDER BY c.file, c.test_id, c.test_key, c.pollutant, c.location, c.method, c.record_id
