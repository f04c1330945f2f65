"""The parts of the Documents page, on which a file is seen beside what was read from it, and mended."""
