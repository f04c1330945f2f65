"""How a document is understood: outline, tag, shape, purpose, assemble, facts, prove."""
