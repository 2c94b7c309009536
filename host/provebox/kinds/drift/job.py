"""The keys of a drift job. All may be left out."""

from typing import Self

from pydantic import Field, model_validator

from provebox.inputs.fields import AmountOfError, AnyQuantity, Period
from provebox.inputs.job import Job, KeyFault
from provebox.kinds.channel.job.keys import Growth


class DriftJob(Job):
    tag: str | None = Field(None, description="The instrument, or the group of like instruments")
    span: AnyQuantity | None = Field(None, description="Needed where the history is in units")
    tolerance: AmountOfError | None = Field(None, description="What the drift must stay within")
    interval: Period | None = Field(
        None, description="The interval to judge, with its margin; default the history's mean"
    )
    growth: Growth | None = Field(
        None, description="Default: root, or linear where the drift is seen to depend on time"
    )
    remove_outlier: bool = Field(True, description="Remove at most one outlier at each point")

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.span and self.span.value <= 0:
            raise KeyFault("span", "must be greater than zero")
        if self.tolerance and (self.tolerance.uses("URL") or self.tolerance.uses("reading")):
            raise KeyFault("tolerance", "give it in % span, or in the unit of the span")
        return self
