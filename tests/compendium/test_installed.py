"""From the site to a running notebook: its downloads, over loopback, in an empty environment.

A chapter is costly, so each that runs here checks two things: that the install serves, and that
no verdict changes when every orbit starts 1e-12 away.
"""

import json
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from io import BytesIO
from pathlib import Path
from urllib.request import urlopen
from zipfile import ZipFile

import nbformat
import pytest

from predprey.commands.reproduce.outcome import judge

pytestmark = pytest.mark.slow
UV = Path(sys.executable).with_name("uv")
FROM_THE_WHEEL = ["abdelaziz2026", "shi2024", "suleman2023", "uddin2024"]
ON_COLAB = "suryanto2025"
MOVE_EVERY_START = """
import os
from pathlib import Path
from predprey.simulation._kernels.lanes import Lanes

def moved(self, *arguments, original=Lanes.__init__, **options):
    original(self, *arguments, **options)
    self["x"] = self["x"] + 1e-12 * (self["x"] != 0)
    Path(os.environ["MOVED"], f"moved-{os.getpid()}").touch()

Lanes.__init__ = moved
"""


def run(*command, cwd, **variables):
    """Nothing of the checkout is on the path, and only what is imported gets compiled."""
    env = {**os.environ, "PYTHONPATH": "", "UV_COMPILE_BYTECODE": "0", **variables}
    env = {name: str(value) for name, value in env.items()}
    done = subprocess.run(list(map(str, command)), cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def borrow_bytecode(packages):
    """Spare each kernel compiling sympy. Python uses the bytecode only beside the same source."""
    for folder in {path.parent for path in packages.rglob("*.py")}:
        ours = Path(sysconfig.get_path("purelib"), folder.relative_to(packages), "__pycache__")
        if ours.is_dir():
            shutil.copytree(ours, folder / "__pycache__", dirs_exist_ok=True)


def verdicts(claims, papers):
    return {(c["paper"], c["id"]): c["verdict"] for c in claims if c["paper"] in papers}


@pytest.fixture(scope="module")
def wheel(build):
    (path,) = (build / "html" / "downloads").glob("*.whl")
    return path


@pytest.fixture(scope="module")
def install(site, wheel):
    return f'install --only-binary=:all: "predprey[lab] @ {site}downloads/{wheel.name}"'


@pytest.fixture(scope="module")
def python(tmp_path_factory, root, install, wheel):
    """Made by the page's command, and then stripped to the core dependencies.

    uv stands in for pip, and the lock picks the versions, because uv has those in its cache.
    """
    folder = tmp_path_factory.mktemp("reader")
    python = folder / "env" / "bin" / "python"
    into = ["--python", python, "--constraint", root / "requirements.lock"]
    run(UV, "venv", "--python", sys.executable, "env", cwd=folder)
    run(UV, "pip", *shlex.split(install), *into, cwd=folder)
    assert python.with_name("jupyter-lab").exists()
    run(UV, "pip", "install", "--exact", wheel, "pip", *into, cwd=folder)
    assert not python.with_name("jupyter-lab").exists()
    borrow_bytecode(next(folder.glob("env/lib/*/site-packages")))
    return python


def test_the_front_page_leads_to_the_one_command(visit, install):
    page = visit("index.html")
    page.evaluate("predprey.typesetAll()")  # A formula that is set during a click moves the link.
    page.locator("article").get_by_role("link", name="Run it yourself").click()
    page.wait_for_url("**/run.html")
    assert page.locator(".install-command pre").inner_text().strip() == f"python -m pip {install}"
    assert "Save the wheel" not in page.locator("article").inner_text()


def test_the_zip_holds_every_notebook_with_its_data(site, root):
    with urlopen(f"{site}downloads/predprey-notebooks.zip") as response:
        archive = ZipFile(BytesIO(response.read()))
    sources = [path for path in root.glob("notebooks/**/*.*") if path.suffix in (".ipynb", ".toml")]
    assert len(sources) >= 19
    for path in (path for path in sources if ".ipynb_checkpoints" not in path.parts):
        assert archive.read(f"predprey-notebooks/{path.relative_to(root)}") == path.read_bytes()


def test_the_wheel_reproduces_from_an_empty_folder_with_every_start_moved(
    python, tmp_path, claims, starting_with, decide_once
):
    ipython = starting_with(decide_once + MOVE_EVERY_START)
    command = [python.with_name("predprey"), "reproduce", *FROM_THE_WHEEL, "--out", "out"]
    run(*command, cwd=tmp_path, IPYTHONDIR=ipython, MOVED=tmp_path)
    assert len(list(tmp_path.glob("moved-*"))) == len(FROM_THE_WHEEL)
    found = json.loads((tmp_path / "out" / "claims.json").read_bytes())
    assert verdicts(found, FROM_THE_WHEEL) == verdicts(claims, FROM_THE_WHEEL) != {}
    assert (tmp_path / "out" / "figures" / "uddin2024" / "fig01.png").exists()


def test_an_installed_package_makes_the_same_wheel(python, tmp_path, root, wheel):
    extra = ["--target", tmp_path / "extra", "--constraint", root / "requirements.lock"]
    run(UV, "pip", "install", "--python", python, *extra, "hatchling", cwd=tmp_path)
    code = "import predprey.commands.book.downloads as d; d.write_downloads(d.Path('new'))"
    run(python, "-c", code, cwd=tmp_path, PYTHONPATH=tmp_path / "extra")
    assert (tmp_path / "new" / wheel.name).read_bytes() == wheel.read_bytes()
    assert "predprey/compendium/book/_toc.yml" in ZipFile(wheel).namelist()


@pytest.fixture
def colab_copy(tmp_path, root):
    """A chapter from the branch that the workflow writes, here in a repository on the disk."""
    clone, origin = tmp_path / "clone", tmp_path / "origin.git"
    for folder in ("lib", "notebooks", "book"):
        shutil.copytree(root / folder, clone / folder)
    for file in ("pyproject.toml", "README.md", "LICENSE", "CITATION.cff", ".gitignore"):
        shutil.copy(root / file, clone)

    def git(*arguments):
        return run("git", "-c", "user.name=Test", "-c", "user.email=", *arguments, cwd=clone)

    git("init", "--bare", "--initial-branch", "main", origin)
    git("init")
    git("add", ".")
    git("commit", "--no-gpg-sign", "-m", "The book")
    git("remote", "add", "origin", origin)
    git("push", "origin", "HEAD:refs/heads/main")
    commit = git("rev-parse", "HEAD").strip()
    where = {"GITHUB_SERVER_URL": tmp_path.as_uri(), "GITHUB_REPOSITORY": origin.name}
    run("bash", root / ".github" / "publish-colab", cwd=clone, GITHUB_SHA=commit, **where)
    assert git("status", "--porcelain") == ""
    return nbformat.reads(git("show", f"origin/colab:notebooks/{ON_COLAB}.ipynb"), 4)


def test_a_notebook_alone_on_colab_installs_from_git_and_holds_with_every_start_moved(
    python, tmp_path, colab_copy, claims, starting_with, decide_once
):
    run(UV, "pip", "uninstall", "--python", python, "predprey", cwd=tmp_path)
    (content := tmp_path / "content").mkdir()
    colab_copy.cells.insert(3, nbformat.v4.new_code_cell(decide_once + MOVE_EVERY_START))
    nbformat.write(colab_copy, path := content / f"{ON_COLAB}.ipynb")
    colab = starting_with("import sys, types; sys.modules['google.colab'] = types.ModuleType('c')")
    command = [python, "-m", "papermill", path, path, "--no-request-save-on-cell-execute"]
    kernels = python.parents[1] / "share" / "jupyter"
    run(*command, cwd=content, IPYTHONDIR=colab, MOVED=tmp_path, JUPYTER_PATH=kernels)
    assert python.with_name("predprey").exists()
    assert len(list(tmp_path.glob("moved-*"))) == 1
    outcome = judge(path, nbformat.read(path, 4), 0, None)
    assert outcome.problems == []
    assert {(r.paper, r.id): r.verdict for r in outcome.results} == verdicts(claims, [ON_COLAB])
