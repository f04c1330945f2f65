"""What words mean: numbers, units, pollutants, fuels and header synonyms."""
