"""Published emission factors: a built-in table, and WebFIRE files."""
