"""A transmitter's stored checks as the table that `provebox drift` reads."""

import csv
import io
from collections.abc import Iterable

from provebox.kinds.check.result import CheckResult


def drift_table(checks: Iterable[CheckResult]) -> str:
    """An empty as-left cell means that nothing was adjusted, so the as-found error stands."""
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(("date", "point [%]", "as found [%]", "as left [%]"))
    for check in checks:
        errors: dict[float, dict[str, str]] = {}
        for stage in (check.found, check):
            for point in stage.points:
                errors.setdefault(point.input_pct, {})[stage.stage] = f"{point.error_pct:.6f}"
        for input_pct, by_stage in sorted(errors.items()):
            found, left = by_stage.get("as-found"), by_stage.get("as-left")
            if check.as_found and left is None:
                continue  # adjusted and not read here again: nothing is known of how it was left
            writer.writerow((check.day, f"{input_pct:.4f}", found, left))
    return text.getvalue()
