import gc
import json
import signal
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from provebox.cli.main import main

pytest.register_assert_rewrite("support.hil_scenarios")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_collection_finish():
    """The collector would otherwise walk every library and test again and again."""
    gc.freeze()
    gc.set_threshold(50_000)


@dataclass
class Done:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture(autouse=True)
def home(tmp_path, monkeypatch):
    """No test touches the user's own records."""
    folder = tmp_path / "home"
    monkeypatch.setenv("PROVEBOX_HOME", str(folder))
    return folder


@pytest.fixture
def cli(capsys):
    def run(*words):
        capsys.readouterr()
        status = main([str(word) for word in words])
        return Done(status, *capsys.readouterr())

    return run


@pytest.fixture
def press_ctrl_c():
    """A shell starts a background job with Ctrl-C ignored, so the usual handler is put back."""
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, inherited)


@pytest.fixture
def write(tmp_path):
    def write_file(name, content):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write_file
