"""From fills to a base volume."""
