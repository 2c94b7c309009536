"""The firmware's end of the link, spoken to in raw bytes."""

import random
from contextlib import closing

import pytest

from provebox.device import Plan
from provebox.device.ports import open_port
from provebox.version import __version__
from provebox_firmware import protocol
from provebox_hil.virtual.rig import VirtualRig
from support.unix_port import require_unix_port


class Terminal:
    def __init__(self, rig, port):
        self.rig, self.port = rig, port
        self.sequence = 100
        self.reader = protocol.FrameReader(protocol.REPLY, protocol.LONGEST_REPLY)

    def send(self, data):
        self.port.write(data)
        self.rig.settle()
        return self.reader.feed(self.port.read(self.port.in_waiting))

    def frame(self, name, fields):
        self.sequence += 1
        return protocol.encode(protocol.REQUEST, self.sequence, name, fields)

    def ask(self, name, fields=None):
        ((_, outcome, reply),) = self.send(self.frame(name, fields or {}))
        return reply if outcome == "ok" else reply["code"]

    def start(self, session, **changes):
        status = self.ask("status")
        plan = Plan("unidirectional").settings() | changes
        return {
            "session": session,
            "boot": status["boot"],
            "after": status["session"],
            "plan": plan,
        }


@pytest.fixture(params=["cpython", "micropython"])
def terminal(request):
    micropython = request.param == "micropython"
    if micropython:
        require_unix_port()
    with VirtualRig(micropython=micropython) as rig, closing(open_port(rig.url)) as port:
        yield Terminal(rig, port)


def test_repeated_frames_start_nothing(terminal):
    hello = terminal.frame("identify", {})
    assert terminal.send(hello)[0][2]["firmware"] == __version__
    starts = []
    for session in ("first", "second"):
        starts.append(terminal.frame("start", terminal.start(session, permitted=0)))
        assert [reply[1] for reply in terminal.send(starts[-1] * 2)] == ["ok", "ok"]
        terminal.ask("stop")
    assert terminal.send(starts[0] + starts[1]) == []
    terminal.send(hello + starts[0] + starts[1])
    status = terminal.ask("status")
    assert (status["session"], status["state"]) == ("second", "aborted")


def test_noise_and_bad_arguments_neither_crash_the_box_nor_move_the_prover(terminal):
    chance = random.Random(6)
    terminal.ask("start", terminal.start("arms the watchdog", permitted=0))
    terminal.ask("stop")
    boot = terminal.ask("status")["boot"]
    junk = [None, True, -1, 2**70, 1.5, "", "x" * 99, [], [[]], {}, {"a": 1}]
    names = ["permit", "stop", "finish", "fetch", "ack", "watch", "timebase", "start", "nonsense"]
    keys = ["session", "index", "passes", "reason", "on", "entry", "plan", "boot", "after"]
    for _ in range(60):
        terminal.send(chance.randbytes(chance.choice((3, 64, 3000))))
        terminal.send(b"\n" + protocol.with_check(b">" + chance.randbytes(9)) + b"\n")
        fields = {key: chance.choice(junk) for key in keys if chance.random() < 0.8}
        assert terminal.ask(chance.choice(names), fields) != "firmware-error"
    terminal.send(b"\n" + protocol.with_check(b">1 echo " + b"[" * 2000) + b"\n")
    for key in Plan().settings():
        start = terminal.start("bad", **{key: chance.choice([None, -1, "x", [], 1.5])})
        assert terminal.ask("start", start) == "bad-request"
    assert terminal.ask("status")["boot"] == boot
    assert terminal.rig.call("truth") == []
