"""What was last known of each box, and when it was looked after."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from threading import Lock

from pydantic import TypeAdapter

from provebox.errors import StorageError
from provebox.evidence import Json
from provebox.storage import home_folder, load_settings, save_settings

FORMAT_VERSION = 1

_CHANGING = Lock()


@dataclass(frozen=True)
class Done:
    day: date
    verdict: str | None = None
    record: str | None = None


@dataclass(frozen=True)
class KnownBox:
    """`calibrated` has each input and the timebase. `done` has flash, selftest and certify."""

    serial: str
    simulated: bool
    board: str
    firmware: str
    seen: date
    calibrated: dict[str, date | None]
    done: dict[str, Done] = field(default_factory=dict)


_STORED = TypeAdapter(list[KnownBox])


def _path() -> Path:
    return home_folder() / "boxes.json"


def known_boxes() -> list[KnownBox]:
    """The one that was seen last comes first."""
    remedy = "delete it; the calibration is in the box itself"
    read = load_settings(
        _path(), FORMAT_VERSION, lambda s: _STORED.validate_python(s["boxes"]), remedy
    )
    return read or []


def note_box(details: Json, *, simulated: bool, **done: Done) -> None:
    """`details` is its reply to `identify`. A note that cannot be kept must not spoil the work."""
    analog = details.get("analog") or {}
    entries = {name: analog["calibration"].get(name) for name in sorted(analog.get("inputs", ()))}
    entries["timebase"] = details.get("timebase")
    with suppress(StorageError, ValueError, KeyError), _CHANGING:
        dates = {name: date.fromisoformat(e["date"]) if e else None for name, e in entries.items()}
        box = KnownBox(
            details["serial"], simulated, details["board"], details["firmware"], date.today(), dates
        )
        known = known_boxes()
        before = next((each.done for each in known if each.serial == box.serial), {})
        boxes = [replace(box, done=before | done), *(b for b in known if b.serial != box.serial)]
        save_settings(_path(), FORMAT_VERSION, {"boxes": _STORED.dump_python(boxes, mode="json")})
