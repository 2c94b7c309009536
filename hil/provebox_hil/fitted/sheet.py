"""The hands that fill in a sheet on a simulated box, and set the inputs that the box reads."""

from abc import ABC, abstractmethod
from fractions import Fraction
from typing import Any, Protocol

from provebox.evidence import Json
from provebox.kinds.prove.job.conditions import Source
from provebox.kinds.prove.job.vessel import Necked
from provebox.kinds.prove.live.instruments import output_mA
from provebox.kinds.prove.live.sheet import SheetStep
from provebox.loops.pt100 import resistance_ohm
from provebox.quantities import Quantity
from provebox.quantities.quantity import on_scale
from provebox.workflows.guided.sheet import SheetWork

_DECIMALS = {"degC": 2, "degF": 2, "psig": 1, "kPag": 0, "hPa": 1, "mL": 1, "in3": 2, "mm": 2}


class Rig(Protocol):
    def apply(self, name: str, value: float, unit: str) -> float: ...
    def work(self, name: str, **arguments: Any) -> Any: ...


def current_mA(source: Source, value: Quantity) -> float:
    assert source.range
    low, high = source.range
    share = float((on_scale(value, low.unit) - low.value) / (high.to(low.unit) - low.value))
    start_mA, end_mA = output_mA(source)
    return start_mA + share * (end_mA - start_mA)


class SheetHands(ABC):
    def __init__(self, work: SheetWork[Any], rig: Rig) -> None:
        self._work, self._rig = work, rig
        self._shown: dict[str, Json] = {}

    @abstractmethod
    def _do(self, step: SheetStep) -> Json:
        """Carry out a step that has no readings."""

    @abstractmethod
    def _readings(self, step: SheetStep) -> dict[str, Quantity]:
        """What the instruments show at this step."""

    def act(self, step: SheetStep, value: Fraction | None = None) -> Json:
        if step.action != "enter":
            return self._do(step)
        if step.key not in self._shown or not step.run:
            read = {name: each for name, each in self._readings(step).items() if name in step.asks}
            self._set_inputs(read)
            self._shown[step.key] = {name: _as_read(each) for name, each in read.items()}
        return self._shown[step.key]

    def answer(self, step: SheetStep) -> None:
        if step.action == "enter":
            self._work.enter(self._work.simulated_readings(step), is_sure=True)
        else:
            self._work.confirm()

    def _set_inputs(self, read: dict[str, Quantity]) -> None:
        wired = {name: source for name, source in self._work.wired.items() if name in read}
        for name, source in wired.items():
            if source.range:
                self._rig.apply(str(source.input), current_mA(source, read[name]), "mA")
            else:
                self._rig.apply("pt100", resistance_ohm(float(read[name].to("degC"))), "ohm")


def _as_read(value: Quantity) -> str:
    decimals = _DECIMALS.get(value.unit.symbol)
    number = (
        f"{float(value.value):.7g}" if decimals is None else f"{float(value.value):.{decimals}f}"
    )
    return f"{number} {value.unit}"


def on_its_scale(neck: Necked, certified: Quantity, above_m3: float) -> Quantity:
    unit = neck.scale_unit(certified)
    is_length = Quantity.of(1, unit).unit.measures("length")
    size = Quantity.of(1, unit).si * (
        neck.scale_factor.si if is_length and neck.scale_factor else 1
    )
    return Quantity.of(
        above_m3 / float(size) + float(neck.scale_zero.value if neck.scale_zero else 0), unit
    )
