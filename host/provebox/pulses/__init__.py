"""Timed passes: the interpolated count, its uncertainty, and what the pulses say of the meter."""
