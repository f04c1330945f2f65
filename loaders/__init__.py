"""Writes Parquet and publishes the DuckDB file."""
