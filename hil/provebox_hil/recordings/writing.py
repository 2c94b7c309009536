"""Write a signal as a VCD file that PulseView and GTKWave open."""

from pathlib import Path

from provebox.errors import StorageError
from provebox_hil.signal import Signal
from provebox_hil.wires import LOOPS


def write_vcd(path: Path, signal: Signal) -> None:
    """A file that is already at `path` stays as it is until the new one is whole."""
    from vcd import VCDWriter

    partial = path.parent / f"{path.name}.part"
    try:
        with partial.open("w", encoding="ascii", newline="\n") as file:
            writer = VCDWriter(file, timescale="1 ns", date="", check_values=False)
            variables = {
                wire: writer.register_var(
                    "prover",
                    wire,
                    "real" if wire in LOOPS else "wire",
                    size=64 if wire in LOOPS else 1,
                    init=signal.initial[wire],
                )
                for wire in signal.wires
            }
            for time_ns, wire, value in signal.changes():
                writer.change(variables[wire], time_ns, value)
            writer.close(signal.duration_ns)
        partial.replace(path)
    except OSError as error:
        raise StorageError(f"{path}: cannot write it ({error.strerror})") from None
    finally:
        if partial.is_file():
            partial.unlink()
