"""From the figures that a job gives to the terms that are combined."""
