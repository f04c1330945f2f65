-- For each result among the candidates, the first of `routes` that one of its stored units can take.
SELECT
    c.test_key, pollutant, location, method, min(route) AS route,
    coalesce(arg_min(stored_unit, route), min(c.unit)) AS stored_unit,
    CASE WHEN min(route) IS NULL OR min(tier) > 0 THEN list(c.unit) END AS held_units
FROM ({candidates}) c
LEFT JOIN (SELECT DISTINCT test_key FROM routes) has_own ON has_own.test_key = c.test_key
LEFT JOIN routes ON routes.stored_unit = c.unit AND routes.fuel IS NOT DISTINCT FROM c.fuel
    AND routes.source_type IS NOT DISTINCT FROM c.source_type AND routes.test_key IS NOT DISTINCT FROM has_own.test_key
GROUP BY c.test_key, pollutant, location, method
