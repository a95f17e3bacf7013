"""Fixed points, bifurcations, exponents and control of discrete maps.

The public names of every layer are reachable here, as ``predprey.bifurcations`` and so on. A
layer is imported when one of its names is first used, so the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from predprey.errors import InputError as InputError

if TYPE_CHECKING:
    from predprey.analysis import *  # noqa: F403
    from predprey.claims import *  # noqa: F403
    from predprey.derivation import *  # noqa: F403
    from predprey.model import *  # noqa: F403
    from predprey.plots import *  # noqa: F403
    from predprey.proof import *  # noqa: F403
    from predprey.simulation import *  # noqa: F403

_LAYERS = ("model", "proof", "simulation", "analysis", "derivation", "claims", "plots")


def _public_names() -> list[str]:
    layers = [import_module(f"predprey.{layer}") for layer in _LAYERS]
    return ["InputError", *(name for layer in layers for name in layer.__all__)]


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return _public_names()
    if name in (*_LAYERS, "chapter", "commands", "markup"):
        return import_module(f"predprey.{name}")
    if not name.startswith("_"):
        for layer in _LAYERS:
            module = import_module(f"predprey.{layer}")
            if name in module.__all__:
                globals()[name] = getattr(module, name)
                return globals()[name]
    raise AttributeError(f"module 'predprey' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted(_public_names())
