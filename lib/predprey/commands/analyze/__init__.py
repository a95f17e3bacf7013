"""``predprey analyze``: a paper's whole analysis, from one model file.

``request`` reads the arguments and ``study`` computes. ``records`` gives the results to programs
and the ``terminal`` to people, in ``tables`` and ``remarks`` that are made of ``phrases``. With
``--out``, the ``sections`` add to these and write one ``document``, which is set as the ``report``
and as the ``paper``. These and the ``notebook`` are made in memory and handed to ``folder``.
"""

from __future__ import annotations

import argparse
import shutil
import sys
import textwrap
from pathlib import Path
from typing import TYPE_CHECKING, Any

from predprey.commands.analyze.folder import check_folder, write_folder
from predprey.commands.arguments import allow_minus

if TYPE_CHECKING:
    from predprey.commands.analyze.study import Study

_REPORT, _NOTEBOOK, _JSON = "report.html", "analysis.ipynb", "results.json"
_PAPER = "paper.tex"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument("model", type=Path, metavar="MODEL", help="a model file (TOML)")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="change a parameter, or the start of a variable; may be repeated",
    )
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        nargs=3,
        metavar=("NAME", "LO", "HI"),
        help="find the bifurcations along a parameter; give it twice for a chart of the plane",
    )
    parser.add_argument(
        "--theory",
        action="store_true",
        help="derive each fixed point and its stability for all parameters; --out does so too",
    )
    parser.add_argument("--json", action="store_true", help="print JSON in place of the tables")
    parser.add_argument(
        "--out", type=Path, metavar="DIR", help="write a report, a draft paper and a notebook"
    )
    allow_minus(parser)


def run(args: argparse.Namespace) -> int:
    """Analyse the model, print the results and write the files."""
    from predprey.commands.analyze.request import apply_settings, read_ranges
    from predprey.model import Model

    model = apply_settings(Model.load(args.model), args.set)
    ranges = read_ranges(model, args.vary)
    if args.out:
        check_folder(args.out, [_REPORT, _NOTEBOOK, _JSON, _PAPER])

    from predprey.commands.analyze import records, terminal
    from predprey.commands.analyze.study import carry_out

    if args.out:
        print("Analysing the model", file=sys.stderr, flush=True)
    study = carry_out(model, ranges)
    extras = _write(study, args.out) if args.out else {}
    if args.theory and not args.out:
        extras["theory"] = study.theory.as_dict()
    if args.json:
        print(records.as_json(study, extras))
    else:
        print(terminal.as_text(study, shutil.get_terminal_size((120, 24)).columns))
        if "theory" in extras:
            print("\nTheory", textwrap.indent(str(study.theory).strip(), "  "), sep="\n")
    if args.out:
        print(f"\nThe report is {args.out / _REPORT}, and {_PAPER} is beside it", file=sys.stderr)
    elif study.chart is not None:
        print("\nAdd --out DIR to draw the chart.", file=sys.stderr)
    return 0


def _write(study: Study, folder: Path) -> dict[str, Any]:
    """Write every output file, and give what the report adds to the JSON."""
    import matplotlib

    matplotlib.use("agg")
    from predprey.commands.analyze import notebook, paper, records, report, sections
    from predprey.commands.analyze.document import Figure, Record

    blocks = sections.compose(study)
    extras = sections.extras(blocks)
    shown = [block for block in blocks if not isinstance(block, Record)]
    texts = {
        _REPORT: report.as_html(study.model, shown),
        _NOTEBOOK: notebook.as_notebook(study, extras),
        _JSON: records.as_json(study, extras) + "\n",
        **paper.Paper(study.model, shown).files(),
        **{f"{stem}.csv": text for stem, text in records.as_csv(study, extras).items()},
    }
    figures = {f"{block.stem}.pdf": block.pdf for block in shown if isinstance(block, Figure)}
    write_folder(folder, {name: text.encode() for name, text in texts.items()} | figures)
    return extras
