"""Checks on what was read from a scan: its words against the vocabulary, and its figures against each other."""
