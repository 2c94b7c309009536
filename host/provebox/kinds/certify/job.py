"""The keys of a certification. It needs no job file; one names the equipment on the report."""

from typing import Annotated

from pydantic import Field

from provebox.inputs.fields import POSITIVE, QuantityOf
from provebox.inputs.job import Job, Section
from provebox.kinds.prove.job.keys import defaulted
from provebox.quantities import Quantity

Frequency = Annotated[Quantity, QuantityOf("frequency"), POSITIVE]


class Computer(Section):
    serial: str | None = Field(None, description="The name that its records are kept under")
    manufacturer: str | None = Field(None, description="Who made it")
    model: str | None = Field(None, description="Its model")
    clock: Frequency | None = Field(None, description="Needed where t1 and t2 are times")


class Generators(Section):
    description: str | None = Field(None, description="What made the pulses and the detector hits")
    certificate: str | None = Field(None, description="The numbers of their certificates")


class CertifyJob(Job):
    computer: Computer = defaulted({}, "The prover computer under test")
    generators: Generators = defaulted({}, "The two certified pulse generators")
