"""Transmitter checks with a box."""
