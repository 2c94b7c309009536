"""A proving at several flow rates: its points, their plot, and a flow computer's table."""

from provebox.document import Block, Cell, Note, Plot, Rows, Series, digits, figure
from provebox.kinds.prove.evaluation.curve import flow_text
from provebox.kinds.prove.job.main import ProvingJob
from provebox.kinds.prove.result import CurvePoint, Proving
from provebox.rounding import fixed


def at_main_rate(result: Proving) -> str:
    main = next((point for point in result.curve or () if point.main), None)
    return f" at {flow_text(main.flow_rate, result.flow_unit)}" if main else ""


def curve_headline(job: ProvingJob, result: Proving) -> list[tuple[str, Cell]]:
    if not result.curve:
        return []
    items: list[tuple[str, Cell]] = []
    factors = [point.meter_factor for point in result.curve if point.meter_factor]
    if factors:
        span = f"{fixed(min(factors), 4)} to {fixed(max(factors), 4)}"
        items.append((f"Factors at {len(factors)} of {len(result.curve)} flow rates", span))
    if result.linearity_pct is not None:
        limit = f" (limit ±{job.acceptance.linearity})" if job.acceptance.linearity else ""
        items.append(("Linearity", f"±{fixed(result.linearity_pct, 3)} %{limit}"))
    return items


def curve_blocks(job: ProvingJob, result: Proving) -> list[Block]:
    if not result.curve:
        return []
    rising = sorted(result.curve, key=lambda point: point.flow_rate)
    flow = f"flow [{result.flow_unit}]" if result.flow_unit else "flow"
    error_unit = next((point.error.unit for point in rising if point.error), "")
    blocks: list[Block] = [
        _table(
            "Flow rates",
            [
                {
                    flow: digits(point.flow_rate, 4),
                    "runs": " to ".join(dict.fromkeys((*point.runs[:1], *point.runs[-1:]))),
                    "repeatability [%]": figure(point.repeatability_pct, 3),
                    "meter factor": figure(point.meter_factor, 4),
                    "U": digits(point.expanded_uncertainty),
                    "error [%]": figure(point.error.pct, 3, signed=True) if point.error else None,
                    f"error [{error_unit}]": digits(point.error.amount, 3) if point.error else None,
                    "verdict": point.verdict,
                }
                for point in rising
            ],
        ),
        *_plot(rising, flow),
    ]
    if result.verdict != "pass":
        return blocks
    k_factor = f"or K-factor [{job.meter.k_factor.unit}]" if job.meter.k_factor else ""
    rows: list[dict[str, Cell]] = [
        {
            "point": figure(number, 0),
            flow: digits(point.flow_rate, 4),
            "frequency [Hz]": digits(point.frequency_hz, 4),
            "meter factor": figure(point.meter_factor, 4),
            "or composite factor": figure(point.composite_factor, 4),
            k_factor: digits(point.proved_k_factor, 5),
        }
        for number, point in enumerate(rising, start=1)
    ]
    said = ["Either the factors or the K-factors correct the meter, never both."] * bool(k_factor)
    if result.curve_average:
        average = fixed(result.curve_average, 4)
        said.append(f"The factors lie within 0.0020, so their mean, {average}, may serve for all.")
    return [*blocks, _table("For the flow computer", rows), *[Note("", tuple(said))] * bool(said)]


def _table(title: str, rows: list[dict[str, Cell]]) -> Rows:
    """Without the columns that no row has a figure for."""
    kept = tuple(heading for heading in rows[0] if any(row[heading] for row in rows))
    return Rows(title, kept, tuple(tuple(row[heading] or "" for heading in kept) for row in rows))


def _plot(rising: list[CurvePoint], x_label: str) -> list[Plot]:
    proved = [point for point in rising if point.meter_factor]
    if len(proved) < 2:
        return []
    x = tuple(point.flow_rate for point in proved)
    y = tuple(point.meter_factor or 0.0 for point in proved)
    errors = tuple(point.expanded_uncertainty or 0.0 for point in proved)
    series = (Series("", x, y), Series("with its uncertainty", x, y, "points", errors))
    return [Plot("Factor against flow rate", x_label, "meter factor", series)]
