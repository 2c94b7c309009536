"""Drift statistics from an as-found and as-left history."""
