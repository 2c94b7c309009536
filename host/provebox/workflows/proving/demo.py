"""A live proving of a simulated meter whose true factor is known."""

from collections.abc import Callable
from dataclasses import dataclass

from provebox.kinds import Outcome
from provebox.kinds.prove.live.standing import Snapshot
from provebox.kinds.prove.result import Proving
from provebox.workflows.connect import VIRTUAL, open_box
from provebox.workflows.evaluation import evidence_of
from provebox.workflows.proving.live import prove_live
from provebox_hil.generator.scenario import Detectors, Loop, Meter, Prover, Scenario

TRUE_FACTOR = 1.00237

_JOB = """\
[meter]
tag = "FT-DEMO"
k_factor = "1000 /bbl"
type = "turbine"

[prover]
type = "unidirectional"
base_volume = "3.20417 bbl"
inside_diameter = "7.981 in"
wall_thickness = "0.322 in"
material = "carbon-steel"

[fluid]
commodity = "crude"
base_density = "35.2 API"

[conditions]
prover_temperature = { input = "loop1", range = ["0 degF", "150 degF"] }
prover_pressure = { input = "loop2", range = ["0 psig", "300 psig"] }
meter_temperature = { input = "loop3", range = ["0 degF", "150 degF"] }
meter_pressure = { input = "loop4", range = ["0 psig", "300 psig"] }

[uncertainty]
base_volume = { expanded = "0.02 % reading", k = 2 }
"""

# Worked by hand, so that the truth owes nothing to the code that finds the factor. Meter and
# prover are both at 75 °F and 120 psig, so only the steel counts: 3204.17 × 1.000279 × 1.000099.
_NOMINAL_PULSES = 3205.382
_AT_75_F, _AT_120_PSIG = Loop(12.0, noise_mA=0.001), Loop(10.4, noise_mA=0.002)
_LINE = Scenario(
    meter=Meter(800.0, jitter=0.002, uneven=0.01, true_factor=TRUE_FACTOR),
    prover=Prover(pulses=_NOMINAL_PULSES, scatter=6e-5, run_up_s=0.3),
    detectors=Detectors(bounces=2, bounce_time_s=2e-4),
    loops={"loop1": _AT_75_F, "loop2": _AT_120_PSIG, "loop3": _AT_75_F, "loop4": _AT_120_PSIG},
)


@dataclass(frozen=True)
class ProvedMeter:
    outcome: Outcome
    result: Proving

    @property
    def truth_is_held(self) -> bool:
        found = self.result.uncertainty
        return found is not None and abs(found.value - TRUE_FACTOR) <= found.expanded


def prove_known_meter(*, save: bool, on_progress: Callable[[Snapshot], None]) -> ProvedMeter:
    with open_box(VIRTUAL, scenario=_LINE) as box:
        evidence = evidence_of("prove", _JOB, "demo")
        outcome = prove_live(box, evidence, save=save, on_progress=on_progress)
    assert isinstance(outcome.result, Proving)
    return ProvedMeter(outcome, outcome.result)
