"""Stamps to hits, passes, pulse statistics and faults. No hardware; times are integer ticks."""
