"""Brings a prover or a reference from one saved job into another."""

from typing import Literal

from provebox.console.jobs.editing import values_of
from provebox.console.jobs.folder import Saved
from provebox.errors import InputError, located
from provebox.evidence import Json
from provebox.kinds.prove.job.main import ProvingJob
from provebox.quantities import parse_quantity

Reusable = Literal["prover", "reference"]

# The keys of [uncertainty] that describe the prover, and so travel with it.
_OF_THE_PROVER = (
    "base_volume",
    "master_factor",
    "cubic_expansion",
    "area_expansion",
    "shaft_expansion",
    "elasticity",
    "inside_diameter",
    "wall_thickness",
    "detectors",
    "prover_reading",
)


def with_part(values: Json, part: Reusable, source: Saved) -> Json:
    theirs = values_of(source.text, source.path.name)
    merged = {**values, part: theirs.get(part, {})}
    if part == "prover":
        _check_base(values, theirs, source.name)
        ours, given = table_of(values, "uncertainty"), table_of(theirs, "uncertainty")
        merged["uncertainty"] = {
            **{key: value for key, value in ours.items() if key not in _OF_THE_PROVER},
            **{key: value for key, value in given.items() if key in _OF_THE_PROVER},
        }
    return merged


def table_of(values: Json, key: str) -> Json:
    found = values.get(key)
    return found if isinstance(found, dict) else {}


def _check_base(values: Json, theirs: Json, name: str) -> None:
    """A base volume holds at one temperature only."""
    usual = ProvingJob.model_fields["base_temperature"].default
    with located("base temperature"):
        ours, stated = (
            parse_quantity(str(job.get("base_temperature") or usual), "temperature")
            for job in (values, theirs)
        )
    if ours.to("degC") != stated.to("degC"):
        raise InputError(
            f"the prover of '{name}' has its volume at {stated}, and this job's base temperature "
            f"is {ours}. Change the base temperature first, or type its volume at {ours}"
        )
