"""The microcontroller's own ADC: enough to find a faulty loop, and no more."""

from micropython import const

from provebox_firmware.analog.converter import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import ADC

    from provebox_firmware.analog.converter import Steps, StepsToCode

_BURSTS = const(10)  # over 100 ms: whole cycles of 50 Hz and of 60 Hz
_BURST_GAP_MS = const(10)
_READS_PER_BURST = const(4)
_NEAR_ZERO = const(512)  # 0.26 mA; an open input may rest on one code


class OnChip:
    lowest_code = -1
    highest_code = 0xFFF0

    def __init__(self, adcs: "list[ADC]") -> None:
        self._adcs = adcs

    def reset(self) -> "Steps":
        yield 1

    def convert(self, channel: int) -> "StepsToCode":
        codes = []
        for _ in range(_BURSTS):
            for _ in range(_READS_PER_BURST):
                codes.append(self._adcs[channel].read_u16())
            yield _BURST_GAP_MS
        highest = max(codes)
        if highest >= self.highest_code:
            return highest
        # It is noisy by a code or more, so forty equal results are not a steady input,
        # except on 512, 1536, 2560 and 3584, which are many codes wide (erratum RP2040-E11).
        on_wide_code = (highest >> 4 & 1023) in (511, 512)
        if highest == min(codes) and highest > _NEAR_ZERO and not on_wide_code:
            raise Fault("stuck", f"every result is {highest}")
        return (sum(codes) + len(codes) // 2) // len(codes)

    def check(self) -> "Steps":
        yield 0  # it has no input of known value; convert() judges the noise instead
