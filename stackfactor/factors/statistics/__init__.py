"""Statistics of a group of values. Each is a pure function on arrays, and raises `Unsupported` with its reason."""
