"""Grids to records: find the tables, learn what each column is, and give each value its test, run and place."""
