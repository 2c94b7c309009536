"""Jobs and tables for transmitter checks, with errors that the test chooses."""

from datetime import UTC, datetime
from decimal import Decimal

from provebox.evidence import Evidence
from provebox.inputs.grid import parse_grid
from provebox.kinds import compute

REFERENCE = '[reference]\nuncertainty = { standard = "0.05 kPa" }\n'
AMMETER = '[ammeter]\nuncertainty = { standard = "0.6 uA" }\n'
HEADER = "series,direction,nominal [kPa],applied [kPa],current [mA]"


def job(top="", transmitter="accuracy_class = 1", rest="", equipment=REFERENCE + AMMETER):
    """By default 0 to 1000 kPa, with a type B uncertainty of √(0.8² + 0.6²) = 1 µA."""
    span = "" if "range =" in transmitter else 'range = ["0 kPa", "1000 kPa"]'
    return f"{top}\n[transmitter]\n{span}\n{transmitter}\n{equipment}\n{rest}\n"


def field_job(transmitter='tolerance = "0.5 % span"', top="", **parts):
    return job(f'method = "field"\n{top}', transmitter, **parts)


def cycle(series, points):
    return [(series, "up", p) for p in points] + [(series, "down", p) for p in points[-2::-1]]


TENTHS = list(range(0, 1001, 100))
METHOD_A = [*cycle(1, TENTHS[::2]), (2, "up", 600)]
METHOD_B = cycle(1, TENTHS) + cycle(2, TENTHS) + cycle(3, [300, 700, 1000])
METHOD_C = cycle(1, TENTHS) + cycle(2, TENTHS) + cycle(3, TENTHS)


def table(stops, errors=None, stage=None):
    """`errors` is in percent of span: a function of the stop, or a mapping of some stops."""
    error = errors if callable(errors) else lambda *stop: (errors or {}).get(stop, 0)
    lines = [HEADER + (",stage" if stage else "")]
    for series, direction, kPa in stops:
        mA = (
            4
            + Decimal("0.016") * kPa
            + Decimal("0.16") * Decimal(str(error(series, direction, kPa)))
        )
        lines.append(f"{series},{direction},{kPa},{kPa},{mA}" + (f",{stage}" if stage else ""))
    return "\n".join(lines) + "\n"


def two_stages(found, left):
    return table(*found, stage="as-found") + table(*left, stage="as-left").partition("\n")[2]


def outcome(job_text, csv, kind="check", **evidence):
    grid = parse_grid(csv.encode(), "t.csv")
    started = datetime(2026, 3, 31, 9, tzinfo=UTC)
    return compute(Evidence(kind, started, "j.toml", job_text, grid, **evidence))


def check(job_text, csv, **evidence):
    return outcome(job_text, csv, **evidence).result


def codes(findings):
    return [finding.code for finding in findings]


def message(findings, code):
    return " ".join(finding.message for finding in findings if finding.code == code)
