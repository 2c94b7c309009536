"""The virtual box: the firmware, unchanged, on a modelled chip in simulated time.

All but `rig` runs under MicroPython as well as CPython.
"""
