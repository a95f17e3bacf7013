"""Runs notebooks side by side, writes what they made, and reports."""

import json
import sys
import time
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from dataclasses import asdict, replace
from functools import partial
from pathlib import Path
from typing import Any

import nbformat

from predprey.claims.tables import tally
from predprey.commands.reproduce.execute import execute
from predprey.commands.reproduce.outcome import Outcome, judge
from predprey.commands.reproduce.processes import Children
from predprey.commands.reproduce.reuse import Reuse
from predprey.commands.reproduce.select import select
from predprey.commands.reproduce.settings import changed_scenarios
from predprey.cores import cores, default_threads
from predprey.errors import InputError

_MOST_PROBLEMS_SHOWN = 40


def reproduce(
    papers: Sequence[str],
    out: Path,
    jobs: int | None,
    timeout: int,
    settings: Sequence[str] = (),
    reuse: Reuse | None = None,
) -> list[Outcome]:
    """Run the notebooks, and write ``notebooks/``, ``figures/`` and ``claims.json`` in ``out``."""
    sources = select(papers)
    if settings and not papers:
        raise InputError("--set needs a paper, as in: predprey reproduce PAPER --set NAME=VALUE")
    parameters = {
        s: {"scenarios": changed_scenarios(s, settings)} if settings else {} for s in sources
    }
    jobs = min(jobs or cores(), len(sources))
    # Notebooks share the cores, since threads that wait for one another only add work.
    threads = max(1, default_threads() // jobs)
    _prepare(out, sources)
    began = time.perf_counter()
    print(f"Running {len(sources)} notebook(s), {jobs} at a time.", flush=True)

    def run(source: Path) -> Outcome:
        afresh = partial(_run, source, timeout, parameters[source], threads, children)
        outcome = _reused_or(afresh, source, out, reuse) if reuse else afresh()
        _write(outcome, out)
        return outcome

    # On an interrupt the children are killed first, or the pool would wait for their notebooks.
    with ThreadPoolExecutor(jobs) as pool, Children() as children:
        futures = [pool.submit(run, source) for source in sources]
        for count, future in enumerate(as_completed(futures), 1):
            print(f"[{count}/{len(sources)}] {_headline(future.result())}", flush=True)
    outcomes = [future.result() for future in futures]

    results = [result for outcome in outcomes for result in outcome.results]
    text = json.dumps(list(map(asdict, results)), indent=1, ensure_ascii=False, allow_nan=False)
    (out / "claims.json").write_text(text + "\n", encoding="utf-8")
    print(f"{tally(r.verdict for r in results)}, in {time.perf_counter() - began:.0f} s.")
    for outcome in outcomes:
        _complain(outcome, out)
    return outcomes


def _prepare(out: Path, sources: Sequence[Path]) -> None:
    for source in sources:
        target = out / "notebooks" / source.name
        if target.resolve() == source or (target.exists() and not _was_executed(target)):
            raise InputError(f"--out {out} would overwrite {target}; choose another folder")
    try:
        (out / "notebooks").mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write to --out {out}: {error.strerror}") from None


def _was_executed(path: Path) -> bool:
    return b'"predprey_executed"' in path.read_bytes()


def _run(
    source: Path, timeout: int, parameters: Mapping[str, Any], threads: int, children: Children
) -> Outcome:
    began = time.perf_counter()
    notebook, failure = execute(source, timeout, parameters, threads, children)
    return judge(source, notebook, time.perf_counter() - began, failure)


def _reused_or(afresh: Callable[[], Outcome], source: Path, out: Path, reuse: Reuse) -> Outcome:
    """A reused notebook is judged again, like a new one. One that fails is never reused."""
    inputs = reuse.inputs(source)
    if earlier := reuse.recall(source, inputs, out / "notebooks" / source.name):
        return replace(judge(source, *earlier, None), is_reused=True)
    outcome = afresh()
    if not outcome.problems:
        reuse.seal(source, inputs, outcome.notebook, outcome.seconds)
    return outcome


def _write(outcome: Outcome, out: Path) -> None:
    outcome.notebook.metadata["predprey_executed"] = True
    nbformat.write(outcome.notebook, out / "notebooks" / outcome.source.name)
    folder = out / "figures" / outcome.name
    folder.mkdir(parents=True, exist_ok=True)
    for stale in folder.glob("fig[0-9][0-9].png"):
        stale.unlink()
    for name, picture in outcome.figures.items():
        (folder / f"{name}.png").write_bytes(picture)


def _headline(outcome: Outcome) -> str:
    found = tally(r.verdict for r in outcome.results) if outcome.label else "no claims file"
    state = "FAILED" if outcome.problems else "ok"
    figures = f"{len(outcome.figures)} figures"
    yours = f"; at your values {', '.join(outcome.changed)}" if outcome.changed else ""
    when = ", reused" if outcome.is_reused else f" in {outcome.seconds:.0f} s"
    return f"{outcome.name}: {state}{when}; {found}; {figures}{yours}"


def _complain(outcome: Outcome, out: Path) -> None:
    lines = outcome.problems[:_MOST_PROBLEMS_SHOWN]
    if more := len(outcome.problems) - len(lines):
        lines.append(f"and {more} more")
    if lines:
        lines.append(f"its output is in {out / 'notebooks' / outcome.source.name}")
    for line in lines:
        print(f"{outcome.name}: {line}", file=sys.stderr)
