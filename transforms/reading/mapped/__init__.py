"""Tables whose rows and columns a person has mapped: a cell means what its row and its column say together."""
