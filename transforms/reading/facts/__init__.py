"""Step 6, facts: what was tested, from keys and values, then captions, then the cover and prose."""
