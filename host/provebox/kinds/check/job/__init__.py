"""The keys of a check job."""
