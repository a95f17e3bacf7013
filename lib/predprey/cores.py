"""How many things are done at once, unless the caller says."""

import os

from predprey.errors import InputError

MOST_THREADS = 1024


def cores() -> int:
    """The cores on which this process may run."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def default_threads() -> int:
    """The variable ``PREDPREY_THREADS``, or else one for each core."""
    text = os.environ.get("PREDPREY_THREADS", "").strip()
    if not text:
        return cores()
    if text not in map(str, range(1, MOST_THREADS + 1)):
        raise InputError(
            f"PREDPREY_THREADS must be a whole number from 1 to {MOST_THREADS}; got {text!r}"
        )
    return int(text)
