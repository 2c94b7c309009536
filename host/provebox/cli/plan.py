"""provebox plan: pass time, pulses and least clock rate for a job and a flow rate."""

import argparse
from pathlib import Path

from provebox.cli.options import quantity
from provebox.cli.output import emit
from provebox.errors import located
from provebox.inputs.job import read_job
from provebox.kinds.prove.evaluation.planning import plan, present
from provebox.kinds.prove.job.main import ProvingJob


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", type=Path, metavar="JOB", help="a proving job")
    parser.add_argument(
        "--flow-rate",
        type=quantity("volume flow", "mass flow"),
        metavar="Q",
        help='such as "3000 bbl/h" (default: the meter\'s normal_flow_rate)',
    )
    parser.add_argument(
        "--clock", type=quantity("frequency"), help="judge a prover computer with this clock rate"
    )


def run(args: argparse.Namespace) -> int:
    job = read_job(args.job, ProvingJob)
    with located(str(args.job)):
        result = plan(job, args.flow_rate, args.clock)
    return emit(args, result, lambda: present(result))
