"""Step 4, purpose: what each table, and the whole document, is for."""
