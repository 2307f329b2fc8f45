"""``relwb reproduce``."""

import argparse
from pathlib import Path
from typing import Any

from relwb.core.errors import InputError
from relwb.core.shipped import shipped_folder
from relwb.workbench.cli.options import add_parser, count, seed


def add_command(commands: Any) -> None:
    parser = add_parser(commands, "reproduce", "run the notebook series and check its claims")
    parser.set_defaults(run=run)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="a notebook's number, or part of its name (default: all)")
    add("--profile", choices=["quick", "full"], help="how much to compute (default: quick)")
    add("--seed", type=seed, metavar="N", help="seed for sampling (default: each notebook's own)")
    add(
        "--out", type=Path, default="reproduced", metavar="DIR", help="for the results (default: %(default)s)"
    )
    add("--workers", type=count, metavar="N", help="notebooks at a time (default: up to 4, or 1 in full)")
    add("--update", action="store_true", help="run in full, and rewrite a checkout's committed results")


def run(options: argparse.Namespace) -> int:
    if options.update and (options.profile == "quick" or options.seed is not None):
        raise InputError(
            "--update runs the full profile with each notebook's own seed. Drop the other option."
        )
    from relwb.workbench.series.reproduce import reproduce

    profile = options.profile or ("full" if options.update else "quick")
    folder, out = shipped_folder("notebooks"), options.out.expanduser()
    passed = reproduce(folder, options.names, out, profile, options.seed, options.update, options.workers)
    return 0 if passed else 1
