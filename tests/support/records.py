"""A proving whose factor is known by hand: at 60 °F and 0 psig it is 10,000 over the pulses."""

import hashlib
import sqlite3
from contextlib import closing
from datetime import date

from provebox.inputs.grid import parse_grid
from provebox.records import database
from provebox.workflows.filing.evaluation import evidence_of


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


def sql(script, path=None):
    with closing(sqlite3.connect(path or database.records_path())) as connection:
        connection.executescript(script)


def sha256(text):
    return hashlib.sha256(text.encode()).hexdigest()


def rechain(change=lambda body: body):
    """Rewrite every record and its links as the docs describe them, as a forger would."""
    link = "0" * 64
    with closing(sqlite3.connect(database.records_path())) as connection, connection:
        for position, body in connection.execute("SELECT position, body FROM records").fetchall():
            body = change(body)
            link = sha256(link + sha256(body))
            connection.execute(
                "UPDATE records SET body = ?, digest = ?, link = ? WHERE position = ?",
                (body, sha256(body), link, position),
            )
        connection.execute("UPDATE head SET position = ?, link = ?", (position, link))
    return link
