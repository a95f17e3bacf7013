"""The files that describe the package and its environment."""

import ast
import re
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name


@pytest.fixture
def project(root):
    return tomllib.loads((root / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def test_environment_yml_agrees_with_the_project(root, project):
    python, *conda, _, pip = yaml.safe_load((root / "environment.yml").read_bytes())["dependencies"]
    assert python == f"python={project['requires-python'].removeprefix('>=')}"
    assert conda == sorted(project["dependencies"] + project["optional-dependencies"]["lab"])
    assert pip == {"pip": [".[book]"]}


def test_the_lock_meets_every_requirement_and_holds_no_address(root, project):
    lock = (root / "requirements.lock").read_text(encoding="utf-8")
    assert "://" not in lock
    groups = [project["dependencies"], *project["optional-dependencies"].values()]
    for wanted in (Requirement(line) for group in groups for line in group):
        pins = re.findall(rf"^{wanted.name}==(\S+)", lock, re.MULTILINE)
        assert pins, wanted
        assert all(pin in wanted.specifier for pin in pins), wanted


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module


def test_the_library_imports_what_it_requires_and_nothing_else(root, project):
    def names(requirements):
        return {canonicalize_name(Requirement(line).name) for line in requirements}

    distributions, for_book, for_all = packages_distributions(), set(), set()
    for path in (root / "lib").rglob("*.py"):
        modules = {name.partition(".")[0] for name in imported_modules(path)}
        for module in modules - sys.stdlib_module_names - {"predprey"}:
            used = for_book if path.parent.name == "book" else for_all
            used.add(canonicalize_name(distributions[module][0]))
    assert for_all | {"ipykernel"} == names(project["dependencies"])
    assert for_book - for_all <= names(project["optional-dependencies"]["book"])


def test_the_citation_agrees_with_the_project_and_the_book(root, project):
    cited = yaml.safe_load((root / "CITATION.cff").read_bytes())
    book = yaml.safe_load((root / "book" / "_config.yml").read_bytes())
    assert (cited["version"], cited["license"]) == (project["version"], project["license"])
    assert cited["title"] == f"{project['name']}: {book['title']}"
    assert [author["name"].lower() for author in cited["authors"]] == [book["author"]]
