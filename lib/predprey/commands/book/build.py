"""Stages the book's sources beside the executed notebooks, and runs Jupyter Book on them."""

import importlib.util
import shutil
import sys
import tempfile
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import nbformat

from predprey.chapter.files import compendium
from predprey.commands.book import pages
from predprey.commands.book.chapters import for_readers
from predprey.commands.book.downloads import write_downloads
from predprey.commands.book.errata import errata_page
from predprey.commands.book.lookup import ledger_files
from predprey.commands.book.repository import Repository, find_repository
from predprey.commands.reproduce.outcome import Outcome
from predprey.commands.reproduce.processes import Children
from predprey.cores import cores
from predprey.errors import InputError

_FURTHER_PAPERS = "      # Further papers in notebooks/ are added here.\n"
_MOST_RENDERERS = 4  # a few long pages take most of the time


def check_ready(out: Path) -> None:
    """Raise ``InputError`` if the site cannot be built, before any notebook is run."""
    if not all(map(importlib.util.find_spec, ["jupyter_book", "hatchling"])):
        raise InputError(
            "the book needs the 'book' extra: pip install '.[book]' in a clone, or install the "
            "wheel again with [book] in place of [lab]"
        )
    site = out / "html"
    if site.exists() and any(site.iterdir()) and not (site / "_static" / "predprey.css").exists():
        raise InputError(f"--out {out} would replace {site}, which is not this book; move it")


def build_site(outcomes: Sequence[Outcome], out: Path, jobs: int | None = None) -> int:
    """Build ``out/html`` with warnings as errors. A failed build leaves the earlier site."""
    print("Building the site.", flush=True)
    with tempfile.TemporaryDirectory(prefix=".stage-", dir=out) as scratch:
        stage = Path(scratch, "book")
        repository, downloads = find_repository(compendium()), Path(scratch, "downloads")
        in_order = _stage(outcomes, stage, repository, write_downloads(downloads))
        jobs = min(jobs or cores(), _MOST_RENDERERS)
        with Children() as children:
            command = [sys.executable, "-m", f"{__package__}.render", str(stage), str(jobs)]
            status, errors = children.run(command)
        if status:
            warnings = errors.partition("Traceback")[0] or errors
            print(f"predprey: the site was not built\n{warnings}", file=sys.stderr)
            return 1
        site = stage / "_build" / "html"
        downloads.rename(site / "downloads")
        _finish(site, in_order)
        if (out / "html").exists():
            (out / "html").rename(Path(scratch, "earlier"))
        site.rename(out / "html")
    print(f"The book is at {out / 'html' / 'index.html'}")
    return 0


def _stage(
    outcomes: Sequence[Outcome], stage: Path, repository: Repository | None, wheel: str
) -> list[Outcome]:
    """Write what Jupyter Book reads. Returns the outcomes in the order of the contents."""
    shutil.copytree(compendium() / "book", stage, copy_function=shutil.copyfile)
    contents = (stage / "_toc.yml").read_text(encoding="utf-8")
    for outcome in outcomes:
        if (line := f"      - file: {pages.page(outcome)}\n") not in contents:
            contents = contents.replace(_FURTHER_PAPERS, line + _FURTHER_PAPERS)
        path = stage / f"{pages.page(outcome)}.ipynb"
        path.parent.mkdir(exist_ok=True)
        nbformat.write(for_readers(outcome, repository), path)
        (figures := stage / "_figures" / outcome.name).mkdir(parents=True)
        for name, picture in outcome.figures.items():
            (figures / f"{name}.png").write_bytes(picture)
    (stage / "_toc.yml").write_text(contents, encoding="utf-8")
    in_order = sorted(outcomes, key=lambda outcome: contents.find(f"{pages.page(outcome)}\n"))
    front = stage / "index.md"
    front.write_text(pages.front_page(front.read_text("utf-8"), outcomes), encoding="utf-8")
    templates: dict[str, dict[str, object]] = {
        "errata": {"errata": partial(errata_page, [each for each in in_order if each.label])},
        "run": {"repository": repository, "wheel": wheel},
        "cite": {"repository": repository, **pages.citation()},
    }
    for name, values in templates.items():
        path = stage / f"{name}.md"
        path.write_text(pages.fill(path.read_text("utf-8"), **values), encoding="utf-8")
    (stage / "_generated").mkdir()
    for name, text in pages.generated(in_order).items():
        (stage / "_generated" / f"{name}.md").write_text(text + "\n", encoding="utf-8")
    return in_order


def _finish(site: Path, outcomes: Sequence[Outcome]) -> None:
    """Add the files that readers download, and the rows of the look-up page."""
    for outcome in outcomes:
        shutil.copyfile(outcome.source, site / "_sources" / f"{pages.page(outcome)}.ipynb")
    (site / "ledger").mkdir()
    for name, text in ledger_files([outcome for outcome in outcomes if outcome.label]).items():
        (site / "ledger" / name).write_text(text, encoding="utf-8")
    # The theme's icons also come as a font. This script of 1.5 MB only redraws them, holds up
    # every page while it loads, and then inspects each formula that is typeset.
    for script in site.glob("_static/vendor/fontawesome/*/js/all.min.js"):
        script.write_text("", encoding="utf-8")
