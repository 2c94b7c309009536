"""A guided water draw: typed at a terminal, and on the virtual stand, whose volume is known."""

import time
from dataclasses import replace
from pathlib import Path

import pytest

from provebox.errors import InputError
from provebox.workflows.guided.engine import BrokenOff, Doubted
from provebox_hil.boxes import open_simulated
from provebox_hil.generator.scenario import Box, Draw, Scenario
from support.draws import (
    BY_THE_BOX,
    DRAW,
    WEIGHED,
    advance,
    balance_on,
    emulated_scale,
    guided,
    type_at_terminal,
)
from support.provings import codes, job_text

EXAMPLES = Path(__file__).parents[3] / "examples"
PREPARED = ("", "40", "38", "")  # vent, the leak test's two readings, wet


def a_run(scale_mL, flow="", measure="15"):
    """Ready, approach, empty, the prover's two readings, start, stop, and the fill's three."""
    return ("", "", "", "15", "0", "", "", str(scale_mL), measure, str(flow))


THREE_RUNS = (*a_run(10, 40), *a_run(12, 25), *a_run(11, 40))


@pytest.fixture
def typed(cli, write, monkeypatch):
    def run(*lines, flags=(), **changes):
        type_at_terminal(monkeypatch, *lines)
        return cli("waterdraw", write("draw.toml", job_text(DRAW, **changes)), "--json", *flags)

    return run


def drawn(scenario=None, **changes):
    draw = guided(**changes)
    with open_simulated(scenario=scenario, work=draw) as box:
        return draw.start(box).run().result


def miss(result):
    """In expanded uncertainties."""
    return abs(result.base_volume - result.true_volume) / result.uncertainty.expanded


def test_with_no_box_everything_is_typed(typed, cli):
    done = typed(*PREPARED, *THREE_RUNS, "")
    assert (done.status, done.json["simulated"], codes(done)) == (0, False, [])
    assert done.json["base_volume"] == pytest.approx(20.011)
    assert done.json["leak_test"]["drop_pct"] == pytest.approx(5)
    assert "This run needs at most 29.8 L/min, or at least 50.2." in done.err
    assert cli("records", "verify").status == 0


def test_a_draw_is_resumed_where_it_stopped(typed):
    assert typed(*PREPARED, *THREE_RUNS[:14], "q").status == 3
    done = typed(*THREE_RUNS[13:], "")
    assert (done.json["base_volume"], codes(done)) == (pytest.approx(20.011), ["interrupted"])


def test_slips_are_refused_or_questioned_and_nothing_wrong_is_kept(typed):
    first = (
        *a_run("1o")[:-2],
        "15",
        "40",
        "10 kg",
        "15",
        "40",
        "10",
        "51",
        "40",
        "10",
        "25",
        "40",
        "",
        "10",
        "15",
        "40",
    )
    second = (*a_run(120, 25), "", "12", "15", "25")
    done = typed(*PREPARED, *first, *second, *a_run(11, 40), "")
    assert (done.json["base_volume"], codes(done)) == (pytest.approx(20.011), [])
    for said in ("10 kg is not in", "outside the", "but the prover at 15 degC", "+0.550 % from"):
        assert said in done.err


def test_whole_litres_typed_with_no_unit_do_not_pass_for_millilitres(typed):
    lines = (
        *a_run("20.010", 40),
        "",
        "20.010 L",
        "15",
        "40",
        *a_run("20.012", 25),
        *a_run("20.011", 40),
    )
    done = typed(*PREPARED, *lines, "")
    assert "taken as 20.01 mL above its zero" in done.err
    assert done.json["base_volume"] == pytest.approx(20.011)


def test_a_retyped_reading_keeps_its_old_value_in_sight(typed):
    done = typed(*PREPARED, *a_run(14, 40), "r", "10", "", "", *THREE_RUNS[10:], "")
    assert done.json["base_volume"] == pytest.approx(20.011)
    assert "scale reading 14 mL became 10 mL" in done.json["warnings"][0]["message"]


