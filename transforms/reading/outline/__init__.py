"""Step 1, outline: the document in order, as lines of text and tables with their captions and notes."""
