"""Fitting equations, and reducing raw measurements."""
