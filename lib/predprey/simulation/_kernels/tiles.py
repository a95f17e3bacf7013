"""Cut a run of independent orbits into tiles, and share them among threads or a Dask cluster."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, ThreadPoolExecutor, wait
from contextlib import ExitStack
from itertools import islice
from typing import Any, TypeVar

from tqdm import tqdm

from predprey.cores import MOST_THREADS, default_threads
from predprey.errors import InputError
from predprey.simulation._checks import whole

Result = TypeVar("Result")

#: A tile has a multiple of this many orbits, so that it begins on a cache line of the result.
_GRAIN = 64
#: The most orbits in a thread's tile. Rows as long as a power of two would collide in the cache.
TILE = 63 * _GRAIN
#: A cluster takes tiles this many times as large, to outweigh the cost of scheduling them.
_CLUSTER_TILE = 8
#: But it may grow, so it is given tiles enough for at least this many threads.
_CLUSTER_THREADS = 32
#: The tiles under way for each thread, so that none waits for its next.
_AHEAD = 4
#: The seconds between two looks at the workers, which also let Ctrl-C through on every system.
_POLL = 0.2
_worker = threading.local()


def stop_if_cancelled() -> None:
    """In a pool's thread, give up if the caller has been interrupted or another tile has failed."""
    if hasattr(_worker, "stop") and _worker.stop.is_set():
        raise CancelledError


def in_tiles(
    task: Callable[[slice], Result],
    count: int,
    store: Callable[[slice, Result], None] = lambda *_: None,
    *,
    threads: int | None = None,
    client: Any = None,
    progress: bool | None = False,
) -> None:
    """Call ``store(tile, task(tile))`` for tiles that cover ``range(count)``.

    Only a few tiles are under way at once, so memory does not grow with ``count``. A task for a
    ``client`` must carry all its input, so that another worker can rerun it if one is lost.
    ``progress`` shows a bar; None shows one only on a terminal.
    """
    own = default_threads() if threads is None else whole("threads", threads, 1, MOST_THREADS)
    if client is not None and not hasattr(client, "nthreads"):
        raise InputError(f"client must be a distributed.Client; got {client!r}")

    def workers() -> int:
        return own if client is None else max(1, sum(client.nthreads().values()))

    shares = own if client is None else max(workers(), _CLUSTER_THREADS)
    largest = TILE if client is None else _CLUSTER_TILE * TILE
    size = min(largest, _GRAIN * -(-count // (_GRAIN * shares)))
    tiles = (slice(first, min(first + size, count)) for first in range(0, count, size))
    with ExitStack() as stack:
        if client is not None:
            pool = client.get_executor(pure=False)
            stack.callback(pool.shutdown, wait=False)  # which cancels its tasks
            results = _pooled(pool, task, tiles, workers)
        elif own > 1 and size < count:
            stop = threading.Event()
            pool = ThreadPoolExecutor(own, initializer=lambda: setattr(_worker, "stop", stop))
            stack.callback(pool.shutdown, cancel_futures=True)
            stack.callback(stop.set)
            results = _pooled(pool, task, tiles, workers)
        else:
            results = ((tile, task(tile)) for tile in tiles)
        if progress is not False:
            hidden = False if progress else None
            bar = tqdm(total=count, unit=" orbits", unit_scale=True, disable=hidden, leave=False)
            stack.enter_context(bar)
        for tile, result in results:
            store(tile, result)
            if progress is not False:
                bar.update(tile.stop - tile.start)


def _pooled(
    pool: Any, task: Callable[[slice], Result], tiles: Iterator[slice], workers: Callable[[], int]
) -> Iterator[tuple[slice, Result]]:
    """Each tile and its result. The workers are counted each time round, as a cluster may grow."""
    running: dict[Future[Result], slice] = {}
    while True:
        room = max(0, _AHEAD * workers() - len(running))
        running |= {pool.submit(task, tile): tile for tile in islice(tiles, room)}
        if not running:
            return
        for future in wait(running, timeout=_POLL, return_when=FIRST_COMPLETED).done:
            yield running.pop(future), future.result()
