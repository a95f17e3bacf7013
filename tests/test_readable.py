"""The mathematics can be read in the manual's order, and its thresholds have names."""

import ast
import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "lib" / "predprey"
FOLDERS = ["analysis", "simulation"]
#: A number that is passed to one of these is an iteration limit or a tolerance.
LIMITED = {"newton", "brentq", "solve", "correct", "round", "isclose", "allclose"}


def numbers(*nodes):
    """The literal numbers in some syntax trees, except 0, 1 and 2, of which formulas are full."""
    constants = (n for node in nodes for n in ast.walk(node) if isinstance(n, ast.Constant))
    return {n for n in constants if type(n.value) in (int, float) and n.value not in (0, 1, 2)}


def bare_thresholds(source):
    """The numbers that act as thresholds, and are neither a constant nor an argument's default."""
    bare, defaults = set(), set()
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.Assign):
            continue
        floats = (n for n in numbers(statement) if isinstance(n.value, float))
        bare |= {n for n in floats if not 0.01 < n.value < 100}
        for node in ast.walk(statement):
            match node:
                case ast.arguments():
                    defaults |= numbers(node)
                case ast.Compare(ops=[ast.Lt() | ast.LtE() | ast.Gt() | ast.GtE(), *_]):
                    bare |= numbers(node)
                case ast.Call(func=ast.Name(id=name) | ast.Attribute(attr=name)) if name in LIMITED:
                    bare |= numbers(*node.args, *node.keywords)
                case ast.For(target=ast.Name(id="_")):
                    bare |= numbers(node.iter)
    return sorted((n.lineno, n.value) for n in bare - defaults)


@pytest.mark.parametrize(
    ("source", "values"),
    [
        ("f(x + 1e-9)", [1e-9]),
        ("if gap < 0.3 * size: pass", [0.3]),
        ("if len(x) >= 12: pass", [12]),
        ("newton(f, x, 6, longest=10)", [6, 10]),
        ("x.round(12)", [12]),
        ("for _ in range(40): pass", [40]),
        ("NEAR = 1e-9", []),
        ("def f(x, radius=1e-6): return x.ndim == 3 and x / 6 + x**0.5", []),
    ],
)
def test_a_threshold_is_told_from_a_constant_of_a_formula(source, values):
    assert [value for _, value in bare_thresholds(source)] == values


def test_every_threshold_has_a_name():
    paths = [PACKAGE / "newton.py", *(p for f in FOLDERS for p in (PACKAGE / f).rglob("*.py"))]
    found = {path: bare_thresholds(path.read_text(encoding="utf-8")) for path in paths}
    assert {path: bare for path, bare in found.items() if bare} == {}


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_reading_order_has_every_file_and_no_row_needs_a_later_one(folder, root):
    manual = (root / "book" / "library.md").read_text(encoding="utf-8")
    rows = manual.split(f"| In `{folder}/` |")[1].split("\n\n")[0].splitlines()[2:]
    read = set()
    for row in rows:
        names = re.findall(r"`(\w+)`", row.split("|")[1])
        read.update(names)
        for name in names:
            text = (PACKAGE / folder / f"{name}.py").read_text(encoding="utf-8")
            assert set(re.findall(rf"from predprey\.{folder}\.([a-z]\w*)", text)) <= read, name
    assert read == {path.stem for path in (PACKAGE / folder).glob("[a-z]*.py")}
