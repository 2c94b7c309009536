"""A check as people read it."""
