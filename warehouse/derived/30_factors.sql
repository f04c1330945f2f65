-- Tests are averaged into one value per source and operating condition, and those values with equal weight.
WITH points AS (
    SELECT
        pollutant, source_type, engine_family, fuel, control_device, method_group, unit, point,
        avg(value) AS value, count(*) AS n_results, bool_or(qualifier <> '') AS has_nondetect,
        bool_and(qualifier = '<<') AS is_nondetect
    FROM factor_candidates
    WHERE left_out IS NULL AND (unit = 'mg/L' OR (unit LIKE 'lb/%' AND unit <> 'lb/hr'))
    GROUP BY pollutant, source_type, engine_family, fuel, control_device, method_group, unit, point
)
SELECT
    pollutant, source_type, engine_family, fuel, control_device, method_group, unit,
    CASE WHEN bool_and(is_nondetect) THEN '<<' WHEN bool_or(has_nondetect) THEN '<' ELSE '' END AS qualifier,
    count(*) AS n,
    sum(n_results) AS n_results,
    avg(value) AS mean,
    median(value) AS median,
    stddev_samp(value) AS sd,
    CASE WHEN avg(value) > 0 THEN 100 * stddev_samp(value) / avg(value) END AS rsd_percent,
    min(value) AS minimum,
    max(value) AS maximum
FROM points
GROUP BY pollutant, source_type, engine_family, fuel, control_device, method_group, unit
ORDER BY pollutant, source_type, engine_family, fuel, control_device, method_group, unit
