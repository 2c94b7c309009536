"""The bench file: which ports the two boards are on, and which jumpers join them."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from provebox.inputs.fields import POSITIVE, Duration, QuantityOf
from provebox.inputs.job import KeyFault, Section, read_job
from provebox.quantities import Quantity

Jumper = Literal["meter", "meter_b", "detector1", "detector2", "launch"]


class Bench(Section):
    format: Literal[1] = 1
    box: str = Field(description="The box's serial port, or a pyserial URL")
    generator: str = Field(description="The generator board's")
    jumpers: tuple[Jumper, ...] = ("meter", "meter_b", "detector1", "detector2", "launch")
    top_frequency: Annotated[Quantity, QuantityOf("frequency"), POSITIVE] = Field(
        Quantity.of(500, "kHz"), description="Lower it for a slow front end"
    )
    longest_pass: Annotated[Duration, POSITIVE] = Field(
        Quantity.of(10, "s"), description="Tests with longer passes are skipped"
    )

    @model_validator(mode="after")
    def _check_ports(self) -> Self:
        if self.box == self.generator:
            raise KeyFault("generator", "is the box's port too; see 'provebox device list'")
        return self


def read_bench(path: Path) -> Bench:
    return read_job(path, Bench)
