"""The pytest plugin: `--rig`, `--bench` and the `rig` fixture.

pytest loads it in every project that has provebox installed, so it imports nothing until a
test asks for the rig.
"""

from collections.abc import Generator, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from provebox_hil.rigs import Rig

_RIGS = ("virtual", "emulated", "bench")
_BROKEN = pytest.StashKey[str]()


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("provebox")
    group.addoption("--rig", choices=_RIGS, default="virtual", help="where the `rig` fixture runs")
    group.addoption("--bench", default="bench.toml", help="the bench file, for --rig bench")


@pytest.fixture(scope="session")
def provebox_rig(request: pytest.FixtureRequest) -> Iterator["Rig"]:
    """The rig for the whole session. Tests use `rig`, which also minds a broken bench."""
    from provebox.errors import DeviceError, InputError
    from provebox_hil import rigs

    name = request.config.getoption("--rig")
    if name != "bench":
        yield rigs.SimulatedRig(name)
        return
    path = request.config.invocation_params.dir / Path(request.config.getoption("--bench"))
    if not path.exists():
        pytest.skip(f"no bench is described: there is no {path}")
    try:
        bench = rigs.BenchRig(path)
    except rigs.NotAttached as error:
        pytest.skip(f"the bench is not attached: {error}")
    except (InputError, DeviceError) as error:
        pytest.exit(f"the bench cannot be used: {error}", error.exit_status)
    with bench:
        yield bench


@pytest.fixture
def rig(provebox_rig: "Rig", request: pytest.FixtureRequest) -> Iterator["Rig"]:
    """A box with a pulse generator on its inputs: `rig.measure(scenario)`."""
    if _BROKEN in request.config.stash:
        pytest.skip(f"the bench broke earlier: {request.config.stash[_BROKEN]}")
    yield provebox_rig
    if provebox_rig.broken:
        request.config.stash[_BROKEN] = provebox_rig.broken


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item: pytest.Item) -> Generator[None, object, object]:
    """What a rig cannot do is a skip with the reason, not a failure."""
    if "provebox_rig" not in getattr(item, "fixturenames", ()):
        return (yield)
    from provebox_hil.rigs import Unable

    try:
        return (yield)
    except Unable as reason:
        pytest.skip(str(reason))
