"""Each test as a percentage of the limits that cover it."""

from stackfactor.limits.checking import check_limits

__all__ = ["check_limits"]
