"""States, saturation and flashes, in molar SI, for any Helmholtz equation."""
