"""What SIGINT and SIGTERM do within a block. Outside the main thread, nothing is changed."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from predprey.errors import Terminated

_SIGNALS = (signal.SIGINT, signal.SIGTERM)


def signals_raised() -> AbstractContextManager[None]:
    """Make SIGTERM, like SIGINT, raise an exception, so that ``with`` blocks tidy up."""

    def stop(number: int, _: object) -> None:
        for each in _SIGNALS:  # a second signal must not cut the tidying short
            signal.signal(each, signal.SIG_IGN)
        raise KeyboardInterrupt if number == signal.SIGINT else Terminated

    return _handled_by(stop)


@contextmanager
def signals_held() -> Iterator[None]:
    """Hold back both signals until the block ends."""
    held: list[int] = []
    with _handled_by(lambda number, _: held.append(number)):
        yield
    if held:
        signal.raise_signal(held[0])


@contextmanager
def _handled_by(handler: Callable[[int, object], None]) -> Iterator[None]:
    is_main = threading.current_thread() is threading.main_thread()
    earlier = {number: signal.signal(number, handler) for number in _SIGNALS if is_main}
    try:
        yield
    finally:
        for number, old in earlier.items():
            signal.signal(number, old)
