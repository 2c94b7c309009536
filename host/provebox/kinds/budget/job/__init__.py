"""The keys of a budget job, and its model."""
