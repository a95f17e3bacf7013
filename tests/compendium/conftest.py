"""One build of the whole book, which the tests of the notebooks and of the site share."""

import json
import os
import threading
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import expect

# A typed statement depends on the claims file and the model alone, and on no scenario or start.
DECIDE_ONCE = """
def decide_once():
    import gc, hashlib, os, pathlib, pickle
    gc.disable()  # the kernel is short-lived
    os.environ["PREDPREY_THREADS"] = "1"  # the other tests fill the cores
    from predprey.claims.theory import Theory

    def evidence(self, typed, may_sample=False, original=Theory.evidence):
        asked = (self.paper.path.read_bytes(), self.scope.model.dumps(), typed, may_sample)
        path = pathlib.Path({folder!r}, hashlib.sha256(repr(asked).encode()).hexdigest())
        if not path.exists():
            part = path.with_suffix(f".{{os.getpid()}}")
            part.write_bytes(pickle.dumps(original(self, typed, may_sample)))
            part.replace(path)
        return pickle.loads(path.read_bytes())

    Theory.evidence = evidence

decide_once()
"""


@pytest.fixture(scope="session")
def decide_once():
    """Code for a kernel, with which further runs of a chapter share their proofs.

    They are kept for this run of the tests only. The book itself is built without it.
    """
    folder = Path(os.environ["PREDPREY_CACHE"], "evidence")
    folder.mkdir(exist_ok=True)
    return DECIDE_ONCE.format(folder=str(folder))


@pytest.fixture(scope="session")
def starting_with(tmp_path_factory):
    """Gives a folder for ``IPYTHONDIR``, with which each kernel first runs some code."""

    def folder(code):
        startup = tmp_path_factory.mktemp("ipython") / "profile_default" / "startup"
        startup.mkdir(parents=True)
        (startup / "first.py").write_text(code, encoding="utf-8")
        return startup.parents[1]

    return folder


@pytest.fixture(scope="session")
def build(root, command):
    """``build/``, as ``make book`` leaves it."""
    done = command("book", "--out", root / "build")
    assert done.returncode == 0, done.stdout + done.stderr
    return root / "build"


@pytest.fixture(scope="session")
def claims(build):
    return json.loads((build / "claims.json").read_bytes())


class QuietHandler(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        pass


@pytest.fixture(scope="session")
def site(build):
    """The site's address on loopback, below the root as on GitHub Pages."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(QuietHandler, directory=build)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/html/"
        server.shutdown()


@pytest.fixture
def visit(tab, listen, site):
    """Opens a page. The test fails on a script error, a failed request or one that leaves."""
    faults, own = [], (site, "file:", "data:", "blob:")
    expect.set_options(timeout=60_000)
    listen("request", lambda r: r.url.startswith(own) or faults.append(f"left the site: {r.url}"))
    listen("response", lambda r: r.status < 400 or faults.append(f"{r.status}: {r.url}"))
    listen("pageerror", lambda error: faults.append(str(error)))

    def go(path, viewport=None):
        tab.set_viewport_size(viewport or {"width": 390, "height": 844})
        tab.goto(path if path.startswith("file:") else site + path)
        return tab

    go.faults = faults
    yield go
    assert faults == []
