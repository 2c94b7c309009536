# ruff: noqa: F821
# mypy: disable-error-code="name-defined, no-untyped-def, untyped-decorator, misc"
"""The PIO switches of a water draw's valve, for a hit that is a falling or a rising edge.

Each waits for its gate pin, lets Y turns of 32 cycles pass, and wants the detector idle for OSR
turns of two cycles. The detector's next edge then puts ISR on the valve's pin.
"""

import rp2


@rp2.asm_pio(out_init=rp2.PIO.OUT_LOW)
def switch_on_fall():
    wait(1, pin, 0)
    label("blank")
    jmp(y_dec, "blank")[31]
    label("made")
    jmp(pin, "released")
    jmp("made")
    label("released")
    mov(x, osr)
    label("idle")
    jmp(pin, "still_idle")
    jmp("made")
    label("still_idle")
    jmp(x_dec, "idle")
    label("armed")
    jmp(pin, "armed")
    mov(pins, isr)
    label("done")
    jmp("done")


@rp2.asm_pio(out_init=rp2.PIO.OUT_LOW)
def switch_on_rise():
    wait(1, pin, 0)
    label("blank")
    jmp(y_dec, "blank")[31]
    label("made")
    jmp(pin, "made")
    mov(x, osr)
    label("idle")
    jmp(pin, "made")
    jmp(x_dec, "idle")
    label("armed")
    jmp(pin, "hit")
    jmp("armed")
    label("hit")
    mov(pins, isr)
    label("done")
    jmp("done")
