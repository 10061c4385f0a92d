"""A pure fluid's model, from its file."""
