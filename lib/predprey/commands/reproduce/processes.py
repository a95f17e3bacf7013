"""Child processes that do not outlive an interrupted command."""

import subprocess
import threading
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil


class Children:
    """Runs commands, from any thread. Leaving the ``with`` block kills all that they started."""

    def __init__(self) -> None:
        self._started: list[subprocess.Popen[str]] = []
        self._lock = threading.Lock()
        self._is_closed = False

    def __enter__(self) -> "Children":
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._is_closed = True
        family = [member for p in self._started if p.poll() is None for member in _frozen(p.pid)]
        for member in family:
            with suppress(psutil.Error):
                member.kill()
        for process in self._started:
            process.wait()

    def run(self, command: Sequence[str | Path], **options: Any) -> tuple[int, str]:
        """The command's exit status and error stream. ``InterruptedError`` if it was killed."""
        with self._lock:
            self._check_open()
            options |= {"stdout": subprocess.DEVNULL, "stderr": subprocess.PIPE}
            process = subprocess.Popen(command, text=True, errors="replace", **options)
            self._started.append(process)
        _, errors = process.communicate()
        self._check_open()
        return process.returncode, errors

    def _check_open(self) -> None:
        if self._is_closed:
            raise InterruptedError("the command was stopped")


def _frozen(pid: int) -> Iterator[psutil.Process]:
    """A process and its descendants, each suspended first so that it can start no other.

    A signal to the process group would miss a kernel, which has a session of its own.
    """
    with suppress(psutil.Error):
        process = psutil.Process(pid)
        process.suspend()
        yield process
        for child in process.children():
            yield from _frozen(child.pid)
