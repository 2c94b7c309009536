"""Whole jobs with their I/O: what the command line and the console both call."""
