-- The ratings that users have set and not withdrawn: the latest for each test, and for each pollutant of a test.
SELECT test_key, pollutant, rating, author, justification, rated_at
FROM rating_overrides
QUALIFY row_number() OVER (PARTITION BY test_key, pollutant ORDER BY rated_at DESC) = 1 AND rating IS NOT NULL
