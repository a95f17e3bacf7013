"""The size of each part of the library, for the page that says how to read it."""

import re
from pathlib import Path

from predprey import markup

_LIBRARY = Path(__file__).parents[2]
_DOCSTRING = re.compile(r'^ *r?""".*?"""$', re.DOTALL | re.MULTILINE)
#: What each part holds, and the patterns of its files.
_PARTS = {
    "`analysis/`, the flat files": ["analysis/[!_]*.py"],
    "`simulation/`, the flat files": ["simulation/[!_]*.py"],
    "Their solvers, continuation and kernels": [
        "newton.py",
        *(
            f"{name}/{files}"
            for name in ("analysis", "simulation")
            for files in ("_*.py", "_*/*.py")
        ),
    ],
    "`model/`, which reads a file": ["model/*.py"],
    "`exact/`, `proof/` and `derivation/`, which prove and derive lemmas": [
        f"{name}/*.py" for name in ("exact", "proof", "derivation")
    ],
    "`claims/`, `plots/` and `chapter/`, for the notebooks": [
        f"{name}/**/*.py" for name in ("claims", "plots", "chapter")
    ],
    "`commands/`": ["commands/**/*.py"],
    "All": ["**/*.py"],
}


def sizes() -> str:
    """A table of the files, the lines and the lines of code in each part."""
    rows = []
    for part, patterns in _PARTS.items():
        texts = [path.read_text("utf-8") for each in patterns for path in _LIBRARY.glob(each)]
        lines = sum(text.count("\n") for text in texts)
        rows.append([part, len(texts), f"{lines:,}", f"{sum(map(code_lines, texts)):,}"])
    return markup.table(["Part", "Files", "Lines", "Lines of code"], rows)


def code_lines(source: str) -> int:
    """The lines that are not blank, a comment or part of a docstring.

    >>> code_lines("# A remark.\\n\\nx = 1\\n")
    1
    """
    lines = map(str.strip, _DOCSTRING.sub("", source).splitlines())
    return sum(line[:1] not in ("", "#") for line in lines)
