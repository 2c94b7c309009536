"""The box's upkeep, and reading it with no job."""
