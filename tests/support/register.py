"""Equipment whose factor is known by hand, and a person at a terminal."""

import io
import sys
from datetime import date, timedelta

from provebox.cli import asking
from provebox.storage import home_folder

# At 60 °F and 0 psig the factor is 1000 times the volume in barrels, over the pulses.
PROVER = """\
[prover]
serial = "P-1"  # on its skid
inside_diameter = "12 in"
wall_thickness = "0.375 in"
material = "carbon-steel"

[[certificate]]
date = 2020-03-01
number = "C-20"
base_volume = "10 bbl"
base_temperature = "60 degF"

[[certificate]]
date = 2024-03-01
number = "C-24"
base_volume = "10.019 bbl"
base_temperature = "60 degF"
uncertainty = { expanded = "0.01 % reading", k = 2 }
"""
METER = """\
[meter]
tag = "FT-1"
k_factor = "1000 /bbl"
proving_interval = "90 days"

[prover]
use = "P-1"

[fluid]
commodity = "crude"

[acceptance]
runs = 3
max_shift = 0.0025

[steadiness]
hold = "0 s"

[report]
customer = "Acme Oil"
site = "North pad"
"""
GRAVITY = ("--set", "gravity=35 API")


def ago(days):
    return date.today() - timedelta(days=days)


def enter(shelf, text, name=None):
    folder = home_folder() / "register" / f"{shelf}s"
    folder.mkdir(parents=True, exist_ok=True)
    path = folder / f"{name or len(list(folder.iterdir()))}.toml"
    path.write_text(text, "utf-8")
    return path


def setting(**values):
    return [word for key, value in values.items() for word in ("--set", f"{key}={value}")]


def warned(done, code):
    return [each["message"] for each in done.json["warnings"] if each["code"] == code]


def at_a_terminal(monkeypatch, typed):
    """With None, nobody answers, as when a script is run from a terminal."""
    monkeypatch.setattr(sys, "stdin", io.StringIO(typed or "n\n"))
    monkeypatch.setattr(asking, "_is_a_terminal", lambda: True)
    monkeypatch.setattr(asking, "_is_typed_within", lambda _: typed is not None)
