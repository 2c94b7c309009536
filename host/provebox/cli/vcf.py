"""provebox vcf: a liquid's temperature and pressure corrections."""

import argparse
from typing import get_args

from provebox.cli.options import quantity
from provebox.cli.output import emit
from provebox.inputs.spelling import both_spellings
from provebox.liquids.tables import Commodity
from provebox.liquids.vcf import SIXTY_F, correct, present


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--commodity", required=True, type=str.lower, choices=get_args(Commodity))
    density = parser.add_mutually_exclusive_group()
    for flag, purpose in (
        ("--base-density", 'at the base temperature, such as "37.7 API"; a pure liquid needs none'),
        ("--observed-density", "at --temperature and --pressure"),
    ):
        density.add_argument(flag, type=quantity("density"), metavar="D", help=purpose)
    parser.add_argument("--temperature", required=True, type=quantity("temperature"), metavar="T")
    parser.add_argument(
        "--pressure", type=quantity("pressure"), metavar="P", help="gauge, unless its unit says not"
    )
    parser.add_argument(
        "--base-temperature",
        type=quantity("temperature"),
        default=SIXTY_F,
        metavar="T",
        help="60 degF (default), 15 degC or 20 degC",
    )
    parser.add_argument(
        "--alpha", type=quantity("expansion"), metavar="A", help="special: expansion at 60 degF"
    )
    parser.add_argument(
        *both_spellings("--vapour-pressure"),
        type=quantity("pressure"),
        metavar="P",
        help="a measured one, at --temperature, in place of the correlation's",
    )
    parser.add_argument(
        *both_spellings("--vapour-pressure-100f"),
        type=quantity("pressure"),
        metavar="P",
        help='a laboratory\'s at 100 degF, such as "44 psia"',
    )


def run(args: argparse.Namespace) -> int:
    result = correct(
        args.commodity,
        args.temperature,
        args.pressure,
        base_density=args.base_density,
        observed_density=args.observed_density,
        base_temperature=args.base_temperature,
        alpha=args.alpha,
        vapour_pressure=args.vapour_pressure,
        vapour_pressure_100f=args.vapour_pressure_100f,
    )
    return emit(args, result, lambda: present(result))
