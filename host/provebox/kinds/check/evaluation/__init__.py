"""From readings to a verdict."""
