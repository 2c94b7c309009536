"""A channel as a reviewer reads it."""
