"""A guided water draw: its steps, and what its sheet means."""
