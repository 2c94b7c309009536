"""Keeps MicroPython's heap free of gaps while the firmware loads.

Most calls put their frame on the heap, and the search for room starts at the first gap (gc_alloc
in py/gc.c). Garbage left between the modules would slow every later call.
"""

import gc

_LOADING_THRESHOLD_BYTES = 8192


def begin_loading() -> None:
    gc.threshold(_LOADING_THRESHOLD_BYTES)


def end_loading() -> None:
    gc.threshold(-1)
