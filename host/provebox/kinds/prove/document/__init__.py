"""A proving as people read it."""
