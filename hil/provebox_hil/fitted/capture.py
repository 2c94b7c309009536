"""A sound modelled prover of the kind that a capture's plan runs."""

from typing import Any

from provebox.device import Plan
from provebox_firmware import protocol
from provebox_hil.generator.scenario import Detectors, MeterB, Prover, Scenario

_MOST_PASSES = 10_000


def scenario_for(plan: Plan) -> Scenario:
    settings = plan.settings()
    kind: Any = protocol.UNIDIRECTIONAL if plan.prover == protocol.CAPTURE else settings["prover"]
    return Scenario(
        meter_b=MeterB() if plan.second else None,
        prover=Prover(kind, min(plan.passes or 1, _MOST_PASSES), launch=settings["launch"]),
        detectors=Detectors(lines=plan.detectors, edge=settings["detector_edge"]),
    )
