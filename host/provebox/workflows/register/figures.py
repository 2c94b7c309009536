"""Which certificate holds on a day, and the keys that it gives a job."""

from datetime import date

from provebox.errors import InputError
from provebox.inputs.editing import Values, table_of, tidied
from provebox.quantities import parse_quantity
from provebox.workflows.register.entries import Entry
from provebox.workflows.register.shelves import VOLUMES


def certificate_for(
    entry: Entry, day: date, side: str = "", base: str | None = None, *, simulated: bool = False
) -> Values:
    """The newest by then. `side` and `base` are those of the job that needs a prover's volume."""
    other_side = {"upstream": "downstream_volume", "downstream": "upstream_volume"}.get(side)
    held = [
        (dated, each)
        for dated, each in entry.certificates(day, simulated=simulated)
        if [key for key in VOLUMES if key in each] != [other_side]
    ]
    named = f"the {entry.shelf.noun} {entry.name}"
    if entry.type == "scale" and not entry.certificates():  # it has no figure that a job needs
        return {}
    if not held:
        which = f" of its {side} volume" if entry.certificates(day) else ""
        when = f" from {day} or before" if entry.certificates() else ""
        if not simulated and entry.certificates(day, simulated=True) != entry.certificates(day):
            which += ", but for a simulated one"
        raise InputError(f"{named} has no certificate{which}{when}; enter one in the register")
    newest = [each for dated, each in held if dated == held[0][0]]
    for each in newest:
        if base is None or same_temperature(each.get("base_temperature", base), base):
            return each
    if entry.type == "tank":  # one can serves jobs at either base
        return newest[0]
    raise InputError(
        f"{named} has its volume at {newest[0]['base_temperature']}, and this job's base "
        f"temperature is {base}. Change that, or enter its volume at {base} under the same date"
    )


def same_temperature(one: str, other: str) -> bool:
    return parse_quantity(one, "temperature").si == parse_quantity(other, "temperature").si


def prover_tables(entry: Entry, certificate: Values) -> tuple[Values, Values]:
    """A proving's [prover], and its share of [uncertainty]."""
    figures = {key: certificate.get(key) for key in (*VOLUMES, "meter_factor")}
    named = {"certificate": certificate.get("number"), "certificate_date": certificate.get("date")}
    stated = "master_factor" if "meter_factor" in certificate else "base_volume"
    stated = "weight" if entry.type == "scale" else stated
    uncertainties = table_of(entry.values, "uncertainty") | {stated: certificate.get("uncertainty")}
    return tidied(entry.keys | tidied(figures | named)), tidied(uncertainties)


def reference_table(entry: Entry, certificate: Values) -> Values:
    keys = {"number": "certificate", "date": "calibrated"}
    return entry.keys | {keys.get(key, key): item for key, item in certificate.items()}


def measure_table(entry: Entry, certificate: Values) -> Values:
    figures = {key: item for key, item in certificate.items() if key != "date"}
    return entry.keys | {"certificate" if k == "number" else k: item for k, item in figures.items()}
