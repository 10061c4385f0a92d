"""Quantities and units, reading data files, writing the output formats."""
