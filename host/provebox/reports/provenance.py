"""What a result was measured with and computed from."""

from collections import defaultdict
from pathlib import PureWindowsPath

from provebox.document import Cell, Fields
from provebox.evidence import Json
from provebox.kinds import Outcome
from provebox.rounding import with_uncertainty

_UNCALIBRATED = "not calibrated"


def box_fields(box: Json) -> Fields:
    """From the box's reply to `identify`. An old record may lack any key."""
    items: list[tuple[str, Cell]] = [
        ("Serial number", box.get("serial")),
        ("Board", box.get("board")),
        ("Firmware", box.get("firmware")),
    ]
    if tick_hz := box.get("tick_hz"):
        items.append(("Timer resolution", f"{1e9 / tick_hz:.4g} ns"))
    items.append(("Timebase", _timebase(box["timebase"]) if "timebase" in box else None))
    return Fields("Measuring box", (*items, *_inputs(box.get("analog") or {})))


def _timebase(entry: Json | None) -> str:
    if not entry:
        return _UNCALIBRATED
    error, expanded = with_uncertainty(entry["ppb"] / 1000, entry.get("expanded_ppb", 0) / 1000)
    figure = f"{error} ppm" if expanded == "0" else f"{error} ± {expanded} ppm"
    return f"{figure}, {entry['date']}" if entry.get("date") else figure


def _inputs(analog: Json) -> list[tuple[str, Cell]]:
    """One line for each set of inputs that were calibrated together."""
    calibrations = analog.get("calibration") or {}
    names: dict[str, list[str]] = defaultdict(list)
    for name in sorted(analog.get("inputs") or ()):
        entry = calibrations.get(name)
        state = f"calibrated {entry['date']}, {entry['reference']}" if entry else _UNCALIBRATED
        names[state].append(name)
    return [(f"Inputs {', '.join(group)}", state) for state, group in names.items()]


def record_fields(outcome: Outcome) -> list[tuple[str, Cell]]:
    evidence = outcome.evidence
    files = (evidence.job_name, evidence.grid.name if evidence.grid else "", *evidence.linked)
    # A Windows path takes either slash, so this drops the folders of a record from any system.
    names = ", ".join(PureWindowsPath(name).name for name in files if name)
    items: list[tuple[str, Cell]] = [
        ("Software", f"provebox {outcome.software}"),
        ("Begun", evidence.started.isoformat(" ", "minutes")),
        ("Files", names or None),
    ]
    if outcome.filing:
        items.append(("Record digest", outcome.filing.digest))
    return items
