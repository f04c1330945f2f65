"""Workbooks: one grid a sheet."""
