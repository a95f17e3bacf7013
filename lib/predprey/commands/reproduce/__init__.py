"""``predprey reproduce``: run notebooks with papermill, and check what they found."""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    parser.add_argument(
        "papers",
        nargs="*",
        metavar="PAPER",
        help="a chapter's name, or the path of a notebook (default: every chapter)",
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="[SCENARIO.]NAME=VALUE",
        help="rerun with your own value, in every scenario or in one; may be repeated",
    )
    add_run_options(parser)


def add_run_options(parser: argparse.ArgumentParser) -> None:
    """Declare the options that ``predprey book`` shares."""
    parser.add_argument(
        "--out", type=Path, default=Path("build"), metavar="DIR", help="default: build"
    )
    parser.add_argument(
        "--jobs", type=_count, metavar="N", help="notebooks at a time (default: one for each core)"
    )
    parser.add_argument(
        "--timeout", type=_count, default=600, metavar="S", help="seconds a cell may take (600)"
    )


def run(args: argparse.Namespace) -> int:
    """Return 1 if a notebook fails, a figure is missing or a claim misses its verdict."""
    from predprey.commands.reproduce.runner import reproduce
    from predprey.commands.signals import signals_raised

    with signals_raised():
        outcomes = reproduce(args.papers, args.out, args.jobs, args.timeout, args.set)
    return int(any(outcome.problems for outcome in outcomes))


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 up; got {text!r}")
    return int(text)
