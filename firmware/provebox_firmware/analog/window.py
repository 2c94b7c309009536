"""Integer sums of each input's conversions over a stretch of time."""

from time import ticks_diff

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Tally:
    """One input's share of a window. Sums are taken about the first code, to stay small."""

    def __init__(self, before: "int | str | None") -> None:
        self.before = before  # the last code or fault from before the window
        self.count = 0
        self.done = False
        self.result: dict[str, Any] = {}

    def add(self, code: int) -> None:
        result = self.result
        if not self.count:
            result.update({"first": code, "sum": 0, "squares": 0, "min": code, "max": code})
        self.count += 1
        deviation = code - result["first"]
        result["n"] = self.count
        result["sum"] += deviation
        result["squares"] += deviation * deviation
        result["min"] = min(result["min"], code)
        result["max"] = max(result["max"], code)
        result["last"] = code

    def fail(self, fault: str) -> None:
        self.result = {"fault": fault}
        self.done = True

    def bracket(self, after: "int | str") -> None:
        """No conversion fitted inside: stand in those on either side, and say so."""
        for outcome in (self.before, after):
            if isinstance(outcome, str):
                self.fail(outcome)
                return
            if outcome is not None:
                self.add(outcome)
        self.result["bracketed"] = 1
        self.done = True


class Window:
    """Takes the conversions that lie wholly between its start and its end, or the first `count`."""

    def __init__(self, start_ms: int, latest: "dict[str, int | str | None]", count: int = 0):
        self.end_ms: int | None = None
        self._start_ms = start_ms
        self._count = count
        self._tallies = {name: Tally(latest[name]) for name in latest}

    def offer(self, name: str, start_ms: int, end_ms: int, outcome: "int | str") -> None:
        tally = self._tallies[name]
        if tally.done:
            return
        starts_before = ticks_diff(start_ms, self._start_ms) < 0
        ends_before = ticks_diff(end_ms, self._start_ms) <= 0
        starts_after = self.end_ms is not None and ticks_diff(start_ms, self.end_ms) >= 0
        ends_after = self.end_ms is not None and ticks_diff(end_ms, self.end_ms) > 0
        if isinstance(outcome, str) and not (ends_before or starts_after):
            tally.fail(outcome)
        elif starts_before:
            tally.before = outcome
        elif not ends_after and isinstance(outcome, int):
            tally.add(outcome)
            tally.done = tally.count == self._count
        elif ends_after and tally.count:
            tally.done = True
        elif ends_after:
            tally.bracket(outcome)

    def result(self) -> "dict[str, dict[str, Any]] | None":
        """Each input's tally, or None while one still waits for a conversion."""
        if not all(tally.done for tally in self._tallies.values()):
            return None
        return {name: tally.result for name, tally in self._tallies.items()}
