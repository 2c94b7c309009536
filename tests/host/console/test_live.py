"""Work with the box, as the server keeps it."""

import json
import signal
import subprocess
import sys
from contextlib import closing
from dataclasses import replace
from functools import partial

import pytest

from provebox.console.live import station
from provebox.device import connect, ports
from provebox.device.link import Patience
from support.console import (
    CHECK,
    LINE,
    PATIENCE_S,
    PROVING,
    TRUE_FACTOR,
    Client,
    box_on_a_cable,
    save_job,
    until,
)


@pytest.fixture(autouse=True)
def jobs(home):
    save_job(home, "prove", "a", PROVING)
    save_job(home, "check", "a", CHECK)


def result_of(console, kind):
    return console.ask("result/report", key=console.ended(kind)["result"], suffix=".json")


def begin_check(console, readings=0, **options):
    assert console.start("check", "a", **options).is_success
    for action in ("confirm", *["read"] * readings):
        console.step(action)
    return console.settled()


def test_the_box_does_one_thing_at_a_time(console, midway):
    console.do("loops/start")
    console.live("loops")
    assert console.start("prove", "a").is_success
    assert not console.ask("state")["loops"]["running"]
    console.live("prove", lambda live: live["runs_done"])
    for refused in (
        console.start("prove", "a"),
        console.start("check", "a"),
        console.post("loops/start"),
        console.post("box", port=""),
    ):
        assert (refused.status_code, "busy with a proving" in refused.text) == (409, True)
    assert console.ask("records")["unfinished"] == []
    midway.set()
    assert result_of(console, "prove")["verdict"] == "pass"


def test_stopping_the_server_stops_the_prover_and_files_the_proving(home, cli):
    save_job(home, "prove", "a", PROVING.replace("[prover]", '[prover]\nlaunch = "level"'))
    endless = replace(LINE, prover=replace(LINE.prover, pulses=300_000, launch="level"))
    with box_on_a_cable(endless) as cable:
        words = ["serve", "--listen", "127.0.0.1:0", "--port", cable.url, "--json"]
        with subprocess.Popen(
            [sys.executable, "-m", "provebox", *words],
            stdout=subprocess.PIPE,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        ) as process:
            try:
                console = Client(json.loads(process.stdout.readline())["url"])
                with closing(console.http):
                    console.start("prove", "a")
                    console.live("prove", lambda live: "measuring" in live["activity"])
                assert cable.rig.call("observe")["outputs"]
                process.send_signal(getattr(signal, "CTRL_BREAK_EVENT", signal.SIGTERM))
                assert process.wait(PATIENCE_S) == 0
            finally:
                process.kill()
        assert not cable.rig.call("observe")["outputs"]
    assert cli("records", "show", "last", "--json").json["reasons"][0]["code"] == "stopped"


def test_after_a_long_break_the_runs_are_kept_and_the_box_works_again(
    cable, serve, midway, monkeypatch
):
    monkeypatch.setattr(
        connect, "Patience", partial(Patience, reply_s=10, reconnect_s=0.1, poll_s=0)
    )
    console = serve(cable.url)
    console.start("prove", "a")
    console.live("prove", lambda live: live["runs_done"])
    cable.plugged = False
    midway.set()
    cut_short = result_of(console, "prove")
    assert (cut_short["reasons"][0]["code"], cut_short["meter_factor"]) == ("link-lost", None)
    cable.plugged = True
    console.start("prove", "a")
    assert result_of(console, "prove")["meter_factor"] == TRUE_FACTOR
    (unfinished,) = console.ask("records")["unfinished"]
    key = console.do("records/recover", name=unfinished["name"])["result"]
    assert len(console.ask("result/report", key=key, suffix=".json")["runs"]) == 1


def test_an_idle_box_is_seen_to_go_and_come(serve, monkeypatch):
    attached = [ports.Port("COM7", "Board", "1", "Raspberry Pi", False)]
    monkeypatch.setattr(ports, "attached_ports", lambda: list(attached))
    monkeypatch.setattr(station, "_LISTING_LIFE_S", -1)
    console = serve(None)
    console.do("box", port="COM7")
    assert console.ask("state")["box"]["state"] == "attached"
    board = attached.pop()
    assert console.ask("state")["box"]["state"] == "absent"
    console.do("box", port="")
    console.start("prove", "a")
    assert "no box is attached" in console.ended("prove")["error"]
    attached.append(board)
    assert console.ask("state")["box"]["state"] == "attached"


