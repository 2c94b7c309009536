"""Searches and verification with 100,000 provings of 200 meters, beside 1,000 of them."""

import json
import os
import statistics
import tempfile
import timeit
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

from _processes import PROVEBOX, cost_of

from provebox.kinds import compute
from provebox.records import store
from provebox.records.database import connect, records_path, transaction
from provebox.records.record import Record, record_of
from provebox.workflows.evaluation import gather
from provebox.workflows.history import search_records, tag_trend

EXAMPLES = Path(__file__).parents[1] / "examples"
METERS = 200
FIRST_DAY = date(2000, 1, 1)


def fill(count: int) -> None:
    """Copies of one proving, each under its own number, tag and day."""
    evidence = gather("prove", EXAMPLES / "prove.toml", EXAMPLES / "prove.csv")
    evidence = replace(evidence, started=evidence.started.replace(2000, 1, 1))
    record = record_of(compute(evidence))
    with connect(records_path(), create=True) as database, transaction(database):
        for n in range(count):
            text = record.text.replace(record.listing.number, f"N{n}")
            text = text.replace(str(record.listing.tag), f"M-{n % METERS}")
            text = text.replace(str(FIRST_DAY), str(FIRST_DAY + timedelta(n // METERS)))
            store.append(database, Record(text))


for count in (1_000, 100_000):
    with tempfile.TemporaryDirectory() as home:
        os.environ["PROVEBOX_HOME"] = home
        fill(count)
        list_s, trend_s = (
            statistics.median(timeit.repeat(call, number=1, repeat=9))
            for call in (lambda: search_records(store.Search("M-7")), lambda: tag_trend("M-7"))
        )
        verify = cost_of((*PROVEBOX, "records", "verify", "--json"), Path(home))
        print(
            f"{json.loads(verify.output)['records']:>7,} records, "
            f"{records_path().stat().st_size / 1e6:.0f} MB: list {list_s:.3f} s, "
            f"trend {trend_s:.3f} s, verify {verify.seconds:.0f} s in {verify.peak_mb:.0f} MB"
        )
