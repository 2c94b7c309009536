"""A proving whose factor is known by hand: at 60 °F and 0 psig it is 10,000 over the pulses."""

from datetime import date

from provebox.inputs.grid import parse_grid
from provebox.workflows.evaluation import evidence_of


def job_text(tag="FT-1", day=date(2026, 1, 5), meter=""):
    return f"""
[meter]
tag = '{tag}'
k_factor = "1000 /bbl"
{meter}
[prover]
type = "unidirectional"
base_volume = "10 bbl"
inside_diameter = "12 in"
wall_thickness = "0.375 in"
material = "carbon-steel"
[fluid]
commodity = "crude"
base_density = "35 API"
[acceptance]
runs = 3
repeatability = "0.05 %"
[report]
date = {day}
"""


def runs_text(factor=1.0, spread=0.0):
    header = "pulses,prover temp [degF],prover press [psig],meter temp [degF],meter press [psig]\n"
    return header + "".join(f"{10000 / (factor + n * spread):.3f},60,0,60,0\n" for n in (-1, 0, 1))


def proving(factor=1.0, spread=0.0, **job):
    grid = parse_grid(runs_text(factor, spread).encode(), "runs.csv")
    return evidence_of("prove", job_text(**job), "job.toml", grid=grid)
