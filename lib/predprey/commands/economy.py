"""Settings that spare a batch process needless work. None of them changes a result."""

import atexit
import gc
import os
import sys


def environment() -> dict[str, str]:
    """The variables with which a command or a notebook runs: the user's, over our defaults."""
    # Our matrices are small, and BLAS threads only get in the way of notebooks side by side.
    threads = {f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL")}
    # sympy's usual cache, of 1000 entries, is far smaller than a chapter's algebra.
    return {**threads, "SYMPY_CACHE_SIZE": "100000", **os.environ}


def economise() -> None:
    """Apply the settings to this process. Call it before the large imports."""
    os.environ.update(environment())
    # If it is installed, jsonschema spends a second building a parser that no notebook needs.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    # Imports and sympy make millions of objects that live on, and each collection visits them all.
    gc.set_threshold(200_000, 20, 20)
    # The collections with which Python ends would visit them again, for a second, to no purpose.
    atexit.register(gc.freeze)
