"""Register-level models of the converters, and what is wired to them.

They run under the MicroPython Unix port too.
"""

from provebox_hil.converters.bench import Bench, attach

__all__ = ["Bench", "attach"]
