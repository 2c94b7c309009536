"""A table of fills or weighings."""
