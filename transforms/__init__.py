"""Grids to records, then units, non-detects, factors and statistics."""
