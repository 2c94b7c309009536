"""Certifies a box against API MPMS 4.6, with one generated pass at each point of a sweep."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from provebox.device import Box, Plan, RawPass, running
from provebox.device.connect import EMULATED, SIMULATED_PORTS, open_box
from provebox.device.errors import ending_of
from provebox.errors import DeviceError, InputError, located
from provebox.evidence import Evidence, Json
from provebox.kinds import Outcome, job_of
from provebox.kinds.certify.live import point_entry, point_of, sweep_entry
from provebox.kinds.certify.result import Point
from provebox.kinds.prove.live.entries import end_entry
from provebox.workflows.filing.drafts import Draft
from provebox.workflows.register.boxes import Done, note_box
from provebox_hil.boxes import open_simulated
from provebox_hil.generator.scenario import Detectors, Meter, Prover, Scenario
from provebox_hil.generator.timeline import Timeline
from provebox_hil.generator_board.driver import open_generator

Sweep = Sequence[tuple[float, float]]  # the meter's frequency in hertz; the pass in seconds
_Points = Generator[tuple[Box, Json], None, None]

# Every point ends in a part of a pulse. The two of 233 Hz and 833 Hz are the standard's examples.
STANDARD_SWEEP: Sweep = (
    (1.7, 12.5),
    (47.3, 0.5),
    (47.3, 10.0),
    (233.0, 1.666667),
    (833.33333, 0.9747),
    (9_973.0, 0.0101),
    (9_973.0, 2.5),
    (99_991.0, 0.0101),
    (99_991.0, 0.25),
)
EMULATED_SWEEP: Sweep = ((833.33333, 0.0303), (9_973.0, 0.0101), (99_991.0, 0.0101))

_LONGEST_DEBOUNCE_S = 0.005
_PULSES_BESIDE_A_PASS = 6
_SPARE_S = 10.0


@dataclass(frozen=True)
class _Setting:
    scenario: Scenario
    plan: Plan


def certify_live(
    evidence: Evidence,
    port: str | None,
    generator: str | None = None,
    sweep: Sweep | None = None,
    *,
    save: bool = True,
    on_point: Callable[[Point], None] | None = None,
) -> Outcome:
    """An abort, or Ctrl-C, still gives the points so far."""
    job_of(evidence)
    simulated = port in SIMULATED_PORTS
    if simulated and generator:
        raise InputError(f"the {port} box brings its own generator; leave out --generator")
    if not (simulated or generator):
        raise InputError(
            "give a table with --readings, or the generator board's port with --generator; "
            "--port virtual needs neither"
        )
    sweep = sweep or (EMULATED_SWEEP if port == EMULATED else STANDARD_SWEEP)
    settings = [_setting(*point) for point in sweep]
    points = _on_bench(port, generator, settings) if generator else _simulated(port, settings)
    draft = None
    try:
        with closing(points):
            for box, entry in points:
                if draft is None:
                    live = replace(
                        evidence, box=box.identity.details, simulated=bool(box.simulated)
                    )
                    draft = Draft.begin(live, save=save)
                    draft.add(sweep_entry(len(settings)))
                draft.add(entry)
                if on_point:
                    on_point(point_of(entry))
    except (DeviceError, KeyboardInterrupt) as error:
        if draft is None:
            raise
        draft.add(end_entry(ending_of(error)))
    assert draft and draft.evidence.box
    outcome = draft.finish()
    if outcome.filing:
        done = Done(evidence.started.date(), outcome.result.verdict, outcome.filing.number)
        note_box(draft.evidence.box, simulated=simulated, certify=done)
    return outcome


def _setting(frequency_hz: float, period_s: float) -> _Setting:
    with located(f"{frequency_hz:g} Hz for {period_s:g} s"):
        if frequency_hz <= 0 or period_s <= 0 or frequency_hz * period_s < 2:
            raise InputError("a pass must hold at least two pulses")
        debounce_s = max(1e-5, min(_LONGEST_DEBOUNCE_S, period_s / 10))
        beside_s = max(4 * debounce_s, _PULSES_BESIDE_A_PASS / frequency_hz)
        scenario = Scenario(
            meter=Meter(frequency_hz),
            prover=Prover(pass_time_s=period_s, run_up_s=beside_s, return_s=beside_s),
            detectors=Detectors(dwell_s=debounce_s),
        )
        plan = Plan(
            passes=1,
            loops=False,
            debounce_s=debounce_s,
            launch_timeout_s=beside_s + _SPARE_S,
            pass_timeout_s=period_s + _SPARE_S,
        )
        return _Setting(scenario, plan)


def _simulated(port: str | None, settings: Sequence[_Setting]) -> _Points:
    for setting in settings:
        timeline = Timeline(setting.scenario)
        with open_simulated(str(port), timeline) as box:
            raw = _one_pass(box, setting.plan, lambda: None)
        frequency_hz = setting.scenario.meter.frequency_hz
        yield box, point_entry(frequency_hz, timeline.passes[0].t2_ns, raw.timed)


def _on_bench(port: str | None, generator: str, settings: Sequence[_Setting]) -> _Points:
    with open_generator(generator) as board, open_box(port) as box:
        for setting in settings:
            period_s, least_s = setting.scenario.prover.pass_time_s, box.identity.shortest_pass_s
            if period_s < least_s:  # the point's entry gives the pass that was played
                setting = _setting(setting.scenario.meter.frequency_hz, least_s + period_s)
            played = board.load(setting.scenario)
            raw = _one_pass(box, setting.plan, board.start)
            yield box, point_entry(played.frequency_hz, played.passes[0].t2_ns, raw.timed)


def _one_pass(box: Box, plan: Plan, start: Callable[[], None]) -> RawPass:
    with running(box, plan, ctrl_c_stops=True) as run:
        start()
        passes = list(run)
    if not passes:
        raise DeviceError("the box timed no pass; check its wires to the generator")
    return passes[0]
