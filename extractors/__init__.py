"""Files to grids of text, each cell with its place. Knows formats, not emissions."""
