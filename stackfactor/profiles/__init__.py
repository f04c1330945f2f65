"""PM2.5 species profiles of the warehouse's tests, and their means by group."""

from stackfactor.profiles.by_test import GROUPS, species_profiles

__all__ = ["GROUPS", "species_profiles"]
