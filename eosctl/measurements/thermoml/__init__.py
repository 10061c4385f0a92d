"""NIST's XML format for measurements, from its elements to data sets."""
