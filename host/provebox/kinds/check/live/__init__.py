"""The steps of a live check, and what its stored entries mean."""
