"""Values from outside a model, measured or printed, and their comparison with it."""
