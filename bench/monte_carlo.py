"""A million trials of JCGM 101's example 9.3, beside Sandia's suncal.

suncal is GPL, so it is installed in an environment of its own, for this alone.
"""

import json
import subprocess
import tempfile
import venv
from pathlib import Path

from _processes import PROVEBOX, side_by_side

PEER = "suncal==1.7.1"
PEER_FOLDER = Path(__file__).parents[1] / "build" / "suncal"

MODEL = "(m + dm) * (1 + (ra - 1.2) * (1 / rw - 1 / rr)) - 100000"
NORMAL = {"m": (100000.0, 0.05), "dm": (1.234, 0.02)}
RECTANGULAR = {"ra": (1.2, 0.1), "rw": (8000, 1000), "rr": (8000, 50)}

JOB = "\n".join(
    [f'model = "{MODEL}"', 'coverage = "95 %"', "[inputs]"]
    + [f"{name} = {{ value = {x}, standard = {u} }}" for name, (x, u) in NORMAL.items()]
    + [f"{name} = {{ value = {x}, limit = {a} }}" for name, (x, a) in RECTANGULAR.items()]
)
PEER_SCRIPT = f"""
import json, suncal
model = suncal.Model("y = {MODEL}")
for name, (x, u) in {NORMAL}.items():
    model.var(name).measure(x).typeb(std=u)
for name, (x, a) in {RECTANGULAR}.items():
    model.var(name).measure(x).typeb(dist="uniform", a=a)
result = model.calculate(samples=1_000_000)
trials, interval = result.montecarlo, result.montecarlo.expand("y", conf=0.95)
print(json.dumps([result.gum.uncertainty["y"], trials.uncertainty["y"], *interval[:2]]))
"""

peer_python = PEER_FOLDER / "bin" / "python"
if not peer_python.exists():
    venv.create(PEER_FOLDER, with_pip=True)
subprocess.run([peer_python, "-m", "pip", "install", "--quiet", PEER], check=True)

with tempfile.TemporaryDirectory() as folder:
    job = Path(folder) / "job.toml"
    job.write_text(JOB, encoding="utf-8")
    costs = side_by_side(
        {
            "provebox": (*PROVEBOX, "budget", job, "--monte-carlo", "--json"),
            PEER: (peer_python, "-c", PEER_SCRIPT),
        },
        rounds=7,
    )

ours = json.loads(costs["provebox"].output)["uncertainty"]
answers = {
    "provebox": [
        ours["standard"],
        ours["monte_carlo"]["standard"],
        *ours["monte_carlo"]["symmetric"],
    ],
    PEER: json.loads(costs[PEER].output),
}
for name, cost in costs.items():
    figures = "u {:.5f}; Monte Carlo u {:.4f}, 95 % from {:.3f} to {:.3f}".format(*answers[name])
    print(f"{name:<14}{cost.seconds:5.2f} s {cost.peak_mb:4.0f} MB  {figures}")
print(f"{costs[PEER].seconds / costs['provebox'].seconds:.1f} times as fast")
