"""The box: its state, and the orders that start, steer and stop work with it."""

from typing import Annotated, Literal

from pydantic import Field

from provebox.console.desk import Desk
from provebox.console.endpoints import get, post
from provebox.console.errors import Conflict
from provebox.console.live.check import Checking
from provebox.console.live.loops import Watching
from provebox.console.live.prove import Proving
from provebox.errors import located
from provebox.evidence import Json
from provebox.loops.watch import Scale
from provebox.quantities import parse_quantity
from provebox.workflows.guided.check import GuidedCheck
from provebox.workflows.guided.prove.main import GuidedProving

Typed = Annotated[str, Field(max_length=2000)]


def state(desk: Desk) -> Json:
    return {**desk.station.view(desk.plots), "saving": desk.save}


def choose_box(desk: Desk, port: str) -> None:
    desk.station.choose(port)


def stop(desk: Desk, kind: Literal["prove", "check", "loops"]) -> None:
    if activity := desk.station.running(kind):
        activity.stop.set()


def start_proving(desk: Desk, name: str, revision: str) -> None:
    evidence = desk.jobs.evidence(desk.jobs.read("prove", name, revision))
    desk.station.begin(Proving(name, GuidedProving(evidence, save=desk.save), desk.outcomes))


def start_check(desk: Desk, name: str, revision: str, resume: bool = True) -> None:
    evidence = desk.jobs.evidence(desk.jobs.read("check", name, revision))
    check = GuidedCheck(evidence, save=desk.save, unfinished="resume" if resume else "file")
    desk.station.begin(Checking(name, check, desk.outcomes))


def order_check(desk: Desk, turn: str, action: str, text: Typed = "", humidity: Typed = "") -> None:
    checking = desk.station.running("check")
    if not isinstance(checking, Checking):
        raise Conflict("no check is under way")
    checking.give(turn, checking.order_named(action, text.strip(), humidity.strip()))


def start_loops(desk: Desk) -> None:
    desk.station.begin(Watching())


def scale_loop(desk: Desk, name: str, low: Typed, high: Typed, square_root: bool) -> None:
    with located("range"):
        ends = (parse_quantity(low), parse_quantity(high)) if low or high else None
        scale = Scale(range=ends, square_root=square_root)
    _watching(desk).rescale(name, scale)


def simulate_loop(desk: Desk, name: str, current_mA: Annotated[float, Field(ge=0, le=24)]) -> None:
    _watching(desk).simulate(name, current_mA)


def _watching(desk: Desk) -> Watching:
    watching = desk.station.running("loops")
    if not isinstance(watching, Watching):
        raise Conflict("the loops are not being read")
    return watching


ROUTES = [
    get("state", state),
    post("box", choose_box),
    post("stop", stop),
    post("prove/start", start_proving),
    post("check/start", start_check),
    post("check/order", order_check),
    post("loops/start", start_loops),
    post("loops/scale", scale_loop),
    post("loops/simulate", simulate_loop),
]
