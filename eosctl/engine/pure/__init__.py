"""A pure fluid's surface: its critical point and its saturation curve."""
