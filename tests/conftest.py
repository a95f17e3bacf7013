"""How the tests are run, and the fixtures that several folders of them share."""

import inspect
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

import pytest

from predprey.commands.economy import economise

ROOT = Path(__file__).parents[1]


def pytest_configure(config):
    """Settings that every worker and every subprocess of this run inherits."""
    economise()
    # A shell starts a background job with SIGINT ignored, which tests of Ctrl-C would inherit.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Or each subprocess compiles the library.
    if not hasattr(config, "workerinput"):
        # A kernel is compiled once in a run, and nothing is taken from an earlier run.
        cache = tempfile.TemporaryDirectory(prefix="predprey-tests-")
        config.add_cleanup(cache.cleanup)
        os.environ["PREDPREY_CACHE"] = cache.name
    import matplotlib  # Only now, because numpy reads the number of threads when it is imported.

    matplotlib.use("agg")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Share the tests among workers so that each fixture is made once, and all finish together.

    The tests that read the built book go to one worker, and so do those of any other file. The
    book starts first, then the files with slow tests, and the short ones fill in at the end.
    """
    slow = {item.path for item in items if item.get_closest_marker("slow")}
    for item in items:
        group = "book" if _reads_book(item) else f"{item.path.parent.name}.{item.path.stem}"
        item.add_marker(pytest.mark.xdist_group(group))
    items.sort(key=lambda item: (not _reads_book(item), item.path not in slow))


def _reads_book(item):
    return "build" in getattr(item, "fixturenames", ())


@pytest.fixture(scope="session")
def root():
    return ROOT


@pytest.fixture(scope="session")
def command():
    """Runs ``predprey`` in a process of its own."""

    def run(*arguments, cwd=None, env=None):
        return subprocess.run(
            [sys.executable, "-m", "predprey", *map(str, arguments)],
            cwd=cwd,
            env={**os.environ, **(env or {})},
            capture_output=True,
            text=True,
        )

    return run


@pytest.fixture
def sixth_paper(tmp_path):
    """The notebook that a reader has after following the chapter on adding a paper."""
    import nbformat

    page = (ROOT / "book" / "sixth-paper.md").read_text(encoding="utf-8")
    for name, text in re.findall(r"Save this as `(.+?)`.*?```toml\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).parent.mkdir()
        (tmp_path / name).write_text(text, encoding="utf-8")
    cells = [nbformat.v4.new_markdown_cell("# The delayed logistic map")]
    cells += map(nbformat.v4.new_code_cell, re.findall(r"```python\n(.*?)```", page, re.DOTALL))
    cells[1].metadata.tags = ["parameters"]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "delayed.ipynb")
    return tmp_path / "delayed.ipynb"


@pytest.fixture(scope="module")
def browser_tab():
    """A tab of the machine's own Chromium. Without one, tests are skipped, except in CI."""
    from playwright.sync_api import sync_playwright

    names = ("chromium", "google-chrome", "chromium-browser")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("no Chromium or Chrome on the PATH")
    quiet = ["background-networking", "component-update", "sync", "quic"]
    options = ["--no-first-run", *(f"--disable-{name}" for name in quiet)]
    options += ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=options)
        yield browser.new_page()
        browser.close()


@pytest.fixture
def tab(browser_tab):
    """An empty tab, which reaches loopback alone. A file's tests share it: a new one is slow."""
    browser_tab.set_viewport_size({"width": 1280, "height": 720})
    browser_tab.emulate_media(color_scheme="light")
    browser_tab.set_default_timeout(120_000)
    yield browser_tab
    browser_tab.goto("about:blank")


@pytest.fixture
def listen(tab):
    """Like ``tab.on``, until the test ends."""
    with ExitStack() as listeners:

        def on(event, listener):
            tab.on(event, listener)
            listeners.callback(tab.remove_listener, event, listener)

        yield on


@pytest.fixture(scope="session")
def public():
    """Each public object, under its name in the package that exports it."""
    import predprey
    from predprey import chapter, markup

    names = {f"predprey.{name}": getattr(predprey, name) for name in predprey.__all__}
    names |= {f"predprey.chapter.{name}": getattr(chapter, name) for name in chapter.__all__}
    own = inspect.getmembers(markup, lambda value: inspect.getmodule(value) is markup)
    return names | {f"predprey.markup.{name}": value for name, value in own if name[0] != "_"}


@pytest.fixture(scope="session")
def public_functions(public):
    """Each public function and method, under a name such as ``orbit`` or ``Model.step``."""
    found = {}
    for path, value in public.items():
        name = path.removeprefix("predprey.").removeprefix("chapter.")
        if inspect.isfunction(value):
            found[name] = value
        elif inspect.isclass(value):
            for key, method in inspect.getmembers(value, inspect.isroutine):
                if key[0] != "_" and str(getattr(method, "__module__", "")).startswith("predprey"):
                    found[f"{name}.{key}"] = method
    return found