def test_an_order_sent_twice_takes_one_reading(console):
    turn = begin_check(console)["turn"]
    sent = [console.post("check/order", turn=turn, action="read").status_code for _ in range(2)]
    live = console.settled()
    late = console.post("check/order", turn=turn, action="read")
    assert [*sent, late.status_code] == [200, 409, 409]
    assert ["error" in point for point in live["points"]] == [True, False, False]


def test_every_reading_beyond_the_limit_is_marked(console, home):
    save_job(home, "check", "a", CHECK.replace("[0, 50, 100]", "[0, 50, 100, 50, 0]"))
    points = begin_check(console, readings=5)["points"]
    # The simulated errors are 0.3, 0.55, 0.65, 0.65 and 0.3 % of span, and the limit 0.5 %.
    assert [point["beyond"] for point in points] == [False, True, True, True, False]


def test_a_check_outlives_its_console(serve):
    begin_check(serve(), readings=2)
    serve.stop_all()
    console = serve()
    assert console.ask("visit", kind="check", origin="job", name="a")["unfinished"]
    console.start("check", "a")
    assert console.settled()["step"]["number"] == 3
    console.do("stop", kind="check")
    assert console.ended("check")["result"] is None
    assert begin_check(console, resume=False)["step"]["number"] == 1
    assert console.ask("records")["table"]["rows"][0][4] == "invalid"


def test_adding_the_technicians_name_does_not_strand_a_stopped_check(console, home):
    begin_check(console, readings=2)
    console.do("stop", kind="check")
    console.ended("check")
    save_job(home, "check", "a", CHECK + '[report]\ntechnician = "A. N."\n')
    (stopped,) = console.ask("visit", kind="check", origin="job", name="a")["unfinished"]
    console.do("carry-on", name=stopped)
    assert console.settled()["step"]["number"] == 3
    console.step("simulate")
    key = console.ended("check")["result"]
    assert "A. N." in console.get("result/report", key=key, suffix=".html").text


def test_a_check_whose_job_has_changed_is_carried_on_with_its_own(console, home):
    begin_check(console, readings=2)
    console.do("stop", kind="check")
    console.ended("check")
    save_job(home, "check", "a", CHECK.replace("0.5 % span", "5 % span"))
    console.do("carry-on", name=console.ask("today")["unfinished"][0]["name"])
    console.step("simulate")
    assert result_of(console, "check")["limit_pct"] == 0.5


def test_readings_are_never_thrown_away(serve):
    console = serve()
    begin_check(console, readings=1)
    console.step("give-up")
    assert result_of(console, "check")["verdict"] == "invalid"
    console = serve(save=False)
    begin_check(console, readings=1)
    console.do("stop", kind="check")
    assert len(result_of(console, "check")["readings"]) == 1


def test_a_check_takes_no_reading_without_its_cable_and_carries_on(cable, serve):
    console = serve(cable.url)
    begin_check(console)
    console.step("simulate")
    assert "only a virtual" in console.settled()["problem"]["message"]
    cable.plugged = False
    until(lambda: console.ask("state")["box"]["state"] == "lost")
    console.step("read", text="500")
    assert "more than 3 %" in console.settled()["problem"]["message"]
    console.step("read")
    live = console.settled()
    assert "nothing was recorded" in live["problem"]["message"]
    assert (live["current"], live["step"]["number"]) == (None, 1)
    cable.plugged = True
    until(lambda: console.ask("state")["box"]["state"] == "connected")
    console.step("read")
    assert float(console.settled()["points"][0]["current"]) == pytest.approx(12, abs=0.003)


def test_a_full_test_asks_for_the_room_and_the_leak(console, home):
    text = CHECK.replace('"field"\npoints = [0, 50, 100]', '"oiml-a"')
    save_job(home, "check", "a", text.replace('tolerance = "0.5 % span"', "accuracy_class = 0.5"))
    begin_check(console)
    console.step("room", text="21 degC", humidity="40")
    while console.settled()["step"]["action"] != "leak":
        console.step("confirm")
    console.step("leak", text="100")
    live = console.settled()
    assert ("Find the leak" in live["problem"]["message"], live["step"]["key"]) == (
        True,
        "leak/load",
    )
    console.step("simulate")
    assert result_of(console, "check")["conditions"]["temperature_degC"] == [20, 21]
