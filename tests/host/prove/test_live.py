"""Live provings, through the firmware on the virtual box."""

from dataclasses import replace
from types import SimpleNamespace

import pytest
from pytest import approx

from provebox.cli.prove_guide import ProvingGuide
from provebox.device.link import Link
from provebox.workflows.box.recovery import recover
from provebox.workflows.filing.drafts import Draft
from provebox.workflows.filing.evaluation import evidence_of
from provebox.workflows.guided.prove.main import GuidedProving
from provebox.workflows.register.templates import template
from provebox_firmware import protocol
from provebox_hil.boxes import open_simulated
from provebox_hil.generator.scenario import (
    Box,
    Detectors,
    Loop,
    Meter,
    MeterB,
    Missed,
    Prover,
    Scenario,
    Spike,
)
from provebox_hil.recordings import write_vcd
from support.provings import FIELD_JOB, LIVE, PLAIN, codes, job_text

# At base conditions nothing is corrected, so the proved factor is the scenario's true one.
TRUE_FACTOR = 1.00173
NOMINAL_PULSES = 500
ON_LOOP = {"input": "loop1", "range": ["0 degF", "120 degF"]}
SHAFT = {"type": "small-volume", "shaft_expansion": "8e-7 /degF"}
METER = Meter(700.0, true_factor=TRUE_FACTOR)


def line(meter=METER, **parts):
    prover = Prover(**{"pulses": NOMINAL_PULSES, **parts.pop("prover", {})})
    return Scenario(meter=meter, prover=prover, **parts)


def live(scenario=None, *, recorded=False, save=False, **changes):
    scenario = scenario or line()
    evidence = evidence_of("prove", job_text(LIVE, **changes), "job.toml")
    with open_simulated(scenario=scenario, free_running=recorded) as box:
        outcome = GuidedProving(evidence, save=save).start(box).run()
        assert not box.status().running
    return outcome.result


def found(findings):
    return [finding.code for finding in findings]


