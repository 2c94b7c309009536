"""A running console with a client, and a box on a cable that a test can pull."""

import select
import socket
import threading
import time
from base64 import b64encode
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit

import httpx
import pytest

from provebox.cli.device_options import open_any
from provebox.cli.serve import certifier
from provebox.console.desk import Desk
from provebox.console.live import loops, prove
from provebox.console.server import serving
from provebox.device import connect
from provebox.device.link import Patience
from provebox_hil.generator.scenario import Detectors, Loop, Meter, Prover, Scenario
from provebox_hil.virtual.rig import VirtualRig

EXAMPLES = Path(__file__).parents[2] / "examples"
PATIENCE_S = 90  # only a failing test waits this long

# Meter and prover are both at 75 °F and 120 psig, so only the steel counts. By hand:
# CTS = 1 + 15 × 1.86e-5, CPS = 1 + 120 × 7.981 / (30e6 × 0.322), and 400 × CTS × CPS = 400.1513.
TRUE_FACTOR = 0.9974
LINE = Scenario(
    meter=Meter(400.0, true_factor=TRUE_FACTOR),
    prover=Prover(pulses=400.1513, scatter=1e-5, run_up_s=0.3),
    detectors=Detectors(bounces=2),
    loops={"loop1": Loop(12.0)},
)
PROVING = """\
[meter]
tag = "FT-7"
k_factor = "1000 /bbl"

[prover]
base_volume = "0.4 bbl"  # from the water draw
inside_diameter = "7.981 in"
wall_thickness = "0.322 in"
material = "carbon-steel"

[fluid]
commodity = "crude"
base_density = "30 API"

[acceptance]
runs = 3

[steadiness]
hold = "0 s"

[conditions]
prover_temperature = "75 degF"
prover_pressure = "120 psig"
meter_temperature = "75 degF"
meter_pressure = "120 psig"
"""
CHECK = """\
method = "field"
points = [0, 50, 100]

[transmitter]
tag = "PT-7"
range = ["0 kPa", "1000 kPa"]
tolerance = "0.5 % span"

[reference]
uncertainty = { expanded = "0.1 kPa", k = 2 }
"""
# For CHECK. 0.16 mA is 1 % of span, so the worst errors are 0.75 % as found and 0.125 % as left.
FOREIGN_SHEET = """\
Punkt,Vorgabe,Vorher,Nachher
1,0,4.04,4.01
2,500,12.12,12.02
3,1000,20.08,20.01
"""


def until(condition):
    deadline = time.monotonic() + PATIENCE_S
    while not (found := condition()):
        assert time.monotonic() < deadline, "what the test waits for did not happen"
        time.sleep(0.05)
    return found


def upload(name, content):
    data = content if isinstance(content, bytes) else content.encode()
    return {"name": name, "base64": b64encode(data).decode()}


def example(name):
    return upload(name, (EXAMPLES / name).read_bytes())


def save_job(home, kind, name, text):
    path = home / "jobs" / kind / f"{name}.toml"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, "utf-8")
    return path


class Client:
    def __init__(self, url):
        self.url = url
        # Plain HTTP, so there is no need to spend time on loading certificates.
        self.http = httpx.Client(base_url=url, trust_env=False, timeout=PATIENCE_S, verify=False)

    def get(self, path, **query):
        return self.http.get(f"/internal/{path}", params=query)

    def post(self, path, **body):
        return self.http.post(f"/internal/{path}", json=body)

    def ask(self, path, **query):
        return _answer(self.get(path, **query))

    def do(self, path, **body):
        return _answer(self.post(path, **body))

    def start(self, kind, name, **more):
        revision = self.ask("jobs/open", kind=kind, name=name)["revision"]
        return self.post(f"{kind}/start", name=name, revision=revision, **more)

    def live(self, kind, condition=lambda live: True):
        def look():
            work = self.ask("state")[kind]
            assert work["running"], work
            return work["live"] if work["live"] and condition(work["live"]) else None

        return until(look)

    def ended(self, kind):
        return until(lambda: not (work := self.ask("state")[kind])["running"] and work)

    def step(self, action, **given):
        """Give a check an order, as soon as it is free to take one."""
        turn = self.live("check", lambda live: not live["busy"])["turn"]
        self.do("check/order", turn=turn, action=action, **given)

    def settled(self):
        return self.live("check", lambda live: not live["busy"])


def _answer(response):
    assert response.status_code == 200, response.text
    return response.json()


class Cable:
    """Carries bytes between the console and a rig, while it is plugged in."""

    def __init__(self, rig):
        self.rig, self.plugged, self._open = rig, True, True
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"socket://127.0.0.1:{self._listener.getsockname()[1]}"
        self._thread = threading.Thread(target=self._carry, daemon=True)
        self._thread.start()

    def close(self):
        self._open = False
        self._thread.join()
        self._listener.close()

    def _carry(self):
        """The rig's end stays connected, so its time stands still however slow the test is."""
        far_end = urlsplit(self.rig.url)
        with socket.create_connection((far_end.hostname, far_end.port)) as box:
            while self._open:
                if select.select([self._listener], [], [], 0.05)[0]:
                    with self._listener.accept()[0] as host, suppress(OSError):
                        self._relay({host: box, box: host})

    def _relay(self, other_end):
        for end in other_end:
            end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        while self._open and self.plugged:
            for end in select.select(list(other_end), [], [], 0.05)[0]:
                if not (self.plugged and (data := end.recv(65536))):
                    return
                other_end[end].sendall(data)


@contextmanager
def box_on_a_cable(scenario=LINE):
    with VirtualRig(scenario) as rig:
        cable = Cable(rig)
        try:
            yield cable
        finally:
            cable.close()


@pytest.fixture
def cable(monkeypatch):
    """The host is patient with it, so that only a pulled cable breaks the link."""
    patience = partial(Patience, attempts=60, reconnect_s=PATIENCE_S, poll_s=0.01)
    monkeypatch.setattr(connect, "Patience", patience)
    with box_on_a_cable() as made:
        yield made


@pytest.fixture
def serve(monkeypatch):
    """Starts consoles, which do not slow a simulated box down for people to watch."""
    monkeypatch.setattr(prove, "SIMULATED_SPEED", float("inf"))
    monkeypatch.setattr(loops, "SAMPLE_S", 0.2)
    with ExitStack() as stack:

        def start(port="virtual", **options):
            access = stack.enter_context(
                serving(Desk(port, open_any, certifier=certifier, **options), "127.0.0.1:0")
            )
            client = Client(f"http://127.0.0.1:{access.port}/")
            stack.callback(client.http.close)
            return client

        start.stop_all = stack.close
        yield start


@pytest.fixture
def console(serve):
    return serve()


@pytest.fixture
def midway(monkeypatch):
    """Holds a proving after its first run, until this event is set or the proving is stopped."""
    released, show = threading.Event(), prove.Proving.show

    def held(activity, snapshot):
        show(activity, snapshot)
        if snapshot.standing.runs:
            until(lambda: released.is_set() or activity.stop.is_set())

    monkeypatch.setattr(prove.Proving, "show", held)
    return released
