"""Saved jobs, and the forms that edit them."""
