"""The keys of a proving job."""
