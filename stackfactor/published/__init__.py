"""Published factors for a source: the built-in ones, and those of a WebFIRE file that the user supplies."""

from stackfactor.published.lookup import (
    COLUMNS,
    OTHER_POLLUTANT,
    Library,
    load_library,
    published_factors,
    without_twins,
)

__all__ = ["COLUMNS", "OTHER_POLLUTANT", "Library", "load_library", "published_factors", "without_twins"]
