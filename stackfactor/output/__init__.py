"""Results as people and programs read them: tables, CSV, JSON, and the words for stored names."""
