"""How much faster than real time the virtual box runs a prover, its start included."""

import tempfile
import time

from _processes import PROVEBOX, side_by_side

from provebox.device import Plan, running
from provebox_hil.boxes import open_simulated
from provebox_hil.generator.scenario import Meter, Prover, Scenario

CASES = ((1_000, 1.0, 5), (10, 600.0, 1), (100_000, 0.5, 1))  # hertz, seconds a pass, passes

for frequency_hz, pass_time_s, passes in CASES:
    scenario = Scenario(
        meter=Meter(frequency_hz=frequency_hz), prover=Prover(pass_time_s=pass_time_s)
    )
    began_s = time.perf_counter()
    with open_simulated(scenario=scenario) as box:
        with running(box, Plan("unidirectional", passes=passes)) as run:
            valid = sum(raw.valid for raw in run)
        simulated_s = box.status().uptime_s
    wall_s = time.perf_counter() - began_s
    print(
        f"virtual box, {valid} valid of {passes} x {pass_time_s:g} s at {frequency_hz} Hz: "
        f"{wall_s:.2f} s for {simulated_s:.1f} s of box time ({simulated_s / wall_s:.1f} x)"
    )

with tempfile.TemporaryDirectory() as folder:
    demo = side_by_side({"demo": (*PROVEBOX, "demo", "--folder", folder)}, rounds=3)["demo"]
print(f"provebox demo: {demo.seconds:.1f} s")
