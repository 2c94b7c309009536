"""Provings and certifications with a box."""
