"""How a live job that was cut short says so in its result."""

from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from provebox.results import Finding

if TYPE_CHECKING:
    from provebox.proving.certify.evaluation import Certification
    from provebox.proving.result import Proving

Live = TypeVar("Live", "Proving", "Certification")

_INTERRUPTED = Finding("interrupted", "the program ended before the job did")


def aborted(result: Live, ending: Finding | None) -> Live:
    """It says nothing of the instrument. With no `ending`, the host died before it wrote one."""
    ending = ending or _INTERRUPTED
    reason = Finding(ending.code, f"Aborted: {ending.message}.")
    return replace(
        result, verdict="invalid", reasons=(reason, *result.reasons), aborted=ending.code
    )
