"""A certification as people read it."""

from provebox.document import Block, Document, Fields, Figure, Note, Plot, Rows, Series, figure
from provebox.evidence import Evidence
from provebox.kinds.certify.job import CertifyJob
from provebox.kinds.certify.result import Certification, Point
from provebox.kinds.prove.document.particulars import text
from provebox.rounding import fixed

_METHOD = (
    "Expected is the frequency times the period. Pulses is Nm × T2 / T1. The error is their "
    "difference over the expected count, and may not pass ±0.01 %. Each timer must hold more than "
    "20,000 counts, which takes a clock above 20,000 × frequency / expected. The generators are "
    "taken as exact."
)


def present(job: CertifyJob, result: Certification, _evidence: Evidence) -> Document:
    computer, points = job.computer, result.points
    worst = "none"
    if result.worst_error_pct is not None:
        worst = f"{fixed(result.worst_error_pct, 6, signed=True)} % (limit ±{result.limit_pct:g} %)"
    passed = sum(not point.reasons for point in points)
    equipment = (
        ("Make", computer.manufacturer),
        ("Model", computer.model),
        ("Serial number", computer.serial),
        ("Clock", text(computer.clock)),
        ("Generators", job.generators.description),
        ("Their certificates", job.generators.certificate),
    )
    blocks: list[Block] = [Fields("Equipment", equipment, "report")]
    if points:
        blocks += [_errors(points), *_plot(result), _timers(points)]
    return Document(
        "Prover computer certification, API MPMS 4.6",
        (("Worst error", worst), ("Points passed", f"{passed} of {len(points)}")),
        (*blocks, Note("Method", (_METHOD,), "report")),
    )


def _setting(point: Point) -> tuple[Figure, Figure]:
    frequency, period = point.frequency_hz, point.period_s
    return Figure(frequency, f"{frequency:.10g}"), Figure(period, f"{period:.10g}")


def _errors(points: tuple[Point, ...]) -> Rows:
    rows = tuple(
        (
            *_setting(point),
            figure(point.expected, 5),
            figure(point.pulses, 5) or "",
            figure(point.error_pct, 6, signed=True) or "",
            "fail" if point.reasons else "pass",
        )
        for point in points
    )
    headings = ("frequency [Hz]", "period [s]", "expected", "pulses", "error [%]", "result")
    return Rows("Points", headings, rows)


def _timers(points: tuple[Point, ...]) -> Rows:
    rows = tuple(
        (*_setting(p), *(figure(n, 0) for n in (p.nm, p.t1, p.t2, p.clock_hz, p.least_clock_hz)))
        for p in points
    )
    headings = ("frequency [Hz]", "period [s]", "Nm", "T1", "T2", "clock [Hz]", "least clock [Hz]")
    return Rows("Timers", headings, rows, placement="report")


def _plot(result: Certification) -> list[Plot]:
    timed = [
        (float(number), point.error_pct)
        for number, point in enumerate(result.points, start=1)
        if point.error_pct is not None
    ]
    if len(timed) < 2:
        return []
    series = (
        Series("error", tuple(x for x, _ in timed), tuple(y for _, y in timed), "points"),
        Series("limit", (), (result.limit_pct,), "limit"),
        Series("", (), (-result.limit_pct,), "limit"),
    )
    return [Plot("Interpolation error", "point", "error [%]", series)]
