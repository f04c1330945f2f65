"""Great Expectations suites, whose results decide what loads."""
