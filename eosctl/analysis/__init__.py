"""Judging an equation: deviations, verification, diagnosis, audit and plots."""
