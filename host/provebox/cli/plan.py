"""provebox plan: pass time, pulses and least clock rate for a job and a flow rate."""

import argparse
from pathlib import Path

from provebox.cli.options import add_settings, quantity, settings
from provebox.cli.output import emit
from provebox.errors import located
from provebox.inputs.editing import value_at
from provebox.kinds import job_of
from provebox.kinds.prove.evaluation.planning import plan, present
from provebox.kinds.prove.job.main import ProvingJob
from provebox.workflows.filing.evaluation import entry_named, gather
from provebox.workflows.filing.visits import GRAVITY, counts_mass
from provebox.workflows.register.checking import before_a_visit
from provebox.workflows.register.visit import by_path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", type=Path, metavar="JOB", help="a proving job, or a meter's tag")
    add_settings(parser, 'a value for the job, as in "prover=P-4471"')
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
    entry, given = entry_named("prove", args.job), by_path("prove", settings(args))
    # Only a plan in mass depends on the liquid.
    if (
        entry
        and not counts_mass(entry.values)
        and not any(key.startswith("fluid.") for key in given)
    ):
        given = {GRAVITY: value_at(before_a_visit(entry.values), GRAVITY), **given}
    job = job_of(gather("prove", entry or args.job, given=given, simulated=None))
    assert isinstance(job, ProvingJob)
    with located(str(args.job)):
        result = plan(job, args.flow_rate, args.clock)
    return emit(args, result, lambda: present(result))
