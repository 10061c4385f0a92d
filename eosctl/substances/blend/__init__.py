"""A mixture's model, from its components and pairs."""
