"""Step 7, prove: the document's own arithmetic, used to choose between readings."""
