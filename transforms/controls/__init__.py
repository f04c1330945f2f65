"""Control efficiencies by device, and the controlled factors that follow from them."""
