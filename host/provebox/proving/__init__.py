"""Meter proving, water draws and certification: calculation alone."""
