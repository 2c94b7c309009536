"""The errors of one modelled part: the same for the same seed."""

from provebox_hil.generator.noise import normal, stream_of, uniform

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

_SAMPLES_PER_CONVERSION = 4


class Noise:
    def __init__(self, seed: int, purpose: str) -> None:
        self._seed = seed
        self._stream = stream_of(purpose)
        self._index = 0

    def normal(self, deviation: float) -> float:
        self._index += 1
        return deviation * normal(self._seed, self._stream, self._index)

    def within(self, limit: float) -> float:
        self._index += 1
        return limit * (2 * uniform(self._seed, self._stream + 1, self._index) - 1)


class Imperfections:
    """A converter's gain error, offset, bow and noise, in volts at its input."""

    def __init__(
        self, noise: Noise, gain: float = 0, offset_V: float = 0, bow: float = 0, noise_V: float = 0
    ) -> None:
        self.noise = noise
        self.gain = gain
        self.offset_V = offset_V
        self.bow = bow  # at half of full scale, as a fraction of full scale
        self.noise_V = noise_V

    def seen(self, volts: float, full_scale_V: float, noise_factor: float = 1) -> float:
        """The fraction of full scale that the converter takes `volts` for."""
        volts = volts * (1 + self.gain) + self.offset_V
        fraction = (volts + self.noise.normal(self.noise_V * noise_factor)) / full_scale_V
        return fraction + 4 * self.bow * fraction * (1 - min(1, abs(fraction)))


def mean_over(signal: "Callable[[int], float]", start_ns: int, end_ns: int) -> float:
    """A delta-sigma converter averages its input over the conversion."""
    step_ns = (end_ns - start_ns) // _SAMPLES_PER_CONVERSION
    times_ns = [start_ns + step_ns // 2 + n * step_ns for n in range(_SAMPLES_PER_CONVERSION)]
    return sum(signal(at_ns) for at_ns in times_ns) / _SAMPLES_PER_CONVERSION


def twos_complement(fraction: float, bits: int) -> int:
    """The output word for a fraction of full scale; it clips as the chips do."""
    half = 1 << (bits - 1)
    return max(-half, min(half - 1, round(fraction * half))) & (2 * half - 1)
