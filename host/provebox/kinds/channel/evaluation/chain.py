"""The modules in signal order: their transfer functions, and the scales known at each place."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from provebox.kinds.channel.job.main import ChannelJob, Module
from provebox.kinds.channel.job.scale import Scale
from provebox.kinds.channel.job.transfer import Transfer

Side = Literal["input", "output"]


@dataclass(frozen=True)
class Place:
    """One side of a module. An amount in units converts on the first of `scales` that takes it.

    `reading` is what % reading refers to; without one the span is taken to start at zero.
    """

    scales: tuple[Scale, ...]
    reading: Scale | None
    turndown: Fraction | None


class Chain:
    """Modules joined by linear ones carry the same percent of span; they make one stretch."""

    def __init__(self, job: ChannelJob) -> None:
        self.modules = job.module
        self.transfers = tuple(_transfer(module) for module in job.module)
        self.input_scale = Scale.of(job.module[0].range)
        self.stretches: list[list[Scale]] = [[]]  # the scales in process units along each
        for module, transfer in zip(self.modules, self.transfers, strict=True):
            self._note(Scale.of(module.range))
            if not transfer.is_linear:
                self.stretches.append([])
            self._note(Scale.of(module.output))
        self._note(Scale.of(job.range))
        logarithmic = any(transfer.shape == "log" for transfer in self.transfers)
        known = None if logarithmic else next(iter(self.stretches[-1]), None)
        self.output_scale = Scale.of(job.range) or known

    def _note(self, scale: Scale | None) -> None:
        if scale and not scale.is_electrical:
            self.stretches[-1].append(scale)

    @property
    def unit(self) -> str | None:
        """The channel's engineering unit, if any range gives one."""
        scale = self.output_scale or self.input_scale
        return scale.unit.symbol if scale else None

    def output_pct(self, input_pct: float, modules: int | None = None) -> float:
        """The signal after that many modules, or after them all."""
        for transfer in self.transfers[:modules]:
            input_pct = transfer(input_pct)
        return input_pct

    def input_pct(self, output_pct: float) -> float:
        for transfer in reversed(self.transfers):
            output_pct = transfer.inverse(output_pct)
        return output_pct

    def indicated(self, output_pct: float) -> float | None:
        """What an output stands for, in the channel's engineering unit."""
        if self.output_scale:
            return self.output_scale.value(output_pct)
        return self.input_scale.value(self.input_pct(output_pct)) if self.input_scale else None

    def stretch(self, index: int) -> int:
        """The number of the stretch that the module's input is on."""
        return sum(not transfer.is_linear for transfer in self.transfers[:index])

    def place(self, index: int, side: Side) -> Place:
        module, linear = self.modules[index], self.transfers[index].is_linear
        own, output = Scale.of(module.range), Scale.of(module.output)
        if side == "output" and not linear:
            process = self.stretches[self.stretch(index) + 1]
            scales, reading = [output, *process, own], next(iter(process), None)
        else:
            process = self.stretches[self.stretch(index)]
            feed = Scale.of(self.modules[index - 1].output) if index else None
            scales = [own, output if linear else None, feed, *process]
            reading = own or next(iter(process), None)
        return Place(tuple(filter(None, scales)), reading, _turndown(module, own))

    def flow_place(self) -> Place:
        """Where amounts of flow convert: after the first square root."""
        shapes = [transfer.shape for transfer in self.transfers if not transfer.is_linear]
        return Place(tuple(self.stretches[1]) if shapes[:1] == ["square-root"] else (), None, None)


def _transfer(module: Module) -> Transfer:
    scale = Scale.of(module.range)
    if module.transfer == "log" and scale:
        return Transfer("log", float(scale.high / scale.low))
    return Transfer(module.transfer)


def _turndown(module: Module, scale: Scale | None) -> Fraction | None:
    if module.upper_range_limit is None or scale is None:
        return None
    return abs(scale.error_pct(module.upper_range_limit)) / 100
