"""[prover]: the reference, and how the box drives it."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from provebox.inputs.fields import Day, Duration, Factor, Period, Volume
from provebox.inputs.job import KeyFault
from provebox.kinds.prove.job.keys import (
    AirDensity,
    BaseTemperature,
    DrainTime,
    Interval,
    KFactor,
    RegisterUnit,
    check_register,
    counts_mass,
    defaulted,
)
from provebox.kinds.prove.job.vessel import DISPLACEMENT_TYPES, WITHOUT_STEEL, Vessel
from provebox.quantities import Quantity

_ONLY_FOR = {
    "k_factor": ("master-meter",),
    "meter_factor": ("master-meter",),
    "gate_pulses": ("master-meter",),
    "register_unit": ("master-meter", "scale"),
    "air_density": ("scale",),
    "closed_vessel": ("scale",),
    "drain_time": ("tank",),
    "base_temperature": (*DISPLACEMENT_TYPES, "tank"),
    "base_volume": (*DISPLACEMENT_TYPES, "tank"),
    "upstream_volume": ("small-volume",),
    "downstream_volume": ("small-volume",),
}


def valid_for(*, has_volume: bool) -> Quantity:
    """How long a certificate holds, unless the job says."""
    return Quantity.of(5 if has_volume else 1, "years")


class Prover(Vessel):
    base_volume: Volume | None = Field(None, description="Bidirectional: of the round trip")
    upstream_volume: Volume | None = Field(None, description="Applies to a meter upstream")
    downstream_volume: Volume | None = Field(None, description="Applies to a meter downstream")
    base_temperature: BaseTemperature | None = Field(
        None, description="Of its certificate, if not the job's"
    )
    passes_per_run: int = Field(1, ge=1, le=100, description="Small-volume: passes averaged")
    k_factor: KFactor | None = Field(None, description="The master meter's nominal K-factor")
    meter_factor: Factor | None = Field(None, description="The master meter's own factor")
    register_unit: RegisterUnit | None = Field(
        None, description="What a scale or a master's register shows, such as kg"
    )
    air_density: AirDensity | None = Field(None, description="At a scale. Left out: 1.2 kg/m3")
    closed_vessel: bool | None = Field(
        None, description="On a scale: it is sealed, so the liquid displaces no air"
    )
    drain_time: DrainTime | None = Field(
        None, description="A tank's, from its certificate. Left out: 30 s"
    )
    certificate: str | None = Field(None, description="The number of its certificate")
    certificate_date: Day | None = Field(None, description="When it was last calibrated")
    certificate_interval: Interval | None = Field(
        None, description="How long that holds: 5 years, or 1 year for a master meter or a scale"
    )

    # Live only. A key that is left out takes the box's default (docs/methods/sequencing.md).
    detectors: Annotated[int, Field(ge=1, le=2)] = Field(2, description="Detector lines, 1 or 2")
    debounce: Period = defaulted("5 ms", "How long a line is idle before a hit counts")
    detector_edge: Literal["falling", "rising"] = Field("falling", description="The edge of a hit")
    launch: Literal["pulse", "level"] = Field("pulse", description="The launch signal")
    launch_pulse: Period | None = Field(None, description="The length of a launch pulse")
    launch_timeout: Period | None = Field(None, description="From launch to the first detector")
    pass_timeout: Period | None = Field(None, description="From one detector to the other")
    settle: Duration | None = Field(None, description="The wait after a pass")
    blank: Duration | None = Field(None, description="Hits this soon after a launch are ignored")
    valve_travel: Period | None = Field(None, description="The four-way valve's time to seat")
    homing: Duration | None = Field(None, description="The sphere's time to reach its chamber")
    interlocks: list[Literal["ready", "seal", "end-stops", "permissive"]] = Field(
        [], description="The status inputs that are wired"
    )
    gate_pulses: int | None = Field(None, ge=1, description="Master meter: the pulses of a run")

    @model_validator(mode="after")
    def _fits_its_type(self) -> Self:
        for key, types in _ONLY_FOR.items():
            if getattr(self, key) is not None and self.type not in types:
                raise KeyFault(key, f"does not apply to the type {self.type}; remove it")
        if self.passes_per_run > 1 and self.type != "small-volume":
            raise KeyFault("passes_per_run", "is for a small-volume prover only")
        sided = self.upstream_volume or self.downstream_volume
        if sided and self.base_volume:
            raise KeyFault("base_volume", "give this or the upstream and downstream volumes")
        if self.type in DISPLACEMENT_TYPES and not (sided or self.base_volume):
            raise KeyFault("base_volume", "is missing; add it")
        if self.type == "master-meter" and self.meter_factor is None:
            raise KeyFault("meter_factor", "is missing; add the master meter's own factor")
        check_register(self.register_unit, self.k_factor)
        if self.type == "scale" and self.register_unit and not counts_mass(self):
            raise KeyFault("register_unit", "a scale shows a mass, such as kg or lb")
        return self

    @property
    def valid_for(self) -> Quantity:
        return self.certificate_interval or valid_for(has_volume=self.type not in WITHOUT_STEEL)

    @property
    def passes_in_run(self) -> int:
        """Legs or passes that make one run."""
        return 2 if self.type == "bidirectional" else self.passes_per_run
