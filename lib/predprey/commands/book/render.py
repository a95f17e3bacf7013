"""The process that calls Jupyter Book: ``python -m ...render STAGE JOBS``.

It is also a Sphinx extension. Every page is rendered afresh, on several cores, so none can be
stale. Jupyter Book's own command line would use one core.
"""

import gc
import sys
from pathlib import Path
from typing import Any

from predprey.commands.book.moved import add_moved_anchors
from predprey.commands.economy import economise

# Neither says whether pages may be read in parallel, and neither does anything while they are read.
_SILENT_EXTENSIONS = ("sphinx-mathjax-offline", "sphinx_multitoc_numbering")


def setup(app: Any) -> dict[str, bool]:
    """Let Sphinx read the pages in parallel, and keep the earlier links to the API."""

    def allow(*_: object) -> None:
        for name in app.extensions.keys() & _SILENT_EXTENSIONS:
            app.extensions[name].parallel_read_safe = True

    app.connect("env-before-read-docs", allow)
    app.connect("html-page-context", add_moved_anchors)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def main(stage: Path, jobs: int) -> int:
    """Build ``stage/_build/html``. Returns 1 if there is a warning."""
    economise()
    gc.disable()  # the trees of the pages live until the end
    from jupyter_book.sphinx import build_sphinx

    status = build_sphinx(
        stage,
        stage / "_build" / "html",
        noconfig=True,
        path_config=stage / "_config.yml",
        confoverrides={"external_toc_path": "_toc.yml", "latex_individualpages": False},
        warningiserror=True,
        keep_going=True,
        quiet=True,
        jobs=jobs,
    )
    return int(status != 0)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]).resolve(), int(sys.argv[2])))
