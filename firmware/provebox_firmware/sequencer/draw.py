"""One leg of a water draw: up to a detector, from a standstill or from another detector.

PIO switches the valve. This only checks that it did, and aborts, which shuts it.
"""

from provebox_firmware.sequencer.run import ARMED, MEASURING, Abort

TYPE_CHECKING = False
if TYPE_CHECKING:
    from provebox_firmware.sequencer.run import Run, Step

_LONGEST_DELAY_US = 10  # PIO takes a few cycles
_VERDICT_MS = 250  # beyond the debounce time, for an edge to be read and prove a hit


def draw_leg(run: "Run") -> "Step":
    plan, capture = run.plan, run.capture
    first, last = plan["from_line"], plan["to_line"]
    leaves_the_same_line = plan["detectors"] == 1 and plan["blank_ms"] and not first
    is_high = run.pins.detector_levels()[(first or last) - 1]
    if bool(is_high) == (plan["detector_edge"] == "rising") and not leaves_the_same_line:
        raise Abort("detector-made")
    run.arm()
    if plan["switch"]:
        from provebox_firmware.capture.rp2_valve import set_valve

        set_valve(run.pins, plan)
    hits: list[int] = []
    if first:
        run.state = ARMED
        yield from _hit(run, first, hits, plan["launch_timeout_ms"], "first-detector-timeout")
    run.state = MEASURING
    which = "second" if first or plan["blank_ms"] else "first"  # an approach has no blank
    yield from _hit(run, last, hits, plan["pass_timeout_ms"], which + "-detector-timeout")
    edges = capture.output_edges if plan["switch"] else []
    run.drawn = {"tick_hz": capture.tick_hz, "hits": hits, "edges": edges}


def _hit(run: "Run", line: int, hits: "list[int]", timeout_ms: int, reason: str) -> "Step":
    """Wait for the line's hit, and for the valve's edge that it brings."""
    plan, capture = run.plan, run.capture
    is_last = bool(hits) or not plan["from_line"]
    blank_ticks = plan["blank_ms"] * (capture.tick_hz // 1000) if is_last else 0
    blank_end = (hits[0] if hits else 0) + blank_ticks
    wanted, count = len(hits) + 1, 2 if is_last else 1
    edges = capture.output_edges if plan["switch"] else None
    deadline_ms = run.now_ms + timeout_ms
    while len(hits) < wanted or (edges is not None and len(edges) < count):
        for event in run.events:
            if event[0] == "pass":
                continue
            time = capture.hit_time(event[1])
            if time < blank_end and (plan["detectors"] == 1 or event[1] != line):
                continue  # the displacer chatters as it leaves the first detector
            if event[1] != line or time < blank_end or len(hits) == wanted:
                raise Abort("hit-out-of-order")
            hits.append(time)
            deadline_ms, reason = run.now_ms + _VERDICT_MS, "valve-late"
        run.events.clear()
        if not capture.armed:
            raise Abort("overrun")
        if edges and len(edges) >= count and len(hits) < wanted and reason != "false-hit":
            deadline_ms = run.now_ms + plan["debounce_us"] // 1000 + _VERDICT_MS
            reason = "false-hit"
        if run.now_ms >= deadline_ms:
            raise Abort(reason)
        yield
    if edges:
        delay_us = (edges[count - 1] - hits[-1]) * 1_000_000 // capture.tick_hz
        if not 0 <= delay_us <= _LONGEST_DELAY_US:
            raise Abort("false-hit" if delay_us < 0 else "valve-late")
