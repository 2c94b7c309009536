"""The check of a transmitter with a current output."""
