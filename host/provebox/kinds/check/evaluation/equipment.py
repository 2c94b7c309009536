"""Type B uncertainty at a point (OIML 7.5.3), with every term brought to milliamperes."""

import math
from collections.abc import Sequence
from fractions import Fraction

from provebox.kinds.check.evaluation.head import head_uncertainty
from provebox.kinds.check.evaluation.log import Observation
from provebox.kinds.check.job.main import CheckJob
from provebox.kinds.check.job.sections import Instrument
from provebox.loops.setup import systematic_uncertainty
from provebox.quantities import STANDARD_ATMOSPHERE, Quantity, Unit
from provebox.results import Finding

FULL_WIDTH = 2 * math.sqrt(3)  # of a rectangular distribution, over its standard deviation

# The terms in the ratio of clause 7.3.1. The rest belong to the set-up or to the transmitter.
_EQUIPMENT = ("reference", "atmosphere", "voltmeter", "resistor", "ammeter", "box")
_WEATHER = Quantity.of(5, "kPa")  # how far an unread barometer may be from the standard value


def type_b_terms(job: CheckJob, observations: Sequence[Observation]) -> dict[str, float]:
    """The standard uncertainties at one point; the larger, where its readings differ in kind."""
    curve, nominal = job.transmitter.curve, observations[0].nominal
    found: list[tuple[str, float]] = []
    for unit in dict.fromkeys(seen.reference_unit for seen in observations):
        terms = _input_terms(job, nominal, unit)
        found += [(name, curve.standard_mA(nominal, size)) for name, size in terms.items()]
    current_mA = curve.current_mA(nominal)
    for seen in observations:
        if seen.setup is not None:
            found.append(("box", systematic_uncertainty(seen.setup, float(current_mA))))
            found.append(("noise", seen.noise_mA))
    if observations[0].setup is None:
        found += _meter_terms(job, current_mA).items()
    return {
        name: max(size for other, size in found if other == name) for name, size in found if size
    }


def equipment_standard(terms_mA: dict[str, float]) -> float:
    return math.hypot(*(size for name, size in terms_mA.items() if name.startswith(_EQUIPMENT)))


def _input_terms(job: CheckJob, nominal: Fraction, unit: Unit) -> dict[str, float]:
    """In the range's unit. A share of reading is of what the reference itself shows."""
    curve, terms = job.transmitter.curve, {}
    point = curve.quantity(nominal)
    if job.transmitter.crosses_datum(unit):
        atmosphere = (job.atmosphere or STANDARD_ATMOSPHERE).difference(curve.unit)
        shown = nominal + (atmosphere if unit.datum == "absolute" else -atmosphere)
        reading = Quantity(curve.quantity(shown).difference(unit), unit)
        terms["atmosphere"] = atmosphere_uncertainty(job)
    else:
        reading = Quantity(point.to(unit), unit)
    span = curve.quantity(curve.span).difference(unit, at=point)
    for name, size in _instrument_terms("reference", job.reference, reading, span).items():
        terms[name] = float(Quantity.of(size, unit).difference(curve.unit, at=point))
    return terms | {"head": head_uncertainty(job)}


def atmosphere_uncertainty(job: CheckJob) -> float:
    """The standard uncertainty, in the range's unit."""
    unit = job.transmitter.unit
    if job.atmosphere is None:
        return 2 * float(_WEATHER.difference(unit)) / FULL_WIDTH
    reading = Quantity(job.atmosphere.difference(unit), unit)
    return math.hypot(*_instrument_terms("", job.barometer, reading, reading.value).values())


def _meter_terms(job: CheckJob, current_mA: Fraction) -> dict[str, float]:
    span_mA = abs(job.transmitter.curve.span_mA)
    if job.resistor is None:
        return _instrument_terms("ammeter", job.ammeter, Quantity.of(current_mA, "mA"), span_mA)
    resistor = job.resistor.resistance.input("resistor", "ohm")
    ohms = job.resistor.resistance.quantity.si
    reading = Quantity.of(current_mA * ohms, "mV")
    terms_mV = _instrument_terms("voltmeter", job.voltmeter, reading, span_mA * ohms)
    terms = {name: size / resistor.value for name, size in terms_mV.items()}
    return terms | {"resistor": float(current_mA) * resistor.standard / resistor.value}


def _instrument_terms(
    name: str, instrument: Instrument | None, reading: Quantity, span: Fraction
) -> dict[str, float]:
    if instrument is None:
        return {}
    step = (
        instrument.resolution.difference(reading.unit, at=reading) if instrument.resolution else 0
    )
    return {
        name: instrument.standard(reading, span),
        f"{name} resolution": float(step) / FULL_WIDTH,
    }


def unstated(job: CheckJob, observations: Sequence[Observation]) -> list[str]:
    """The equipment whose uncertainty the budget needs and the job does not give."""
    used = {"reference": job.reference.uncertainty is not None}
    if observations[0].setup is None:
        name = "voltmeter" if job.resistor or job.voltmeter else "ammeter"
        meter = getattr(job, name)
        used[name] = bool(meter and meter.uncertainty)
        if name == "voltmeter":
            used["resistor"] = bool(job.resistor and job.resistor.resistance.input("").standard)
    if job.head:
        used["head"] = job.head.height.input("").standard > 0
    if job.atmosphere and needs_atmosphere(job, observations):
        used["barometer"] = bool(job.barometer and job.barometer.uncertainty)
    return [name for name, stated in used.items() if not stated]


def needs_atmosphere(job: CheckJob, observations: Sequence[Observation]) -> bool:
    return any(job.transmitter.crosses_datum(seen.reference_unit) for seen in observations)


def equipment_warnings(job: CheckJob, observations: Sequence[Observation]) -> list[Finding]:
    found = []
    if names := unstated(job, observations):
        message = f"No uncertainty is given for the {' or the '.join(names)}, so U is too small."
        found.append(Finding("uncertainty-not-recorded", message))
    if job.atmosphere is None and needs_atmosphere(job, observations):
        message = (
            f"The readings and the range differ in datum, and the atmosphere is taken as "
            f"{STANDARD_ATMOSPHERE} ± {_WEATHER}. Give 'atmosphere'."
        )
        found.append(Finding("assumed-atmosphere", message))
    for name, standard in job.standards(live=observations[0].setup is not None).items():
        if isinstance(standard, Instrument) and standard.lacks_full_scale:
            message = (
                f"The {name}'s share of full scale is taken of the span tested, which may "
                f"understate it. Give {name}.full_scale."
            )
            found.append(Finding("assumed-full-scale", message))
    return found
