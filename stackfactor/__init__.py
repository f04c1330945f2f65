"""Stack test records to a checked warehouse of emission factors."""
