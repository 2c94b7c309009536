"""The firmware against modelled provers. Expected values are the models' own truth."""

from dataclasses import replace

import pytest

from provebox.device import Aborted, BoxRefused, Plan, running
from provebox_hil.boxes import open_simulated
from provebox_hil.generator.scenario import Detectors, Meter, MeterB, Missed, Prover, Scenario
from support.unix_port import require_unix_port

METER = Meter(frequency_hz=213.7, true_factor=1.0025)
QUICK = Plan(
    passes=4, launch_pulse_s=0.1, settle_s=0.4, homing_s=1, launch_timeout_s=3, valve_travel_s=1
)


def set_up(kind, lines=2, launch="pulse", meter=METER, missed=(), prover=(), **settings):
    scenario = Scenario(
        meter=meter,
        meter_b=MeterB(ratio=1.37) if kind == "master-meter" else None,
        prover=Prover(type=kind, launch=launch, pulses=100.25, **dict(prover)),
        detectors=Detectors(lines=lines, bounces=3, missed=missed),
    )
    return scenario, replace(QUICK, prover=kind, detectors=lines, launch=launch, **settings)


def run_to_end(scenario, plan, **options):
    passes, reason = [], None
    with open_simulated(scenario=scenario, **options) as box:
        try:
            with running(box, plan) as run:
                for raw in run:
                    passes.append(raw)
        except Aborted as abort:
            reason = abort.reason
        observed = box.rig.call("observe")
    assert observed["outputs"] == []
    return passes, reason, observed["mishaps"]


INTERLOCKED = {"use_end_stops": True, "use_seal": True, "use_permissive": True}
NOISY_RETURN = {"return_hits": True}
SOUND = {
    "sphere": set_up("unidirectional"),
    "sphere, ready input": set_up("unidirectional", prover={"return_s": 2}, use_ready=True),
    "four-way": set_up("bidirectional", **INTERLOCKED),
    "four-way, one line, no switches": set_up("bidirectional", 1),
    "four-way, left forward": set_up(
        "bidirectional", 1, prover={"valve_starts": "forward"}, **INTERLOCKED
    ),
    "motor piston, one line": set_up("small-volume", 1, prover=NOISY_RETURN, blank_s=0.22),
    "motor piston, quiet return": set_up("small-volume"),
    "hydraulic piston": set_up("small-volume", 2, "level", use_ready=True),
    "hydraulic piston, one line, slow return": set_up(
        "small-volume", 1, "level", prover={"return_s": 1.2}
    ),
}


@pytest.mark.parametrize("name", SOUND)
def test_each_prover_gives_the_true_pulses(name):
    scenario, plan = SOUND[name]
    passes, reason, mishaps = run_to_end(scenario, plan)
    assert (reason, mishaps) == (None, [])
    assert [raw.pulses for raw in passes] == pytest.approx([100.25 / 1.0025] * 4, abs=2e-5)
    legs = ["forward", "reverse"] if plan.prover == "bidirectional" else ["forward"] * 2
    assert [raw.direction for raw in passes] == legs * 2
    assert all(raw.loops["loop1"]["n"] > 0 for raw in passes)


@pytest.mark.parametrize("name", ["four-way, left forward", "hydraulic piston"])
def test_the_same_under_micropython(name):
    require_unix_port()
    passes, reason, _ = run_to_end(*SOUND[name], micropython=True)
    assert reason is None
    assert [raw.pulses for raw in passes] == pytest.approx([100.0] * 4, abs=2e-5)


def test_a_master_meter_shares_the_gate():
    passes, reason, _ = run_to_end(*set_up("master-meter", gate_pulses=300, passes=2))
    assert (reason, len(passes)) == (None, 2)
    for raw in passes:
        assert raw.nm >= 300
        assert float(raw.timed.master_pulses) / raw.pulses == pytest.approx(1.37, abs=1e-7)


def fault(name, launch=2):
    return {"fault": name, "fault_launch": launch}


# The reason, and then the faults of the passes that come before it.
ABORTS = [
    ("first-detector-timeout", [()], set_up("unidirectional", prover=fault("stuck"))),
    ("not-ready", [()], set_up("unidirectional", prover=fault("never-ready", 1), use_ready=True)),
    ("seal-failure", [()], set_up("bidirectional", prover=fault("seal-leak"), **INTERLOCKED)),
    ("seal-failure", [()], set_up("unidirectional", prover=fault("seal-leak"), use_seal=True)),
    ("valve-timeout", [()], set_up("bidirectional", prover=fault("valve-stalls"), **INTERLOCKED)),
    ("valve-unseated", [], set_up("bidirectional", prover={"valve_time_s": 0.105}, **INTERLOCKED)),
    (
        "permissive-lost",
        [()],
        set_up("small-volume", 2, "level", prover=fault("permissive-drops"), use_permissive=True),
    ),
    (
        "second-detector-timeout",
        [(), ("missed-detector",)],
        set_up("unidirectional", missed=(Missed(2, 2),), use_ready=True),
    ),
    (
        "second-detector-timeout",
        [("missed-detector",)],
        set_up("small-volume", 1, "level", missed=(Missed(1, 2),), pass_timeout_s=2),
    ),
    ("wrong-direction", [("missed-detector",)], set_up("small-volume", prover=NOISY_RETURN)),
    (
        "extra-detector-hit",
        [("extra-detector-hit",)],
        set_up("small-volume", 1, prover=NOISY_RETURN),
    ),
    ("no-flow", [], set_up("unidirectional", meter=Meter(stops_at_s=0))),
    ("gate-timeout", [], set_up("master-meter", pass_timeout_s=1)),
]


