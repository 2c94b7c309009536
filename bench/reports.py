"""What each report format adds to a proving, beside the same proving with no report."""

import tempfile
from pathlib import Path

from _processes import PROVEBOX, side_by_side

EXAMPLES = Path(__file__).parents[1] / "examples"
PROVING = (*PROVEBOX, "prove", EXAMPLES / "prove.toml", "--runs", EXAMPLES / "prove.csv")
BASELINE = "no report"


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = {suffix: Path(folder) / f"a.{suffix}" for suffix in ("pdf", "html", "xlsx", "csv")}
        commands = {suffix: (*PROVING, "--report", path) for suffix, path in paths.items()}
        costs = side_by_side({BASELINE: PROVING, **commands}, rounds=3)
        baseline_s = costs[BASELINE].seconds
        print(f"{BASELINE:<10} {baseline_s:5.2f} s")
        for suffix, path in paths.items():
            added_s, size_kb = costs[suffix].seconds - baseline_s, path.stat().st_size / 1000
            print(f"{suffix:<10} {added_s:+5.2f} s  {size_kb:4.0f} kB")


if __name__ == "__main__":
    main()
