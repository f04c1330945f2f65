"""The reasons for what was read, and draft layouts."""
