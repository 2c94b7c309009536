"""Time and peak memory of reading a recording, at one and at ten million edges."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from provebox_hil.recordings import read_recording

HEADER = """$timescale 1 ns $end
$var wire 1 m meter $end
$var wire 1 d detector $end
$enddefinitions $end
#0
0m
1d
"""


def write(path: Path, edges: int) -> None:
    """A 100 kHz meter."""
    with path.open("w", encoding="ascii") as file:
        if path.suffix == ".vcd":
            file.write(HEADER)
            file.writelines(f"#{5000 * n}\n{n % 2}m\n" for n in range(1, edges + 1))
        else:
            file.write("Time [s],meter,detector\n")
            file.writelines(f"{5e-6 * n:.9f},{n % 2},1\n" for n in range(edges + 1))


def count_edges(reader: str, path: Path) -> int:
    if reader == "provebox":  # reads the file twice: to check it, then to play it
        return sum(1 for _ in read_recording(path).changes())
    from vcd.reader import TokenKind, tokenize

    with path.open("rb") as file:
        return sum(token.kind is TokenKind.CHANGE_SCALAR for token in tokenize(file)) - 2


def peak_megabytes() -> str:
    try:
        import resource
    except ImportError:
        return "(not measured on this OS)"
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return f"{peak / (1e6 if sys.platform == 'darwin' else 1e3):.0f} MB"


def measure(reader: str, path: Path) -> None:
    began_s = time.process_time()
    edges = count_edges(reader, path)
    seconds = time.process_time() - began_s
    print(
        f"{reader:9}{path.suffix:5}{edges:>11,} edges {path.stat().st_size / 1e6:4.0f} MB file "
        f"{seconds:6.1f} s CPU, peak {peak_megabytes()}"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        for name, edges, readers in (
            ("a.vcd", 1_000_000, ("provebox", "pyvcd")),
            ("a.csv", 1_000_000, ("provebox",)),
            ("a.vcd", 10_000_000, ("provebox",)),
        ):
            write(Path(folder, name), edges)
            for reader in readers:  # each in a process of its own, for its own peak
                subprocess.run([sys.executable, __file__, reader, Path(folder, name)], check=True)


if __name__ == "__main__":
    if sys.argv[1:]:
        measure(sys.argv[1], Path(sys.argv[2]))
    else:
        main()
