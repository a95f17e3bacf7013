"""``predprey book``: reproduce every chapter, then build the site."""

import argparse
import os

from predprey.commands.reproduce import add_run_options
from predprey.errors import InputError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the subcommand's arguments."""
    add_run_options(parser)
    parser.add_argument(
        "--fresh",
        action="store_true",
        help="run every notebook, even if nothing that it depends on has changed (as in CI)",
    )


def run(args: argparse.Namespace) -> int:
    """Return 1 if a chapter fails, or the build gives a warning."""
    from predprey.commands.signals import signals_raised

    with signals_raised():
        return _build(args)


def _build(args: argparse.Namespace) -> int:
    from predprey.commands.book.build import build_site, check_ready
    from predprey.commands.reproduce.reuse import Reuse
    from predprey.commands.reproduce.runner import reproduce

    check_ready(args.out)
    reuse = Reuse(args.out, args.timeout, fresh=args.fresh or bool(os.environ.get("CI")))
    outcomes = reproduce([], args.out, args.jobs, args.timeout, reuse=reuse)
    if any(outcome.problems for outcome in outcomes):
        return 1
    for outcome in outcomes:
        if outcome.changed:
            raise InputError(
                f"the book is built from the papers' values alone, and {outcome.source} has "
                f"{', '.join(outcome.changed)}; put them back, or run it with predprey reproduce"
            )
    return build_site(outcomes, args.out, args.jobs)
