"""A table of calibrations."""