@pytest.mark.parametrize(("expected", "faults", "case"), ABORTS, ids=[a[0] for a in ABORTS])
def test_every_abort_is_named_and_leaves_the_outputs_safe(expected, faults, case):
    passes, reason, _ = run_to_end(*case)
    assert (reason, [raw.faults for raw in passes]) == (expected, faults)


def test_flow_that_stops_in_a_pass_voids_it():
    case = set_up("unidirectional", meter=Meter(frequency_hz=20, stops_at_s=4))
    passes, reason, _ = run_to_end(*case)
    assert reason == "no-flow"
    assert [("no-flow" in raw.faults, raw.pulses) for raw in passes] == [(True, None)]


@pytest.fixture
def launched():
    """A box that holds the launch level of a long stroke."""
    scenario, plan = set_up("small-volume", 2, "level", meter=Meter(frequency_hz=3))
    with open_simulated(scenario=scenario) as box, running(box, plan) as run:
        while box.status().state != "measuring":
            pass
        assert box.rig.call("observe")["outputs"] == ["launch"]
        yield box, run


def test_a_silent_host_ends_the_run(launched):
    box, run = launched
    box.rig.run_for(9)
    assert box.rig.call("observe")["outputs"] == ["launch"]
    box.rig.run_for(1.1)
    assert box.rig.call("observe")["outputs"] == []
    with pytest.raises(Aborted, match="host-silent"):
        next(run)


def test_the_watchdog_ends_a_hang(launched):
    box, run = launched
    box.rig.call("hang", seconds=60)
    box.rig.run_for(4.1)
    observed = box.rig.call("observe")
    assert (observed["outputs"], observed["watchdog_bit"]) == ([], True)
    with pytest.raises(Aborted, match="box-reset"):
        next(run)


def test_an_exception_in_the_firmware_ends_the_run(launched):
    box, run = launched
    box.rig.call("raise_error", message="a bug")
    with pytest.raises(Aborted, match=r"firmware-error.*a bug"):
        next(run)
    assert box.rig.call("observe")["outputs"] == []


def test_stop_acts_at_once(launched):
    box, run = launched
    run.stop()
    assert box.rig.call("observe")["outputs"] == []
    with pytest.raises(Aborted, match="stopped"):
        next(run)


def test_a_running_box_refuses_a_second_run_and_flash_writes(launched):
    box, run = launched
    with pytest.raises(BoxRefused, match="busy"), running(box, run.plan):
        pass
    with pytest.raises(BoxRefused, match="busy"):
        box.request("selftest")
    assert box.status().state == "measuring"


def test_nothing_is_launched_until_the_host_allows_it():
    scenario, plan = set_up("unidirectional", passes=2)
    asked = []

    def may_launch(status):
        asked.append((status.passes_done, len(box.rig.call("truth")), status.frequency_hz))
        return len(asked) % 8 == 0

    with open_simulated(scenario=scenario) as box, running(box, plan, may_launch) as run:
        assert len(list(run)) == 2
    assert [seen[:2] for seen in asked] == [(0, 0)] * 8 + [(1, 1)] * 8
    assert asked[-1][2] == pytest.approx(213.7, abs=1e-4)


def test_a_pass_that_the_caller_could_not_store_stays_in_the_box_through_a_reset():
    scenario, plan = set_up("unidirectional")
    with open_simulated(scenario=scenario) as box:
        with pytest.raises(OSError, match="disk"), running(box, plan, lambda _: True) as run:
            next(run)
            unstored = next(run)
            raise OSError("disk full")
        box.wait(0.5)
        box.rig.call("reset")
        box.wait(0.5)
        assert list(box.recover()) == [unstored]
        assert list(box.recover()) == []


def test_full_flash_stops_the_run_but_gives_up_its_pass():
    scenario, plan = set_up("unidirectional")
    with open_simulated(scenario=scenario) as box:
        box.rig.call("flash_fault", full=True)
        with running(box, plan) as run:
            assert next(run).pulses == pytest.approx(100, abs=2e-5)
            with pytest.raises(Aborted, match="flash-fault"):
                next(run)


def test_a_full_journal_stops_the_launches_and_loses_nothing():
    scenario, plan = set_up("unidirectional", passes=None, loops=False, host_silence_s=600)
    with open_simulated(scenario=scenario) as box, running(box, plan) as run:
        box.rig.run_for(75)
        indexes = []
        with pytest.raises(Aborted, match="journal-full"):
            indexes.extend(raw.index for raw in run)
        assert indexes == list(range(64))
        assert len(box.rig.call("truth")) == 64
