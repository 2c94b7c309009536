"""The uncertainty budget of any measurement model."""
