"""Imports run one way: a layer uses only those below it."""

import ast
import re
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "lib" / "predprey"
LEVELS = [
    {"errors"},
    {"cores", "english", "exact", "lazy", "markup", "newton", "saving"},
    {"model"},
    {"analysis", "simulation", "proof"},
    {"claims", "derivation", "plots"},
    {"chapter"},
    {"commands"},
]
LEVEL = {name: level for level, names in enumerate(LEVELS) for name in names}
SOURCES = [p.relative_to(PACKAGE) for p in PACKAGE.rglob("*.py")]


def imported(path):
    """Each of the library's names that a file imports, as its parts after ``predprey``."""
    package = ".".join(["predprey", *path.parent.parts])
    for node in ast.walk(ast.parse((PACKAGE / path).read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            names = [f"{module}.{alias.name}" for alias in node.names]
        for top, *rest in (name.split(".") for name in names):
            if top == "predprey":
                yield rest or ["the flat namespace"]


@pytest.mark.parametrize("layer", sorted(LEVEL))
def test_a_layer_imports_only_lower_layers(layer):
    allowed = {layer} | {name for name, level in LEVEL.items() if level < LEVEL[layer]}
    paths = [path for path in SOURCES if Path(path.parts[0]).stem == layer]
    assert paths
    assert [(p, name) for p in paths for name, *_ in imported(p) if name not in allowed] == []


def test_no_layer_imports_the_private_names_of_another():
    foreign = [(p, parts) for p in SOURCES for parts in imported(p) if parts[0] != p.parts[0]]
    assert foreign
    assert [(p, parts) for p, parts in foreign if any(re.match("_[^_]", s) for s in parts)] == []


def test_the_prover_does_not_use_the_algebra_that_it_checks():
    names = (parts for path in SOURCES if path.parts[0] == "proof" for parts in imported(path))
    used = {parts[1] for parts in names if parts[0] == "exact"}
    assert used == {"logic", "polynomials", "undecided"}


def test_every_source_file_is_in_a_layer():
    assert {Path(path.parts[0]).stem for path in SOURCES} == {*LEVEL, "__init__", "__main__"}


def test_the_library_knows_no_paper(root):
    authors = "|".join(path.stem[:-4] for path in (root / "notebooks").glob("*.ipynb"))
    for path in SOURCES:
        text = (PACKAGE / path).read_text(encoding="utf-8")
        assert not re.search(rf"\b({authors})(\b|\d)", text, re.IGNORECASE), path


def test_reading_a_model_loads_no_higher_layer():
    code = "import sys, predprey; predprey.Model; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "predprey.model" in loaded
    assert not {"predprey.analysis", "matplotlib", "llvmlite"} & set(loaded)
