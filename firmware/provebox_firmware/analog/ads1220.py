"""The ADS1220 (TI SBAS501), for four loops or for one four-wire Pt100."""

from micropython import const

from provebox_firmware.analog.converter import Fault

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import SPI, Pin

    from provebox_firmware.analog.converter import Steps, StepsToCode

_RESET = const(0x06)
_START = const(0x08)
_RDATA = const(0x10)
_RREG_ALL = const(0x23)
_WREG_ALL = const(0x43)
# The result twice, as the chip sends no checksum. The registers last, so that they also show
# a brown-out during the conversion.
_READ_BACK = bytes((_RDATA, 0, 0, 0, _RDATA, 0, 0, 0, _RREG_ALL, 0, 0, 0, 0))

# Register 0
_MUX_AIN0_AIN1 = const(0x00)
_MUX_AIN0_AVSS = const(0x80)
_MUX_REFERENCE = const(0xC0)  # a quarter of it, against the internal reference
_MUX_SUPPLY = const(0xD0)  # likewise
_MUX_SHORTED = const(0xE0)
_GAIN_16 = const(0x08)
_PGA_BYPASS = const(0x01)
# Register 1, single shot
_RATE_20 = const(0x00)
_RATE_1000 = const(0xC0)
_BURN_OUT = const(0x01)
# Register 2
_VREF_MASK = const(0xC0)
_VREF_REF0 = const(0x40)
_FIR_MASK = const(0x30)
_FIR_50_60 = const(0x10)  # allowed at 20 a second only
_IDAC_500_UA = const(0x05)
# Register 3
_IDAC1_AIN3 = const(0x80)

# The longest conversion with the oscillator 2 % slow, and a millisecond for the tick.
_SLOW_MS = const(53)
_FAST_MS = const(3)
_GRACE_MS = const(10)
_CODES_PER_MV = const(4096)  # at gain 1 on 2.048 V


class Ads1220:
    """The bus transactions and the self-check that both uses share."""

    lowest_code = -0x800000
    highest_code = 0x7FFFFF

    def __init__(self, spi: "SPI", select: "Pin", data_ready: "Pin") -> None:
        self._spi = spi
        self._select = select
        self._data_ready = data_ready
        self._settings = bytearray((_WREG_ALL, 0, 0, 0, 0, _START))
        self._reply = bytearray(len(_READ_BACK))

    def reset(self) -> "Steps":
        self._send(bytes((_RESET,)))
        yield 2
        # A bus with nothing on it may read as the reset state too, so write something.
        self._start(_MUX_SHORTED | _PGA_BYPASS, _RATE_1000, 0, 0)
        yield _FAST_MS
        self._read_back()

    def _convert(self, mux: int, rate: int, reference: int, routing: int) -> "StepsToCode":
        self._start(mux, rate, reference, routing)
        yield _FAST_MS if rate == _RATE_1000 else _SLOW_MS
        if self._data_ready.value():
            yield _GRACE_MS
        finished = not self._data_ready.value()
        code = self._read_back()
        if not finished:
            raise Fault("stuck", "DRDY did not fall")
        return code

    def _known_inputs(self, monitor: int, reference: int, routing: int) -> "StepsToCode":
        """Convert two inputs that must differ; return the monitored voltage in mV."""
        reference &= ~_FIR_MASK
        zero = yield from self._convert(
            _MUX_SHORTED | _PGA_BYPASS, _RATE_1000, reference & ~_VREF_MASK, routing
        )
        quarter = yield from self._convert(monitor | _PGA_BYPASS, _RATE_1000, reference, routing)
        if abs(zero) > 2 * _CODES_PER_MV or zero == quarter:
            raise Fault("stuck", f"shorted inputs read {zero}, the monitor {quarter}")
        return 4 * quarter // _CODES_PER_MV

    def _start(self, mux: int, rate: int, reference: int, routing: int) -> None:
        settings = self._settings
        settings[1], settings[2], settings[3], settings[4] = mux, rate, reference, routing
        self._send(settings)

    def _send(self, command: "bytes | bytearray") -> None:
        self._select.value(0)
        self._spi.write(command)
        self._select.value(1)

    def _read_back(self) -> int:
        """The last result, if the chip still has the settings that it was started with."""
        reply, settings = self._reply, self._settings
        self._select.value(0)
        self._spi.write_readinto(_READ_BACK, reply)
        self._select.value(1)
        for register in range(4):
            if reply[9 + register] != settings[1 + register]:
                found = bytes(reply[9:])
                silent = found in (b"\x00\x00\x00\x00", b"\xff\xff\xff\xff")
                detail = f"wrote registers {settings[1:5].hex()}, read {found.hex()}"
                raise Fault("missing" if silent else "register", detail)
        code = reply[1] << 16 | reply[2] << 8 | reply[3]
        if code != reply[5] << 16 | reply[6] << 8 | reply[7]:
            raise Fault("bus", "two reads of one result differ")
        return code - 0x1000000 if code & 0x800000 else code


class Ads1220Loops(Ads1220):
    """Four shunts, each from AINn to AVSS."""

    def __init__(self, spi: "SPI", select: "Pin", data_ready: "Pin", external: bool) -> None:
        super().__init__(spi, select, data_ready)
        self._external = external
        self._reference = (_VREF_REF0 if external else 0) | _FIR_50_60

    def convert(self, channel: int) -> "StepsToCode":
        mux = _MUX_AIN0_AVSS + (channel << 4)
        return self._convert(mux | _PGA_BYPASS, _RATE_20, self._reference, 0)

    def check(self) -> "Steps":
        # The monitors are coarse: they show a dead or wrong part, not drift.
        if self._external:
            monitor, what, low_mV, high_mV = _MUX_REFERENCE, "reference", 1945, 2150
        else:
            monitor, what, low_mV, high_mV = _MUX_SUPPLY, "supply", 2300, 5500
        found_mV = yield from self._known_inputs(monitor, self._reference, 0)
        if not low_mV <= found_mV <= high_mV:
            raise Fault("reference", f"the {what} reads {found_mV} mV")


class Ads1220Pt100(Ads1220):
    """500 uA from AIN3 through the sensor (sensed on AIN0, AIN1) and 3.3 kohm on REF0."""

    def convert(self, channel: int) -> "StepsToCode":
        reference = _VREF_REF0 | _FIR_50_60 | _IDAC_500_UA
        self._start(_GAIN_16, _RATE_20, reference, _IDAC1_AIN3)
        yield 100  # the excitation and the filter settle; this first conversion is not read
        return (yield from self._convert(_GAIN_16, _RATE_20, reference, _IDAC1_AIN3))

    def check(self) -> "Steps":
        found_mV = yield from self._known_inputs(
            _MUX_REFERENCE, _VREF_REF0 | _IDAC_500_UA, _IDAC1_AIN3
        )
        if not 1400 <= found_mV <= 1900:  # 1650 mV; the source is good to 6 %
            raise Fault("sensor-open", f"{found_mV} mV across the reference resistor")
        # A broken sense lead floats at a plausible voltage until a current pulls it away.
        pulled = yield from self._convert(
            _MUX_AIN0_AIN1 | _PGA_BYPASS, _RATE_20 | _BURN_OUT, _IDAC_500_UA, _IDAC1_AIN3
        )
        if pulled > 800 * _CODES_PER_MV:
            raise Fault("sensor-open", "a sense lead is open")
