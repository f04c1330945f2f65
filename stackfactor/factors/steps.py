"""Sets of columns that the steps of `derive` name in their contracts."""

# What tells one result from another.
SERIES = ("test_key", "pollutant", "location", "method")
# Stands for the columns that tell groups apart, which depend on the selection.
KEYS = "<keys>"
