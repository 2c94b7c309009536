"""Combining terms along the chain, one side of the band at a time (clause 7)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from provebox.kinds.channel.evaluation.terms.term import Term, outweighed
from provebox.kinds.channel.job.transfer import Transfer

# The terms that enter at a place, each with its plus and minus size there.
Sizes = dict[Term, tuple[float, float]]


@dataclass(frozen=True)
class Stage:
    """A module at one point of the range: errors enter, the signal is shaped, errors enter."""

    input_pct: float
    before: Sizes
    transfer: Transfer
    after: Sizes
    redundant: dict[Term, str]


@dataclass
class Flank:
    """One side of the band. `parts` holds what each term so far counts for; none is negative."""

    sign: int
    parts: dict[Term, float] = field(default_factory=dict)
    clamped: bool = False

    def _by_cause(self) -> dict[str | Term, float]:
        """Equations 7.3 and 7.4: dependent terms are added before they are squared."""
        sums: dict[str | Term, float] = defaultdict(float)
        for term, part in self.parts.items():
            if term.is_random:
                sums[term.cause] += part
        return sums

    @property
    def random(self) -> float:
        """Equations 7.1 and 7.2."""
        return math.hypot(*self._by_cause().values())

    @property
    def bias(self) -> float:
        """Equations 7.5 and 7.6. A bias of the other sign has no part here, so none cancels."""
        return math.fsum(part for term, part in self.parts.items() if not term.is_random)

    @property
    def total(self) -> float:
        """Equations 7.8 and 7.9, signed."""
        return self.signed(self.random + self.bias)

    def signed(self, size: float) -> float:
        return self.sign * size if size else 0.0

    def shares_pct(self) -> dict[Term, float]:
        """They add up to 100. The random part is shared out as its variance is."""
        sums, random, total = self._by_cause(), self.random, abs(self.total)
        shares = dict.fromkeys(self.parts, 0.0)
        for term, part in self.parts.items():
            if part:
                weight = sums[term.cause] / random if term.is_random else 1.0
                shares[term] = 100 * part * weight / total
        return shares

    def adding(self, sizes: Sizes, random_scale: float) -> "Flank":
        added = {
            term: both[0 if self.sign > 0 else 1] * (random_scale if term.is_random else 1.0)
            for term, both in sizes.items()
        }
        return Flank(self.sign, self.parts | added, self.clamped)

    def through(self, transfer: Transfer, signal_pct: float) -> "Flank":
        """Clause 7.3. Each term keeps its share, so that a group can span the module."""
        if transfer.is_linear:
            return self
        random, bias = self.random, self.bias
        with_random = signal_pct + self.sign * random
        with_bias = with_random + self.sign * bias
        random_gain = abs(transfer(with_random) - transfer(signal_pct)) / random if random else 0.0
        bias_gain = abs(transfer(with_bias) - transfer(with_random)) / bias if bias else 0.0
        parts = {
            term: part * (random_gain if term.is_random else bias_gain)
            for term, part in self.parts.items()
        }
        return Flank(self.sign, parts, self.clamped or with_bias < 0)


@dataclass(frozen=True)
class Band:
    """The signal and both sides of its error, after a module."""

    output_pct: float
    plus: Flank
    minus: Flank


def lay_out(transfers: Sequence[Transfer], terms: Sequence[Term], input_pct: float) -> list[Stage]:
    """Size every term at the signal that it meets."""
    stages = []
    for index, transfer in enumerate(transfers):
        signal = {"input": input_pct, "output": transfer(input_pct)}
        own = [term for term in terms if term.module == index]
        sizes = {term: term.bounds(signal[term.side]) for term in own}
        redundant = outweighed(sizes)
        before, after = (
            {
                term: size
                for term, size in sizes.items()
                if term.side == side and term not in redundant
            }
            for side in signal
        )
        stages.append(Stage(input_pct, before, transfer, after, redundant))
        input_pct = signal["output"]
    return stages


def trace(stages: Sequence[Stage], random_scale: float = 1.0) -> Iterator[Band]:
    plus, minus = Flank(+1), Flank(-1)
    for stage in stages:
        plus, minus = (
            flank.adding(stage.before, random_scale)
            .through(stage.transfer, stage.input_pct)
            .adding(stage.after, random_scale)
            for flank in (plus, minus)
        )
        yield Band(stage.transfer(stage.input_pct), plus, minus)


def band_at(transfers: Sequence[Transfer], terms: Sequence[Term], input_pct: float) -> Band:
    """At the channel's output."""
    return list(trace(lay_out(transfers, terms, input_pct)))[-1]
