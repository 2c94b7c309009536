"""Recordings of a prover's wires: VCD files and Saleae CSV exports, streamed."""

from provebox_hil.recordings.naming import parse_wire_names
from provebox_hil.recordings.recording import Recording, read_recording
from provebox_hil.recordings.vcd import write_vcd

__all__ = ["Recording", "parse_wire_names", "read_recording", "write_vcd"]
