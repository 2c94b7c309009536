# ruff: noqa: F821
# mypy: disable-error-code="name-defined, no-untyped-def, untyped-decorator, misc"
"""The PIO stampers. X falls by one every two cycles on every path, through zero too.

Each program begins by pushing X, so the first stamp is no edge, and goes on as if the pin were
high. A jump to the next line decrements X whether it is zero or not. Thresholds are set here and
never in init(), where MicroPython up to 1.28 lets them spill into the FIFO-join bit.
"""

import rp2


@rp2.asm_pio(autopush=True, push_thresh=32)
def stamp_rises():
    label("rise")
    in_(x, 32)
    jmp(x_dec, "high")
    label("high")
    jmp(x_dec, "still_high")
    label("still_high")
    jmp(pin, "high")
    wrap_target()
    jmp(x_dec, "still_low")
    label("still_low")
    jmp(pin, "rise")
    wrap()


@rp2.asm_pio(autopush=True, push_thresh=32)
def stamp_edges():
    label("rise")
    in_(x, 32)
    jmp(x_dec, "high")
    label("high")
    jmp(x_dec, "still_high")
    label("still_high")
    jmp(pin, "high")
    in_(x, 32)
    jmp(x_dec, "low")
    wrap_target()
    label("low")
    jmp(x_dec, "still_low")
    label("still_low")
    jmp(pin, "rise")
    wrap()
