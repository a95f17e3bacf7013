"""`predprey book` reuses an executed notebook only if all that it depends on is unchanged."""

import shutil
from importlib.metadata import distributions
from types import SimpleNamespace

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from predprey.chapter import files
from predprey.commands.book import build
from predprey.commands.main import main
from predprey.commands.reproduce import reuse, runner, select


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.fixture
def book(tmp_path, monkeypatch):
    """A tiny compendium. Calling it builds, and gives the one outcome. The site is not rendered."""
    for name in ("lib/predprey/a.py", "notebooks/models/m.toml", "notebooks/claims/c.toml"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).write_text("a = 1")
    (tmp_path / "notebooks" / "beyond").mkdir()
    cells = [
        new_markdown_cell("# Title"),
        new_code_cell("batch = False", metadata={"tags": ["parameters"]}),
        new_markdown_cell("Old words."),
        new_code_cell("print(6 * 7, batch)"),
    ]
    for name in ("beyond/tiny.ipynb", "other.ipynb"):
        nbformat.write(new_notebook(cells=cells), tmp_path / "notebooks" / name)
    source, built = tmp_path / "notebooks/beyond/tiny.ipynb", []
    few = list(distributions(name="nbformat"))
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("CI", raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path / "ipython"))
    monkeypatch.setattr(files, "PACKAGE", tmp_path / "lib/predprey")
    monkeypatch.setattr(reuse, "distributions", lambda: few)
    monkeypatch.setattr(select, "chapters", lambda: {"tiny": source})
    monkeypatch.setattr(build, "build_site", lambda outcomes, *_: built.extend(outcomes) or 0)

    def run(*options):
        return built.pop() if main(["book", *options]) == 0 else None

    run.source, run.executed, run.versions = source, tmp_path / "build/notebooks/tiny.ipynb", few
    return run


@pytest.fixture
def kernel(monkeypatch):
    """Stands in for papermill, where only the decision to run is at stake."""
    state = SimpleNamespace(runs=0, failure=None, meanwhile=lambda: None)

    def execute(source, *_):
        notebook = nbformat.read(source, 4)
        notebook.cells[-1].outputs = [new_output("stream", text="the answer")]
        state.runs += 1
        state.meanwhile()
        return notebook, state.failure

    monkeypatch.setattr(runner, "execute", execute)
    return state


@pytest.mark.slow
def test_new_prose_meets_the_old_outputs_as_a_new_run_would_have_it(book, capsys):
    def shown(outcome):
        return [(cell.source, cell.get("outputs")) for cell in outcome.notebook.cells]

    first = book()
    notebook = nbformat.read(book.source, 4)
    notebook.cells[2].source = "New words."
    notebook.cells.append(new_markdown_cell("More."))
    nbformat.write(notebook, book.source)
    second, third = book(), book()
    assert (first.is_reused, second.is_reused, third.is_reused) == (False, True, True)
    assert "tiny: ok, reused" in capsys.readouterr().out
    assert third.seconds == first.seconds
    assert "New words." in book.executed.read_text(encoding="utf-8")
    assert third.notebook.cells[-2].outputs[0].text == "42 True\n"
    assert shown(second) == shown(third) == shown(book("--fresh"))


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("notebooks/beyond/tiny.ipynb", "6 * 7", "6 * 8"),
        ("notebooks/beyond/tiny.ipynb", '"parameters"', '"hide-input"'),
        ("lib/predprey/a.py", "1", "2"),
        ("notebooks/models/m.toml", "1", "2"),
        ("notebooks/claims/c.toml", "1", "2"),
        ("build/notebooks/tiny.ipynb", "the answer", "another answer"),
        ("build/notebooks/tiny.ipynb", '"cells": [', '"cells": '),
        ("build/notebooks/tiny.ipynb", '"digest"', '"other"'),
    ],
)
def test_a_changed_file_runs_the_notebook_again(book, kernel, tmp_path, file, old, new):
    book()
    edit(tmp_path / file, old, new)
    assert [book().is_reused, book().is_reused] == [False, True]


@pytest.mark.parametrize(
    ("file", "matters"),
    [
        ("notebooks/beyond/helper.py", True),
        ("lib/predprey/new.js", True),
        ("ipython/profile_default/startup/first.py", True),
        ("matplotlibrc", True),
        ("book/index.md", False),
        ("lib/predprey/__pycache__/a.pyc", False),
        ("notebooks/models/.ipynb_checkpoints/m.toml", False),
    ],
)
def test_a_new_file_matters_if_a_notebook_may_read_it(book, kernel, tmp_path, file, matters):
    book()
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_text("# new")
    assert book().is_reused != matters


def test_another_notebook_matters_only_to_one_that_may_run_it(book, kernel, tmp_path):
    other = tmp_path / "notebooks/other.ipynb"
    book()
    edit(other, "6 * 7", "6 * 8")
    assert book().is_reused
    edit(book.source, "print(6 * 7, batch)", "%run ../other.ipynb")
    book()
    edit(other, "6 * 8", "6 * 9")
    assert not book().is_reused


def test_versions_and_settings_matter(book, kernel, monkeypatch):
    book()
    book.versions.append(SimpleNamespace(name="numpy", version="9"))
    assert not book().is_reused
    book.versions[-1].version = "10"
    assert not book().is_reused
    monkeypatch.setenv("SYMPY_USE_CACHE", "yes")
    assert not book().is_reused
    assert not book("--timeout", "5").is_reused
    monkeypatch.setenv("PREDPREY_CACHE", "elsewhere")
    assert book("--timeout", "5", "--jobs", "1").is_reused


def test_ci_and_reproduce_reuse_nothing(book, kernel, monkeypatch):
    book()
    assert not book("--fresh").is_reused
    assert main(["reproduce"]) == 0
    assert kernel.runs == 3
    assert not book().is_reused
    monkeypatch.setenv("CI", "true")
    assert not book().is_reused


def test_a_failed_run_is_not_reused(book, kernel):
    kernel.failure = "no kernel"
    assert book() is None
    kernel.failure = None
    assert not book().is_reused


def test_a_run_during_which_a_file_changed_is_not_reused(book, kernel, tmp_path):
    kernel.meanwhile = lambda: edit(tmp_path / "notebooks/models/m.toml", "1", "2")
    book()
    edit(tmp_path / "notebooks/models/m.toml", "2", "1")
    kernel.meanwhile = lambda: None
    assert not book().is_reused


def test_a_reused_notebook_restores_what_was_made_from_it(book, kernel, tmp_path):
    book()
    shutil.rmtree(tmp_path / "build/figures")
    (tmp_path / "build/claims.json").unlink()
    assert book().is_reused
    assert (tmp_path / "build/figures/tiny").is_dir()
    assert (tmp_path / "build/claims.json").exists()
