"""A facility's annual emissions, potential to emit and rolling totals, from its own tables."""

from stackfactor.estimates.run import estimate_emissions

__all__ = ["estimate_emissions"]
