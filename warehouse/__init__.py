"""The field dictionary, schema, format version and read-only access to a warehouse."""
