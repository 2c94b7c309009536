"""The firmware of a provebox, for MicroPython."""
