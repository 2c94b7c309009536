"""A pytest plugin for a host whose box is emulated: its link waits a hundred times as long."""

import time
from types import SimpleNamespace

import pytest

SLOW_TIME = SimpleNamespace(monotonic=lambda: time.monotonic() / 100, sleep=time.sleep)


@pytest.fixture(scope="session", autouse=True)
def slow_link():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("provebox.device.link.time", SLOW_TIME)
        yield
