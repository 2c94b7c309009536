"""Saved results: a chain of records in SQLite that is only ever added to."""
