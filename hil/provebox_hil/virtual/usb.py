"""The modelled chip's USB serial port, which also sets the pace of simulated time.

Each status request from the host buys the box a slice of time. When that is spent, time
stands still until the next, so a connected host never seems silent, however slow its computer.
With no host connected, time passes as it does on the wall.
"""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from provebox_hil.virtual.chip import Chip
    from provebox_hil.virtual.server import Server

STATUS_SLICE_NS = 250_000_000
# The firmware may oversleep by this much, as a late CPU would, which makes long passes quick.
STRIDE_NS = 20_000_000
_EDGES_PER_STRIDE = 2000
_DETECTOR_EDGES_PER_SLICE = 16
_SOFT_RESET = 4  # Ctrl-D


class UsbSerial:
    def __init__(self, chip: "Chip", server: "Server") -> None:
        self._chip = chip
        self._server = server
        self._received = b""
        self._run_until_ns = 0
        self._detector_edges_left: int | None = None
        self.stall_ns = 0
        chip.on_reset(self._forget)

    def run_for(self, duration_ns: int, detector_edges: "int | None" = None) -> None:
        self._run_until_ns = self._chip.now_ns + duration_ns
        self._detector_edges_left = detector_edges

    def count_detector_edges(self, level_before: int, times_ns: "list[int]") -> None:
        """Cut a slice short when passes come thick, so that the host can keep up with them."""
        if self._detector_edges_left is not None:
            self._detector_edges_left -= len(times_ns)
            if self._detector_edges_left <= 0:
                self.run_for(0)

    def read(self, count: int) -> bytes:
        data, self._received = self._received[:count], self._received[count:]
        return data

    def write(self, data: bytes) -> None:
        self._server.send(data)

    def wait(self, timeout_ms: int) -> bool:
        """Whether there are bytes to read, as `poll` would say."""
        if self._received or timeout_ms == 0:
            return bool(self._received)
        chip = self._chip
        while chip.now_ns >= self._run_until_ns:
            self._listen()
            if self._received:
                return True
        stall_ns, self.stall_ns = self.stall_ns, 0
        chip.advance(
            stall_ns or max(timeout_ms * 1_000_000, chip.time_until(_EDGES_PER_STRIDE, STRIDE_NS))
        )
        return False

    def prompt(self) -> None:
        """As much of the REPL as a host needs to see: a prompt, until Ctrl-D starts main.py."""
        while _SOFT_RESET not in self._received:
            if self.read(len(self._received)):
                self.write(b"\r\n>>> ")
            try:
                self.wait(1)
            except KeyboardInterrupt:
                self.write(b"\r\n>>> ")
        self._forget()

    def _listen(self) -> None:
        alone = not self._server.connected
        data = self._server.wait(STATUS_SLICE_NS / 1e9 if alone else None)
        if data:
            self.run_for(STATUS_SLICE_NS if b" status " in data else 0, _DETECTOR_EDGES_PER_SLICE)
        elif alone and self._server.timed_out:
            self.run_for(STATUS_SLICE_NS)
        if self._chip.interrupt_byte >= 0 and self._chip.interrupt_byte in data:
            raise KeyboardInterrupt
        self._received = data

    def _forget(self) -> None:
        self._received = b""
