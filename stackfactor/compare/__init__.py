"""The warehouse's factors beside published ones."""

from stackfactor.compare.comparison import compare_factors

__all__ = ["compare_factors"]
