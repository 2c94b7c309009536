"""Searches and verification with 100,000 records, beside 1,000.

One in a hundred is a proving of the tag that is looked for. The rest are certifications, which
are quick to compute again.
"""

import json
import os
import re
import statistics
import tempfile
import timeit
from dataclasses import replace
from datetime import date, timedelta
from functools import partial
from pathlib import Path

from _processes import PROVEBOX, cost_of

from provebox.inputs.grid import parse_grid
from provebox.kinds import compute
from provebox.records import store
from provebox.records.database import connect, records_path, transaction
from provebox.records.record import Record, record_of
from provebox.workflows.filing.due import due_list
from provebox.workflows.filing.evaluation import gather, with_history
from provebox.workflows.filing.history import search_records, tag_trend

EXAMPLES = Path(__file__).parents[1] / "examples"
SPACING = 100
FIRST_DAY = date(2000, 1, 1)


def example(kind: str, variant: int = 0) -> Record:
    evidence = gather(kind, EXAMPLES / f"{kind}.toml", EXAMPLES / f"{kind}.csv")
    if variant:  # the same readings would count as one proving; run 1 is set aside
        table = (EXAMPLES / f"{kind}.csv").read_text("utf-8")
        table = re.sub(r"(?m)^1,\d+", f"1,{2000 + variant}", table)
        evidence = replace(evidence, grid=parse_grid(table.encode(), "runs.csv"))
    return record_of(compute(replace(evidence, started=evidence.started.replace(2000, 1, 1))))


def fill(count: int) -> str:
    """Copies of two examples, each under its own number and day. Returns the provings' tag."""
    certification = example("certify")
    with connect(records_path(), create=True) as database, transaction(database):
        for n in range(count):
            record = certification if n % SPACING else (proving := example("prove", n // SPACING))
            text = record.text.replace(record.listing.number, f"N{n}")
            text = text.replace(str(FIRST_DAY), str(FIRST_DAY + timedelta(n // SPACING)))
            store.append(database, Record(text))
    return str(proving.listing.tag)


for count in (1_000, 100_000):
    with tempfile.TemporaryDirectory() as home:
        os.environ["PROVEBOX_HOME"] = home
        tag = fill(count)
        today = gather("prove", EXAMPLES / "prove.toml", EXAMPLES / "prove.csv")
        list_s, trend_s, history_s, due_s = (
            statistics.median(timeit.repeat(call, number=1, repeat=9))
            for call in (
                partial(search_records, store.Search(tag)),
                partial(tag_trend, tag),
                partial(with_history, today),
                partial(due_list, date.today()),
            )
        )
        search_s = timeit.timeit(partial(search_records, store.Search(words="nobody")), number=1)
        chain = cost_of((*PROVEBOX, "records", "verify", "--chain-only"), Path(home))
        verify = cost_of((*PROVEBOX, "records", "verify", "--json"), Path(home))
        print(
            f"{json.loads(verify.output)['records']:>7,} records, "
            f"{records_path().stat().st_size / 1e6:.0f} MB: list {list_s:.3f} s, "
            f"trend {trend_s:.3f} s, history {history_s:.3f} s, due {due_s:.2f} s, "
            f"search by part {search_s:.2f} s, chain {chain.seconds:.1f} s, "
            f"verify {verify.seconds:.0f} s in {verify.peak_mb:.0f} MB"
        )
