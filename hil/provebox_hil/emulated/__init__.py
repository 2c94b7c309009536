"""Stock MicroPython on an emulated RP2040 (rp2040py), with exact PIO timing."""
