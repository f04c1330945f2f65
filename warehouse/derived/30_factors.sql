-- Tests are averaged into one value per source and operating condition, and those values with equal weight.
-- Nearly every row is its own point, so that step is far quicker on a number than on the group's seven texts.
WITH counted AS MATERIALIZED (
    SELECT
        pollutant, source_type, engine_family, fuel, control_device, method_group, unit, point, value, qualifier,
        hash(pollutant, source_type, engine_family, fuel, control_device, method_group, unit) AS factor
    FROM factor_candidates
    WHERE left_out IS NULL AND (unit = 'mg/L' OR (unit LIKE 'lb/%' AND unit <> 'lb/hr'))
),
points AS (SELECT factor, avg(value) AS value FROM counted GROUP BY factor, point),
figures AS (
    SELECT
        factor, count(*) AS n, avg(value) AS mean, median(value) AS median, stddev_samp(value) AS sd,
        min(value) AS minimum, max(value) AS maximum
    FROM points GROUP BY factor
),
groups AS (
    SELECT
        factor, pollutant, source_type, engine_family, fuel, control_device, method_group, unit, count(*) AS n_results,
        CASE WHEN bool_and(qualifier = '<<') THEN '<<' WHEN bool_or(qualifier <> '') THEN '<' ELSE '' END AS qualifier
    FROM counted GROUP BY ALL
)
SELECT * EXCLUDE (factor), CASE WHEN mean > 0 THEN 100 * sd / mean END AS rsd_percent
FROM groups JOIN figures USING (factor)
ORDER BY pollutant, source_type, engine_family, fuel, control_device, method_group, unit