def test_a_run_is_set_aside_and_another_is_asked_for(typed):
    lines = (
        *PREPARED,
        *a_run(9, 40)[:6],
        "aside spilled",
        *THREE_RUNS,
        "note windy",
        "more",
        *a_run(11, 40),
        "",
    )
    done = typed(*lines)
    assert [(run["run"], run["used"]) for run in done.json["runs"]] == [
        ("1", False),
        *((n, True) for n in "2345"),
    ]
    assert (done.json["runs"][0]["set_aside"], done.json["notes"]) == (
        "spilled",
        ["After run 4: windy"],
    )


def test_a_failed_leak_test_cannot_be_skipped_but_an_unmade_one_can(typed):
    done = typed("", "40", "20", "skip in a hurry", *PREPARED[1:], *THREE_RUNS, "")
    assert (done.status, codes(done)) == (0, [])
    assert "fell by 50 %" in done.err
    assert "cannot be skipped" in done.err
    done = typed("", "skip no gauge", "", *THREE_RUNS, "")
    assert (done.status, codes(done)) == (0, ["leak-test-skipped"])


def test_runs_at_one_flow_rate_are_not_enough(typed):
    done = typed(*PREPARED, *a_run(10, 40) * 3, "end")
    assert (done.json["verdict"], codes(done, "reasons")) == ("invalid", ["flow-change"])


def test_a_typed_reading_is_amended(typed, cli):
    typed(*PREPARED, *THREE_RUNS, "")
    listed = cli("records", "typed", "last").out
    key = next(line.split()[0] for line in listed.splitlines() if "12 mL" in line)
    assert cli("records", "amend", "last", "--reason", "x", "--set", f"{key}=12 kg").status == 2
    done = cli("records", "amend", "last", "--reason", "misread", "--set", f"{key}=9 mL", "--json")
    assert done.json["base_volume"] == pytest.approx(20.010)


def test_a_note_does_not_start_the_drain_timer_afresh():
    now = [0.0]
    draw = guided(prover={"type": "tank"}, measure=[DRAW["measure"][0] | {"drain_time": "45 s"}])
    draw._clock = lambda: now[0]
    draw.start(None)
    while draw.step.action != "wait":
        draw.confirm()
    now[0] += 40
    draw.note("a slow drain")
    with pytest.raises(InputError, match="5 s still to run"):
        draw.confirm()


@pytest.mark.parametrize("name", ["waterdraw", "waterdraw-gravimetric"])
def test_each_example_runs_by_itself_and_finds_the_true_volume(cli, name):
    done = cli("waterdraw", EXAMPLES / f"{name}.toml", "--port", "virtual", "--json")
    result = done.json
    assert (done.status, result["simulated"]) == (0, True)
    assert abs(result["base_volume"] - result["true_volume"]) < result["uncertainty"]["expanded"]
    assert {"valve_delay", "valve_difference", "output_delay"} <= set(
        result["uncertainty"]["budget"]
    )
    assert all(0 <= ns <= 32 for run in result["runs"] for ns in run["output_delays_ns"])
    assert cli("records", "verify").status == 0


TWO = [
    {**DRAW["measure"][0], "name": "A"},
    {**DRAW["measure"][0], "name": "B", "scale_factor": "10 mL/mm"},
]
READ = {"measure_temperature": {"input": "loop2", "range": ["0 degC", "50 degC"]}}


@pytest.mark.parametrize(
    "changes",
    [
        {"live": {"valve": "diverter", "least_time": "5 s"}},
        {"prover": {"type": "bidirectional"}, "live": BY_THE_BOX, "conditions": READ},
        {"measure": TWO, "live": {"fills": "A; B; A", "detector_edge": "rising", **BY_THE_BOX}},
        {**WEIGHED, "live": {"weighings": 2}, "base_temperature": "60 degF"},
        {"prover": {"type": "tank"}},
    ],
    ids=["watching", "both ways", "a measure twice", "weighed twice", "tank"],
)
def test_each_kind_of_draw_finds_the_true_volume(changes):
    result = drawn(**changes)
    assert (result.verdict, miss(result) < 1) == ("pass", True)


