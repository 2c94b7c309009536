"""The pulse generator: a seeded scenario gives edges and their truth."""
