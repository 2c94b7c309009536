"""Time and memory of each calculation at its usual size, and at ten and a hundred times that."""

import random
import time
import tracemalloc
from collections.abc import Callable
from datetime import date, timedelta
from pathlib import Path

from provebox.evidence import Evidence
from provebox.inputs.grid import parse_grid
from provebox.kinds import compute
from provebox.workflows.filing.evaluation import evidence_of

EXAMPLES = Path(__file__).parents[1] / "examples"
SCALES = (1, 10, 100)
noise = random.Random(1).gauss


def example(name: str) -> str:
    return (EXAMPLES / name).read_text("utf-8")


def with_table(kind: str, job: str, heading: str, rows: list[str]) -> Evidence:
    grid = parse_grid("\n".join([heading, *rows]).encode(), "table.csv")
    return evidence_of(kind, job, "job.toml", grid=grid)


def proving(runs: int) -> Evidence:
    """Under api-4.8, which uses every run."""
    job = example("prove.toml").replace('runs = 5\nrepeatability = "0.05 %"', 'rule = "api-4.8"')
    rows = [f"{noise(3201, 0.1):.3f},{noise(72, 0.2):.1f},85,72.1,92" for _ in range(runs)]
    return with_table("prove", job, "pulses,Tp [degF],Pp [psig],Tm [degF],Pm [psig]", rows)


def water_draw(runs: int) -> Evidence:
    rows = [
        f"{run},{measure},{noise(20, 1):.0f},19.7,19.6,19.0,180,{(40, 26)[run % 2]}"
        for run in range(runs)
        for measure in ("M40", "M20")
    ]
    heading = example("waterdraw.csv").splitlines()[0]
    return with_table("waterdraw", example("waterdraw.toml"), heading, rows)


def certification(points: int) -> Evidence:
    rows = [f"{100 + n},2,{200 + 2 * n},2000000,2000000" for n in range(points)]
    return with_table("certify", "", "frequency [Hz],period [s],nm,t1,t2", rows)


def check(readings: int) -> Evidence:
    points = [("up", degF) for degF in (0, 75, 150)] + [("down", degF) for degF in (75, 0)]
    rows = [
        f"{series + 1},{direction},{degF},{degF},{noise(4 + degF * 16 / 150, 0.002):.4f}"
        for series in range(readings // len(points))
        for direction, degF in points
    ]
    heading = "series,direction,nominal [degF],applied [degF],current [mA]"
    return with_table("check", example("check-field.toml"), heading, rows)


def type_test(units: int) -> Evidence:
    heading, *five = example("typetest.csv").splitlines()
    rows = [f"{batch}-{row}" for batch in range(units // 5) for row in five]
    return with_table("typetest", example("typetest.toml"), heading, rows)


def drift(readings: int) -> Evidence:
    rows = [
        f"PT-{n // 10},{date(2010, 1, 1) + timedelta(round(365 * (n % 10) + noise(0, 30)))},50,"
        f"{noise(12, 0.01):.3f},12.000"
        for n in range(readings)
    ]
    heading = "tag,date,point [%],as found [mA],as left [mA]"
    return with_table("drift", example("drift.toml"), heading, rows)


def channel(terms: int) -> Evidence:
    lines = []
    for n in range(terms):
        if n % 50 == 0:
            lines += ["[[module]]", f'name = "module {n}"', 'range = ["0 kPa", "50 kPa"]']
            lines += ["[module.terms]"]
        lines.append(f'term_{n} = "0.01 % span"')
    return evidence_of("channel", "\n".join(lines), "job.toml")


def budget(trials: int) -> Evidence:
    return evidence_of("budget", example("budget.toml"), "job.toml", trials=trials)


JOBS: dict[str, tuple[Callable[[int], Evidence], int]] = {
    "`prove`, runs": (proving, 10),
    "`waterdraw`, runs": (water_draw, 4),
    "`certify`, points": (certification, 10),
    "`check`, readings": (check, 30),
    "`typetest`, units": (type_test, 5),
    "`drift`, readings": (drift, 100),
    "`channel`, terms": (channel, 10),
    "`budget`, trials": (budget, 100_000),
}


def cost(evidence: Evidence) -> str:
    began_s = time.process_time()
    compute(evidence).document()
    seconds = time.process_time() - began_s
    tracemalloc.start()
    compute(evidence).document()
    peak_mb = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return f"{1000 * seconds:.0f} ms, {peak_mb:.1f} MB"


if __name__ == "__main__":
    print("| job | usual size | " + " | ".join(f"× {scale}" for scale in SCALES) + " |")
    print("|---" * (2 + len(SCALES)) + "|")
    for name, (make, usual) in JOBS.items():
        compute(make(usual)).document()  # the imports are no part of it
        costs = " | ".join(cost(make(usual * scale)) for scale in SCALES)
        print(f"| {name} | {usual:,} | {costs} |", flush=True)
