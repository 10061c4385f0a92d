"""Finding, validating, reading and writing fluid files."""
