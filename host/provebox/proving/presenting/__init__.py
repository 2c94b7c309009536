"""Provings as people read them."""
