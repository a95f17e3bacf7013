"""What an executed notebook found, and everything that is wrong with it."""

import base64
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from predprey.chapter.output import numbered, payloads
from predprey.claims import Result
from predprey.claims.claim import NOT_APPLICABLE
from predprey.claims.result import problems


@dataclass(frozen=True)
class Outcome:
    """One notebook's run. ``label`` is None for a notebook that checks no paper.

    ``changed`` lists the values of its scenarios that are not the paper's. ``is_reused`` says that
    the outputs, and the ``seconds``, are those of an earlier run.
    """

    source: Path
    notebook: Any
    seconds: float
    label: str | None
    results: list[Result]
    figures: dict[str, bytes]
    problems: list[str]
    citation: str = ""
    summary: Sequence[str] = ()
    changed: Sequence[str] = ()
    is_reused: bool = False

    @property
    def name(self) -> str:
        """The notebook's name without its suffix."""
        return self.source.stem


def judge(source: Path, notebook: Any, seconds: float, failure: str | None) -> Outcome:
    """Read the claims and figures out of ``notebook``, trusting none of its own assertions."""
    paper: dict[str, Any] = next((about for about, _ in payloads(notebook, "paper")), {})
    checks = [Result(**entry) for batch, _ in payloads(notebook, "results") for entry in batch]
    latest = {result.id: result for result in checks}
    results = [latest[id] for id in paper.get("claims", []) if id in latest]
    drawn = list(payloads(notebook, "figure"))
    figures = {about["name"]: base64.b64decode(out["data"]["image/png"]) for about, out in drawn}

    found = problems(paper.get("claims", []), checks)
    if not paper and (source.parent / "claims" / f"{source.stem}.toml").exists():
        found.append(f"claims/{source.stem}.toml was never opened, so no claim was checked")
    changed = [value for values, _ in payloads(notebook, "changed") for value in values]
    if not changed:
        excused = (r.id for r in results if r.verdict == NOT_APPLICABLE)
        found += [f"claim {id!r} is not applicable, yet no scenario was changed" for id in excused]
    expected = map(numbered, range(1, paper.get("figures", 0) + 1))
    found += [f"{name} was never drawn" for name in expected if name not in figures]
    if not changed:  # at a reader's values there may be nothing to draw
        panels = ((a["name"], i) for a, _ in drawn for i in [*a["empty"], *a.get("blank", [])])
        found += [f"{name}: panel {i} is empty" for name, i in panels]
    # papermill takes sys.exit(0) for success, and leaves the remaining cells unrun.
    has_raised = any(c.metadata.get("papermill", {}).get("exception") for c in notebook.cells)
    if failure is not None or has_raised:
        found.insert(0, _stoppage(notebook, failure))
    about: dict[str, Any] = {key: paper[key] for key in ("citation", "summary") if key in paper}
    about["changed"] = changed
    return Outcome(source, notebook, seconds, paper.get("label"), results, figures, found, **about)


def _stoppage(notebook: Any, failure: str | None) -> str:
    """Names the last cell that began, counting as the source notebook does."""
    added = {"injected-parameters", "papermill-error-cell-tag"}
    cells = [cell for cell in notebook.cells if not added & set(cell.metadata.get("tags", []))]
    begun = [cell for cell in cells if cell.metadata.get("papermill", {}).get("start_time")]
    if not begun:
        return f"the notebook did not run: {failure}"
    cause = "it timed out, or the kernel died"
    for output in begun[-1].get("outputs", []):
        if output.output_type == "error" and output.ename != "KeyboardInterrupt":
            cause = f"{output.ename}: {output.evalue}".splitlines()[0]
            if output.ename == "SystemExit":
                cause = "it exited, and a notebook must run to its end"
    first_line = begun[-1].source.strip().partition("\n")[0]
    return f"cell {len(begun)} (`{first_line}`) stopped: {cause}"