def test_a_known_difference_of_the_diverter_is_corrected():
    """40 ms of a pass of 12 s is 0.3 %."""
    live = {"valve": "diverter", "least_time": "4 s", "max_runs": 3, **BY_THE_BOX}
    stand = Scenario(draw=Draw(valve_difference_s=0.04))
    assert drawn(stand, live=live).verdict == "fail"
    result = drawn(stand, live=live | {"valve_difference": "40 ms"})
    assert result.base_volume == pytest.approx(result.true_volume, rel=1.2e-4)


def test_an_esp32_only_watches_and_says_so():
    result = drawn(Scenario(box=Box(board="esp32")), live=BY_THE_BOX)
    assert (result.verdict, result.valve) == ("pass", "solenoid, switched by the prover or by hand")
    assert "valve-not-switched" in [warning.code for warning in result.warnings]


def test_a_box_with_released_firmware_reads_its_loops_and_is_told_to_be_flashed():
    draw = guided(live=BY_THE_BOX, conditions=READ)
    with open_simulated(work=draw) as box:
        box.identity = replace(box.identity, capabilities=frozenset({"loops", "outputs"}))
        draw.start(box)
        assert "flashed" in draw.notices[0].message
        assert not any(step.action == "watch" for step in draw.steps)


@pytest.mark.parametrize("leak, verdict", [(1.5e-4, "pass"), (-1.5e-4, "pass"), (1e-3, "fail")])
def test_a_leak_that_matters_is_named_whether_or_not_the_runs_repeat(leak, verdict):
    result = drawn(Scenario(draw=Draw(leak=leak)), live={"max_runs": 4, **BY_THE_BOX})
    said = next(each.message for each in result.warnings if each.code == "leak")
    assert result.verdict == verdict
    assert ("past the displacer" if leak > 0 else "from a valve") in said


def test_the_95_percent_interval_holds_the_truth_in_300_draws():
    """Each has instruments of its own. The box switches the valve, through the firmware."""
    held = leaks = 0
    live = {"least_time": "0.15 s", **BY_THE_BOX}
    with open_simulated(work=guided(live=live)) as box:
        for seed in range(300):
            box.surroundings.scenario = replace(box.surroundings.scenario, seed=seed)
            draw = guided(live=live, coverage="95 %", **(WEIGHED if seed % 2 else {}))
            result = draw.start(box).run().result
            held += miss(result) <= 1
            leaks += any(each.code == "leak" for each in result.warnings)
    print(f"{held} of 300 held the truth, and {leaks} were warned of a leak")
    assert 276 <= held <= 297
    assert leaks <= 15


def test_a_fault_voids_its_run_and_the_draw_goes_on():
    draw = guided(live={"least_time": "1 s", **BY_THE_BOX})
    with open_simulated(work=draw) as box:
        advance(draw.start(box), "stop")
        box.rig.call("reset", after_s=0.2)
        with pytest.raises(BrokenOff):
            draw.watch()
        assert "Shut the main valve" in draw.notices[-1].message
        result = draw.run().result
    assert [run.used for run in result.runs] == [False, True, True, True]
    assert (result.runs[0].set_aside.partition(":")[0], miss(result) < 1) == ("box-reset", True)


@pytest.mark.parametrize("leave", ["pause", "crash", "aside"])
def test_leaving_a_pass_shuts_the_valve_and_that_run_never_counts(leave):
    live = {"least_time": "2 s", **BY_THE_BOX}
    draw = guided(save=True, live=live)
    with open_simulated(work=draw) as box:
        advance(draw.start(box), "stop")
        assert "draw_valve" in box.rig.call("observe")["outputs"]
        if leave == "crash":
            box.rig.run_for(11)
        elif leave == "aside":
            draw.set_aside("a hose came off")
        else:
            draw.pause()
            draw.run()
        assert box.rig.call("observe")["outputs"] == []
        result = guided(save=True, unfinished="carry-on", live=live).start(box).run().result
    assert [run.used for run in result.runs] == [False, True, True, True]


