"""From records to emission factors, each with its equations, inputs and defaults."""
