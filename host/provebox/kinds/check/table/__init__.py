"""A table of a check's readings."""
