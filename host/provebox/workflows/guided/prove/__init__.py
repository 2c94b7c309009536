"""A live proving."""
