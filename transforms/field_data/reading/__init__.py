"""Finding a document's field and laboratory figures, and telling which quantity each is."""
