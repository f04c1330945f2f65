"""Entries of many files to typed tests, records and conditions, a whole batch at a time."""
