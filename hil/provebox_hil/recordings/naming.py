"""Which of a file's channels is which of the prover's wires."""

import re
from collections.abc import Iterable, Mapping, Sequence

from provebox.errors import InputError, suggestion
from provebox_hil.recordings.source import Channel
from provebox_hil.wires import DETECTOR, DETECTOR1, DETECTOR2, LOOPS, WIRES

_LISTED_NAMES = 12


def parse_wire_names(options: Iterable[str]) -> dict[str, str]:
    """Read options such as `meter=D0`."""
    names: dict[str, str] = {}
    for option in options:
        wire, _, name = (part.strip() for part in option.partition("="))
        if not name:
            raise InputError(f"--wire {option}: write the wire, '=' and the channel, as meter=D0")
        if names.setdefault(wire, name) != name:
            raise InputError(f"--wire {option}: {wire} is already '{names[wire]}'")
    return names


def assign_wires(channels: Sequence[Channel], names: Mapping[str, str]) -> dict[str, str]:
    """Wires by channel key: those that `names` maps, then those that bear their own names."""
    chosen: dict[str, str] = {}
    for wire, name in names.items():
        if wire not in WIRES:
            raise InputError(f"there is no wire '{wire}'; {suggestion(wire, WIRES)}")
        channel = _find(channels, wire, name)
        if channel is None:
            raise InputError(f"no channel is named '{name}'; it has {_listed(channels)}")
        if chosen.setdefault(channel.key, wire) != wire:
            raise InputError(f"'{name}' cannot be both {chosen[channel.key]} and {wire}")
    settled = set(names)
    if DETECTOR in names:
        settled |= {DETECTOR1, DETECTOR2}
    elif settled & {DETECTOR1, DETECTOR2}:
        settled.add(DETECTOR)
    free = [channel for channel in channels if channel.key not in chosen]
    for wire in WIRES:
        channel = None if wire in settled else _find(free, wire, wire)
        if channel and chosen.setdefault(channel.key, wire) != wire:
            raise InputError(f"{chosen[channel.key]} and {wire} are one and the same signal")
    if not chosen:
        raise InputError(
            f"no channel is named meter, detector or loop1; it has {_listed(channels)}. "
            "Say which is which, as in --wire meter=D0"
        )
    _check_detectors(set(chosen.values()))
    return chosen


def _find(channels: Sequence[Channel], wire: str, name: str) -> Channel | None:
    found = [channel for channel in channels if name in (channel.name, _path(channel))]
    if not found:
        ending = "." + _folded(name)
        found = [channel for channel in channels if f".{_folded(_path(channel))}".endswith(ending)]
    if len({channel.key for channel in found}) > 1:
        paths = ", ".join(_path(channel) for channel in found[:_LISTED_NAMES])
        raise InputError(f"'{name}' could be any of {paths}; choose with --wire {wire}=NAME")
    if not found:
        return None
    if wire in LOOPS and found[0].kind != "current":
        raise InputError(f"{wire} must be a real variable, or a column in [mA]; '{name}' is not")
    if wire not in LOOPS and found[0].kind != "logic":
        what = "analogue" if found[0].kind == "current" else found[0].kind
        raise InputError(f"{wire} must be one logic wire, but '{name}' is {what}")
    return found[0]


def _check_detectors(wires: set[str]) -> None:
    pair = sorted(wires & {DETECTOR1, DETECTOR2})
    if pair and DETECTOR in wires:
        raise InputError(f"it has both detector and {pair[0]}; name the ones to use with --wire")
    if len(pair) == 1:
        raise InputError(
            f"it has {pair[0]} but not the other detector; name that with --wire, "
            f"or if this line fires twice a pass, use --wire detector={pair[0]}"
        )


def _path(channel: Channel) -> str:
    return f"{channel.scope}.{channel.name}" if channel.scope else channel.name


def _folded(name: str) -> str:
    return re.sub(r"[\s_-]", "", name).casefold()


def _listed(channels: Sequence[Channel]) -> str:
    names = ", ".join(repr(channel.name[:40]) for channel in channels[:_LISTED_NAMES])
    return (names or "no channels") + (" and more" if len(channels) > _LISTED_NAMES else "")
