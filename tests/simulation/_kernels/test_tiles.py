import threading
import time

import pytest

from predprey import InputError
from predprey.simulation._kernels.tiles import in_tiles


def threads_used(count, **options):
    together, seen = threading.Barrier(count, timeout=60), set()
    in_tiles(lambda _: (seen.add(threading.get_ident()), together.wait()), 64 * 6, **options)
    return len(seen)


def test_the_variable_sets_the_threads_unless_the_caller_does(monkeypatch):
    monkeypatch.setenv("PREDPREY_THREADS", "3")
    assert (threads_used(3), threads_used(1, threads=1)) == (3, 1)


@pytest.mark.parametrize("text", ["0", "-1", "1.5", "many", "1025"])
def test_a_bad_number_of_threads_is_named(monkeypatch, text):
    monkeypatch.setenv("PREDPREY_THREADS", text)
    with pytest.raises(InputError, match=f"PREDPREY_THREADS must be .* got '{text}'"):
        threads_used(1)


@pytest.mark.slow
def test_a_cluster_that_starts_empty_is_fully_used(monkeypatch):
    """Six workers join after the first tiles are sent, and no tile ends until all are busy."""
    distributed = pytest.importorskip("distributed")
    loopback = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    options = {"processes": False, **loopback}
    with (
        distributed.LocalCluster(n_workers=0, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):

        def task(_):
            client, own = distributed.get_client(), distributed.get_worker().address
            client.set_metadata(["busy", own], True)
            for _ in range(600):
                if len(client.get_metadata("busy")) == 6:
                    return own
                time.sleep(0.05)
            raise TimeoutError("some workers were given nothing")

        submit, growth, used = client.submit, threading.Timer(0.3, cluster.scale, [6]), {}

        def submit_and_grow(*arguments, **options):
            if growth.ident is None:
                growth.start()
            return submit(*arguments, **options)

        monkeypatch.setattr(client, "submit", submit_and_grow)
        in_tiles(task, 2048, lambda tile, own: used.update({tile.start: own}), client=client)
    assert sorted(used) == list(range(0, 2048, 64))
    assert len(set(used.values())) == 6