def real_proving():
    """The three runs as edges, with their temperatures and pressures as currents."""
    runs = ((7698.609, 55.6, 9.3), (7697.074, 54.5, 9.5), (7697.373, 54.2, 9.8))
    period_ns, run_ns = 250_000, 2_600_000_000
    changes = []
    for index, (pulses, degF, psig) in enumerate(runs):
        start_ns = index * run_ns + 1
        first_ns = start_ns + 400_061_000
        changes += [(start_ns, "loop1", 4 + 16 * (degF - 40) / 30)]
        changes += [(start_ns, "loop2", 4 + 16 * psig / 30)]
        for wire, hit_ns in (("detector1", first_ns), ("detector2", first_ns + pulses * period_ns)):
            changes += [(round(hit_ns), wire, 0), (round(hit_ns) + 20_000_000, wire, 1)]
    for edge in range(1, 2 * len(runs) * run_ns // period_ns):
        changes.append((edge * period_ns // 2, "meter", edge % 2))
    initial = {"meter": 0, "detector1": 1, "detector2": 1, "loop1": 12.32, "loop2": 8.96}
    return SimpleNamespace(
        wires=tuple(initial),
        initial=initial,
        duration_ns=len(runs) * run_ns,
        changes=lambda: iter(sorted(changes)),
    )


def test_a_real_proving_as_edges_and_currents_gives_the_commercial_factor(cli, write, tmp_path):
    temperature = {"input": "loop1", "range": ["40 degF", "70 degF"]}
    pressure = {"input": "loop2", "range": ["0 psig", "30 psig"]}
    conditions = {
        f"{place}_{name}": source
        for place in ("prover", "meter")
        for name, source in (("temperature", temperature), ("pressure", pressure))
    }
    job = write("job.toml", job_text(**FIELD_JOB, conditions=conditions))
    write_vcd(tmp_path / "real.vcd", real_proving())
    done = cli("prove", job, "--port", "virtual", "--signal", tmp_path / "real.vcd", "--json")
    assert done.status == 0, done.err
    assert [run["meter_factor"] for run in done.json["runs"]] == [1.04224, 1.04242, 1.04237]
    assert (done.json["meter_factor"], done.json["simulated"]) == (1.0423, True)
    assert [text.split(";")[0] for text in done.err.splitlines()] == [
        "run 1: factor 1.04224",
        "run 2: factor 1.04242",
        "run 3: factor 1.04237",
    ]
    budget = done.json["uncertainty"]["budget"]
    assert not any(budget[name]["assumed"] for name in ("loop1", "pulse_spacing"))
    # One transmitter for both: only the steel's 2.88e-5 /degF is left of its error.
    assert budget["prover_temperature"]["sensitivity"] == approx(1.0423 * 2.88e-5, rel=0.02)
    assert cli("records", "verify").status == 0


@pytest.mark.parametrize(
    ("prover", "model", "detectors", "passes"),
    [
        ({}, {}, {}, 3),
        ({"detectors": 1}, {}, {"lines": 1, "bounces": 3}, 3),
        ({"detector_edge": "rising"}, {}, {"edge": "rising"}, 3),
        ({"type": "bidirectional"}, {"type": "bidirectional", "pulses": 250}, {}, 6),
        (
            {"type": "bidirectional", "interlocks": ["end-stops", "seal"]},
            {"type": "bidirectional", "pulses": 250, "valve_starts": "forward"},
            {},
            6,
        ),
        (
            {**SHAFT, "passes_per_run": 2, "detectors": 1},
            {"type": "small-volume"},
            {"lines": 1},
            6,
        ),
        ({**SHAFT, "launch": "level"}, {"type": "small-volume", "launch": "level"}, {}, 3),
    ],
)
def test_each_displacement_prover_finds_the_true_factor(prover, model, detectors, passes):
    shaft = {"shaft_temperature": "60 degF"} if "shaft_expansion" in prover else {}
    scenario = line(prover=model, detectors=Detectors(**detectors))
    result = live(scenario, prover=prover, conditions=shaft, rounding="final")
    assert (result.verdict, len(result.runs), len(result.passes)) == ("pass", 3, passes)
    assert result.mean_factor == approx(TRUE_FACTOR, abs=2e-7)


def test_a_master_meter_and_the_meter_are_each_interpolated():
    master = {"type": "master-meter", "k_factor": "1700 /bbl", "meter_factor": 1.0004}
    pipe = dict.fromkeys(PLAIN["prover"])
    scenario = Scenario(
        meter=Meter(2000.0), meter_b=MeterB(ratio=1.7031), prover=Prover("master-meter")
    )
    result = live(scenario, prover={**pipe, **master, "gate_pulses": 1000}, rounding="final")
    assert result.mean_factor == approx(1.7031 / 1.7 * 1.0004, abs=2e-7)


def test_a_mass_proving_takes_the_density_from_its_loop():
    density = {"input": "loop3", "range": ["600 kg/m3", "1000 kg/m3"]}
    result = live(
        line(loops={"loop3": Loop(12.0)}),
        meter={"k_factor": "10 /kg"},
        prover={"base_volume": "62.5 L"},  # 50 kg at 800 kg/m3
        conditions={"prover_density": density},
    )
    assert result.mean_factor == approx(
        TRUE_FACTOR, abs=3 * result.uncertainty.budget["loop3"].contribution
    )


@pytest.mark.parametrize(
    "name",
    ["prove", "prove-bidirectional", "prove-small-volume", "prove-mass", "prove-master-meter"],
)
def test_each_template_proves_on_a_line_modelled_to_fit_it(cli, write, name):
    text = template(name).replace("runs = 5", "runs = 2")
    done = cli("prove", write("job.toml", text), "--port", "virtual", "--json")
    assert done.status == 0, done.err
    assert done.json["meter_factor"] == approx(1.0012, abs=1.1e-4)  # as the model is documented


def test_a_void_pass_stays_in_the_result_and_the_proving_goes_on():
    scenario = line(replace(METER, dropped_s=(1.4,)), prover={"passes": 4})
    result = live(scenario, recorded=True)
    assert [run.used for run in result.runs] == [True, False, True, True]
    assert result.runs[1].set_aside.startswith("missing-pulses")
    assert result.mean_factor == approx(TRUE_FACTOR, abs=1e-5)


def test_a_spike_is_dropped_and_a_doubtful_hit_voids_its_run():
    second_pass_s = 0.1 + NOMINAL_PULSES / TRUE_FACTOR / 700 + 0.2 + 0.1
    spikes = (Spike(0.096, 1e-7), Spike(second_pass_s - 0.004, 3e-5))
    result = live(line(prover={"passes": 4}, detectors=Detectors(spikes=spikes)), recorded=True)
    assert [run.used for run in result.runs] == [True, False, True, True]
    assert {"detector-spike", "doubtful-hit"} <= set(found(result.warnings))
    assert result.mean_factor == approx(TRUE_FACTOR, abs=1e-5)


def test_runs_that_cannot_repeat_stop_early_and_name_a_cause():
    result = live(line(prover={"scatter": 0.01}), acceptance={"runs": 3, "max_runs": 4})
    assert (result.verdict, result.meter_factor, result.ended) == ("fail", None, "impossible")
    assert len(result.runs) == 3
    assert result.likely_cause.code == "not-in-the-pulses"


def test_a_recording_that_ends_early_gives_too_few_runs():
    result = live(line(prover={"passes": 2}), recorded=True)
    assert (result.verdict, found(result.reasons)) == ("invalid", ["too-few-runs"])
    assert result.exit_status == 1


@pytest.mark.parametrize(
    ("scenario", "changes", "reason", "runs"),
    [
        (line(prover={"fault": "stuck", "fault_launch": 2}), {"prover": {"launch_timeout": "2 s"}},
         "first-detector-timeout", 1),
        (line(detectors=Detectors(missed=(Missed(2, 2),))), {"prover": {"pass_timeout": "2 s"}},
         "second-detector-timeout", 2),
        (line(prover={"fault": "permissive-drops"}), {"prover": {"interlocks": ["permissive"]}},
         "permissive-lost", 0),
        (line(replace(METER, stops_at_s=0.001)), {}, "no-flow", 0),
        (line(loops={"loop1": Loop(2.0)}), {"conditions": {"prover_temperature": ON_LOOP}},
         "loop-fault", 0),
        (line(replace(METER, ramp_to_hz=7000.0, ramp_time_s=30)), {"steadiness": {"wait": "3 s"}},
         "unsteady-flow", 0),
        (line(loops={"loop1": Loop(8.0, 16.0, 20)}),
         {"conditions": {"prover_temperature": ON_LOOP}, "steadiness": {"wait": "3 s"}},
         "unsteady-temperature", 0),
    ],
)  # fmt: skip
def test_an_abort_is_named_and_judges_no_meter(scenario, changes, reason, runs):
    result = live(scenario, **changes)
    assert (result.aborted, result.verdict, result.exit_status) == (reason, "invalid", 3)
    assert (result.meter_factor, len(result.runs)) == (None, runs)


@pytest.mark.parametrize(
    ("scenario", "changes", "fault"),
    [
        (line(replace(METER, ramp_to_hz=1400.0, ramp_time_s=4), prover={"passes": 3}), {},
         "unsteady-flow"),
        (line(loops={"loop1": Loop(10.0, 14.0, 4)}, prover={"passes": 3}),
         {"conditions": {"meter_temperature": ON_LOOP}}, "unsteady-temperature"),
        (line(loops={"loop1": Loop(20.5)}, prover={"passes": 3}),
         {"conditions": {"meter_temperature": ON_LOOP}}, "loop-fault"),
    ],
)  # fmt: skip
def test_a_pass_in_unsteady_or_unknown_conditions_is_void(scenario, changes, fault):
    result = live(scenario, recorded=True, **changes)
    assert [run.set_aside.split(":")[0] for run in result.runs] == [fault] * 3
    assert result.meter_factor is None


def test_detectors_of_the_other_polarity_are_warned_of():
    result = live(line(detectors=Detectors(edge="rising")))
    assert "detector-polarity" in found(result.warnings)


def test_an_uncalibrated_box_says_so_and_counts_for_more():
    def proved(calibrated):
        scenario = line(loops={"loop1": Loop(12.0)}, box=Box(calibrated=calibrated))
        return live(scenario, conditions={"prover_temperature": ON_LOOP})

    good, poor = proved(True), proved(False)
    assert "uncalibrated" in set(found(poor.warnings)) - set(found(good.warnings))
    assert poor.uncertainty.budget["loop1"].standard > 3 * good.uncertainty.budget["loop1"].standard


def test_ctrl_c_stops_the_prover_and_prints_the_runs_so_far(cli, write, monkeypatch, press_ctrl_c):
    pressed = []

    def press_after_two_runs(_watch, snapshot):
        if len(snapshot.standing.runs) == 2 and not pressed:
            pressed.append(True)
            press_ctrl_c()

    monkeypatch.setattr(ProvingGuide, "show", press_after_two_runs)
    done = cli("prove", write("job.toml", job_text(LIVE)), "--port", "virtual", "--json")
    assert (done.status, done.json["aborted"], len(done.json["runs"])) == (3, "stopped", 2)
    assert "aborted, stopped" in done.err


def test_a_launch_that_the_link_lost_is_not_repeated_after_an_abort(monkeypatch):
    proving = GuidedProving(evidence_of("prove", job_text(LIVE), "job.toml"), save=False)
    write, permits = Link._write, []

    def lose_the_permit_as_the_user_aborts(link, frame):
        if protocol.decode(protocol.REQUEST, frame)[1] != "permit":
            return write(link, frame)
        permits.append(frame)
        proving.stop.set()

    monkeypatch.setattr(Link, "_write", lose_the_permit_as_the_user_aborts)
    with open_simulated(scenario=line()) as box:
        box.link.patience = replace(box.link.patience, reply_s=0.5)
        result = proving.start(box).run().result
    assert result.aborted == "stopped"
    assert len(permits) == 1


class Killed(BaseException):
    pass


@pytest.mark.parametrize("fetched_by", ["prove", "recover"])
def test_a_pass_that_a_killed_host_never_stored_joins_its_proving(
    cli, monkeypatch, tmp_path, fetched_by
):
    evidence, add = evidence_of("prove", job_text(LIVE), "job.toml"), Draft.add

    def die_at_the_third_pass(draft, entry):
        if entry.get("index") == 2:
            raise Killed
        add(draft, entry)

    with open_simulated(scenario=line()) as box:
        with monkeypatch.context() as patch, pytest.raises(Killed):
            patch.setattr(Draft, "add", die_at_the_third_pass)
            GuidedProving(evidence).start(box).run()
        if fetched_by == "prove":
            assert len(GuidedProving(evidence).start(box).run().result.runs) == 3
        else:
            assert found(recover(box, tmp_path).warnings) == ["unfinished"]
    (draft,) = Draft.all_unfinished()
    done = cli("records", "recover", draft.name, "--json")
    assert (len(done.json["runs"]), done.json["meter_factor"]) == (3, 1.0017)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"conditions": {"meter_pressure": None}}, "a live proving needs meter_pressure"),
        ({"conditions": {"meter_temperature": "600 degF"}}, "not plausible"),
        ({"meter": {"k_factor": None}}, "meter.k_factor: is missing"),
    ],
)
def test_a_job_that_cannot_be_proved_is_refused_before_anything_moves(cli, write, changes, message):
    done = cli("prove", write("job.toml", job_text(LIVE, **changes)), "--port", "absent")
    assert done.status == 2
    assert "job.toml" in done.err
    assert message in done.err


def test_a_live_report_shows_the_passes(cli, write, tmp_path):
    page = tmp_path / "report.html"
    done = cli("prove", write("job.toml", job_text(LIVE)), "--port", "virtual", "--report", page)
    assert done.status == 0, done.err
    text = page.read_text("utf-8")
    assert all(title in text for title in ("Pulse periods, pass 3", "Pulse quality", "SIMULATED"))


def test_a_live_certification_sweeps_and_is_recorded(cli):
    sweep = ("--frequency", "233 Hz", "--frequency", "9973 Hz", "--period", "0.3031 s")
    done = cli("certify", "--port", "virtual", *sweep, "--json")
    assert done.status == 0, done.err
    pulses = [point["pulses"] for point in done.json["points"]]
    assert pulses == approx([233 * 0.3031, 9973 * 0.3031], rel=2e-7)
    assert codes(done, "reasons") == []
    assert cli("records", "verify").status == 0


def test_a_live_certification_fails_a_pass_too_short_for_the_clock(cli):
    done = cli(
        "certify", "--port", "virtual", "--frequency", "50 kHz", "--period", "0.3 ms", "--json"
    )
    assert (done.status, codes(done, "reasons")) == (1, ["too-few-counts"])
