"""Today's values for a tag from the register, and the question before live work starts."""

import argparse
from dataclasses import replace

from provebox.cli.asking import PATIENCE_S, agrees, ask, has_a_person
from provebox.cli.output import progress
from provebox.errors import DeviceError, InputError
from provebox.evidence import Evidence
from provebox.inputs.editing import Values
from provebox.workflows.filing.visits import GRAVITY, doubts, last_visit, readings_lacking
from provebox.workflows.register.entries import Entry
from provebox.workflows.register.visit import by_path, remember_technician, remembered_technician

_TECHNICIAN = "report.technician"


def todays_values(
    args: argparse.Namespace, kind: str, entry: Entry, given: Values, *, live: bool, simulated: bool
) -> Values:
    """The last visit's are shown, and never taken."""
    values = by_path(kind, given)
    if _TECHNICIAN in values:
        if not args.no_save:
            remember_technician(values[_TECHNICIAN])
    elif name := remembered_technician():
        progress(f"The technician is {name}, as last time; --set technician=NAME gives another.")
        values[_TECHNICIAN] = name
    lacking = readings_lacking(kind, entry.text, str(entry.path), values, live=live)
    last = last_visit(kind, entry.name, simulated=simulated) if lacking else None
    then = {
        path: f" ({last.values[path]} on {last.day})"
        for path in lacking
        if last and path in last.values
    }
    for path in lacking if has_a_person(args) else ():
        words = _short(path).replace("_", " ").capitalize()
        if not (answer := ask(f"{words}, with its unit{then.get(path, '')}", 10 * PATIENCE_S)):
            break
        values[path] = answer
    if lacking := [path for path in lacking if not values.get(path)]:
        wanted = ", ".join(_short(path) + then.get(path, "") for path in lacking)
        raise InputError(
            f"{entry.name} needs today's {wanted}; "
            f'give each as --set "{_short(lacking[0])}=VALUE UNIT"'
        )
    return values


def _short(path: str) -> str:
    return "gravity" if path == GRAVITY else path.rpartition(".")[2]


def question_slips(args: argparse.Namespace, evidence: Evidence, *, simulated: bool) -> None:
    found = doubts(replace(evidence, simulated=simulated))
    for doubt in found:
        progress(f"warning ({doubt.code}): {doubt.message}")
    if found and not agrees(args, "Start all the same?"):
        raise DeviceError("not started; nothing has moved")
