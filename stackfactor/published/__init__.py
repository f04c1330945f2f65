"""Published factors for a source: the built-in ones, and those of a WebFIRE file that the user supplies."""

from stackfactor.published.lookup import (
    COLUMNS,
    OTHER_POLLUTANT,
    Library,
    load_library,
    one_basis_per_factor,
    published_factors,
)

__all__ = [
    "COLUMNS",
    "OTHER_POLLUTANT",
    "Library",
    "load_library",
    "one_basis_per_factor",
    "published_factors",
    "without_twins",
]

# Its name in earlier releases.
without_twins = one_basis_per_factor
