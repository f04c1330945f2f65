"""Step 5, assemble: the figures of all tables as tests, each given once."""
