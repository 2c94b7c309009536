"""Converter codes to currents, resistances and temperatures, each with its uncertainty."""
