"""The keys of a channel job."""
