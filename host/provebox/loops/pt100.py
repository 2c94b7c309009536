"""The Pt100 curve of IEC 60751."""

import math
from dataclasses import dataclass

from provebox.errors import InputError, suggestion
from provebox.loops.reading import Reading

_R0_OHM = 100.0
_A, _B, _C = 3.9083e-3, -5.775e-7, -4.183e-12
_LOWEST_DEGC, _HIGHEST_DEGC = -200.0, 850.0
_CLASS_LIMITS_DEGC = {"AA": (0.10, 0.0017), "A": (0.15, 0.002), "B": (0.30, 0.005)}


@dataclass(frozen=True)
class Temperature:
    """In degrees Celsius. `systematic`, `random` and `sensor` are standard uncertainties."""

    degC: float
    minimum: float
    maximum: float
    systematic: float
    random: float
    sensor: float

    @property
    def standard(self) -> float:
        return math.hypot(self.systematic, self.random, self.sensor)


def resistance_ohm(degC: float) -> float:
    cold = _C * (degC - 100) * degC**3 if degC < 0 else 0.0
    return _R0_OHM * (1 + _A * degC + _B * degC**2 + cold)


def ohm_per_degC(degC: float) -> float:
    cold = _C * (4 * degC - 300) * degC**2 if degC < 0 else 0.0
    return _R0_OHM * (_A + 2 * _B * degC + cold)


def on_curve(ohm: float) -> bool:
    return resistance_ohm(_LOWEST_DEGC) - 1e-4 <= ohm <= resistance_ohm(_HIGHEST_DEGC) + 1e-4


def temperature_degC(ohm: float) -> float:
    if not on_curve(ohm):
        raise InputError(f"{ohm:.2f} ohm is no Pt100 temperature; look for a short in the sensor")
    degC = (ohm / _R0_OHM - 1) / _A
    for _ in range(6):  # Newton's method; four steps reach 1e-12 at either end
        degC -= (resistance_ohm(degC) - ohm) / ohm_per_degC(degC)
    return degC


def temperature(reading: Reading, sensor_class: str | None = "A") -> Temperature:
    """`sensor_class` None leaves the sensor's own error to the caller's budget."""
    if sensor_class is not None and sensor_class not in _CLASS_LIMITS_DEGC:
        known = suggestion(sensor_class, _CLASS_LIMITS_DEGC)
        raise InputError(f"unknown Pt100 class '{sensor_class}'; {known}")
    degC = temperature_degC(reading.value)
    fixed, proportional = (0.0, 0.0) if sensor_class is None else _CLASS_LIMITS_DEGC[sensor_class]
    return Temperature(
        degC=degC,
        minimum=temperature_degC(reading.minimum),
        maximum=temperature_degC(reading.maximum),
        systematic=reading.systematic / ohm_per_degC(degC),
        random=reading.random / ohm_per_degC(degC),
        sensor=(fixed + proportional * abs(degC)) / math.sqrt(3),
    )
