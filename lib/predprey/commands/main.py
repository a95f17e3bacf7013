"""``predprey``: reads the arguments, runs one subcommand, and turns errors into exit statuses."""

import argparse
import io
import sys
from collections.abc import Sequence
from importlib.metadata import version

from predprey.commands import analyze, book, prove, reproduce
from predprey.commands.economy import economise
from predprey.errors import InputError, Terminated

_COMMANDS = {
    "reproduce": (reproduce, "run the notebooks and check every claim"),
    "book": (book, "run the notebooks, then build the book"),
    "analyze": (analyze, "find the fixed points and bifurcations of a model file"),
    "prove": (prove, "decide a statement about a model's fixed points, for all parameters"),
}


def main(argv: Sequence[str] | None = None) -> int:
    """Exit 0 on success, 1 if a check fails, 2 on bad input, 130 on SIGINT and 143 on SIGTERM."""
    if argv is None:  # the process is ours, and not that of a program that calls this
        economise()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    parser = argparse.ArgumentParser(
        prog="predprey", description="Recompute papers on discrete maps, or analyse your own."
    )
    parser.add_argument("--version", action="version", version=f"predprey {version('predprey')}")
    subparsers = parser.add_subparsers(dest="command", required=True)
    for name, (module, summary) in _COMMANDS.items():
        module.add_arguments(subparsers.add_parser(name, help=summary, description=summary))
    args = parser.parse_args(argv)
    try:
        return _COMMANDS[args.command][0].run(args)
    except (InputError, OSError) as error:
        print(f"predprey: {error}", file=sys.stderr)
        return 2
    except Terminated:
        print("predprey: terminated", file=sys.stderr)
        return 143
    except KeyboardInterrupt:
        print("predprey: interrupted", file=sys.stderr)
        return 130
