"""What a user should know of the edges that a pass's hits were timed from."""

from collections.abc import Iterator

from provebox.proving.pulses.timed_pass import HIT_TOLERANCE, TimedPass
from provebox.results import Finding

_FLASH = "update the box with 'provebox device flash'"


def hit_warnings(timed: TimedPass) -> Iterator[Finding]:
    line, _, ticks = max(timed.bounce, key=lambda hit: hit.ticks, default=(0, 0, 0))
    # A wide spike passes for bounce, so bounce is held to the same share of the pass.
    if timed.t2 and ticks > HIT_TOLERANCE * timed.t2:
        yield Finding(
            "detector-bounce",
            f"detector {line} bounced for {_ms(timed, ticks)}, {100 * ticks / timed.t2:.2g} % of "
            "the pass; if its first edge was noise, the count is out by as much. Check the switch",
        )
    if not timed.valid:
        return
    for line, _, ticks in timed.hits or ():
        if ticks:
            yield Finding(
                "detector-spike",
                f"a spike on detector {line}, {_ms(timed, ticks)} before it closed, was not "
                "counted; check the cable's screen and earth",
            )
    if message := _unchecked(timed):
        yield Finding("hits-unchecked", message)


def _unchecked(timed: TimedPass) -> str | None:
    """Doubt on a box that judges its hits voids the pass, so this is about the others."""
    doubt = timed.hit_doubt
    if doubt is None and timed.meter.statistics is None:
        return (
            "firmware 0.1.0 times a hit from any spike within the debounce time before it, and on "
            f"this board shows no sign of that; {_FLASH}"
        )
    if doubt is None or doubt <= HIT_TOLERANCE:
        return None
    effect = f"so the count may be out by up to {float(100 * doubt):.2g} %"
    if timed.hits is None:
        return f"firmware 0.1.0 takes a spike before a closure for bounce, {effect}; {_FLASH}"
    return (
        f"this board cannot tell whether a hit began with bounce or with a spike, {effect}; "
        "check the detectors and their cables, or use a Pico"
    )


def _ms(timed: TimedPass, ticks: int) -> str:
    return f"{1000 * float(timed.seconds(ticks)):.3g} ms"
