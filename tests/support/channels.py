"""Short ways to write a channel job in a test."""

from provebox.inputs.job import parse_job
from provebox.kinds.channel.evaluation.main import evaluate_channel
from provebox.kinds.channel.job.main import ChannelJob

PSI = 'range = ["0 psi", "200 psi"]\nupper_range_limit = "1000 psi"'
ROOT = 'transfer = "square-root"'


def module(terms="", keys="", name="sensor"):
    return f'[[module]]\nname = "{name}"\n{keys}\n[module.terms]\n{terms}\n'


def channel(*parts, **options):
    return evaluate_channel(parse_job("\n".join(parts), "job.toml", ChannelJob), **options)


def band(found):
    return found.plus_pct, found.minus_pct


def plus(terms, keys=PSI, top=""):
    """The plus side of a one-module channel at the top of its range."""
    return channel(top, module(terms, keys)).normal.points[-1].plus_pct


def codes(result):
    return [warning.code for warning in result.warnings]
