"""Control efficiencies by device and pollutant, and the controlled factors that follow from them."""

from stackfactor.efficiencies.by_device import GROUPS, Uncontrolled, summarise_efficiencies

__all__ = ["GROUPS", "Uncontrolled", "summarise_efficiencies"]
