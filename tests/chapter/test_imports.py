"""A name of ``predprey.chapter`` or ``predprey.claims`` is imported when it is first used."""

import subprocess
import sys
from inspect import ismodule

import pytest

from predprey import chapter, claims


@pytest.mark.parametrize("package", [chapter, claims])
def test_a_star_gives_every_public_name_and_no_module(package):
    names = {}
    exec(f"from {package.__name__} import *", names)
    assert names.keys() - {"__builtins__"} == set(package.__all__) <= set(dir(package))
    assert not [name for name in package.__all__ if ismodule(names[name])]
    assert not hasattr(package, "absent")


def test_the_commands_that_run_notebooks_load_no_mathematics():
    modules = "predprey.commands.reproduce.runner, predprey.commands.book.build"
    code = "from predprey.commands.economy import economise; economise()"
    code += f"; import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"sympy", "scipy", "matplotlib.pyplot", "ipywidgets"} & set(loaded)