def test_the_box_hears_from_the_host_while_a_measure_is_being_typed(monkeypatch, cli, write):
    """The pass ends while the first measure's reading is still awaited."""
    works = []

    class Slow:
        def readline(self):
            work = works[0]
            for _ in range(2000 if work.step.key.endswith("fill/1") else 0):
                if not work.is_under_way:
                    return "q\n"
                time.sleep(0.01)
            return "\n"

    monkeypatch.setattr("provebox.cli.sheet_guide.question_slips", lambda *_, **__: None)
    monkeypatch.setattr(
        "provebox.cli.sheet_guide.SheetGuide._tell_standing",
        lambda guide: works.append(guide._work),
    )
    monkeypatch.setattr("sys.stdin", Slow())
    job = write("draw.toml", job_text(DRAW, measure=TWO, live=BY_THE_BOX))
    assert cli("waterdraw", job, "--port", "virtual", "--guided").status == 3
    assert (list(works[0].sheet.timed)[-1], works[0].sheet.void) == ("run/1/pass/stop", {})


def test_a_balance_gives_the_weights_and_a_full_vessel_shuts_the_valve(monkeypatch):
    monkeypatch.setattr("provebox.instruments.balance.PAUSE_S", 0)
    weighing = WEIGHED["weighing"] | {"capacity": "80 kg"}
    draw = guided(measure=None, weighing=weighing, live={"least_time": "1 s", **BY_THE_BOX})
    state, port = emulated_scale(100)
    draw.balance = balance_on(port)
    with open_simulated(work=draw) as box:
        draw.start(box)
        for name, load_kg in (("tare/1", 12.5), ("fill/1", 72.4321), ("tare/1", 12.6)):
            advance(draw, name)
            state.set_weight(load_kg)
            draw.enter({})
        fill = draw.so_far().runs[0].fills[0]
        assert (fill.readings["weight"], draw.sheet.read_by["tare"]) == ("59.9321 kg", "balance")
        advance(draw, "stop")
        state.set_weight(77, stable=False)
        with pytest.raises(BrokenOff):
            draw.watch()
        assert (draw.sheet.void[2].code, box.rig.call("observe")["outputs"]) == ("vessel-full", [])


def test_an_open_loop_is_named_and_its_reading_can_be_typed():
    draw = guided(conditions=READ)
    with open_simulated(work=draw) as box:
        advance(draw.start(box), "fill/1")
        shown = draw.simulated_readings(draw.step)
        box.surroundings.apply("loop2", 0, "mA")
        with pytest.raises(InputError, match=r"loop2 is open.*or type the measure temperature"):
            draw.enter(shown)
        with pytest.raises(Doubted):
            draw.enter(shown | {"measure_temperature": "29.7"})
        draw.enter(shown | {"measure_temperature": "19.7"})
        assert draw.sheet.read_by["measure_temperature"] == "typed"


@pytest.mark.parametrize(
    "changes, said",
    [
        ({"live": {"fills": ["M2O"]}}, "did you mean 'M20'"),
        ({"live": {"valve_delay": "20 s"}}, "not plausible"),
        ({"live": {"weighings": 2}}, "list the measures"),
        ({"conditions": {"prover_temperature": "20 degC"}}, "name the box's input"),
        ({"conditions": READ | {"prover_temperature": READ["measure_temperature"]}}, "already"),
        ({"conditions": {"prover_pressure": {"input": "pt100"}}}, "reads a temperature"),
    ],
)
def test_a_slip_in_the_set_up_is_refused(typed, changes, said):
    done = typed(**changes)
    assert (done.status, said in done.err) == (2, True), done.err
