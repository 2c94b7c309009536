"""Checks and type tests of transmitters with a current output."""
