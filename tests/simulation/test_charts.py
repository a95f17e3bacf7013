import os
import signal
import subprocess
import sys
import time
import tracemalloc

import numpy as np
import pytest

import predprey as pp
from predprey.simulation._kernels import tiles

R, B = ("r", np.linspace(0.6, 4.3, 41)), ("b", np.linspace(1.1, 4.4, 23))


@pytest.fixture(scope="module")
def reference(predation):
    return pp.chart(predation, R, B, threads=1)


def assert_identical(one, other):
    for name in ("kind", "period", "exponent", "extinct"):
        assert getattr(one, name).tobytes() == getattr(other, name).tobytes(), name


def test_the_regions_are_those_of_the_theory(reference):
    r, b = np.meshgrid(reference.x, reference.y)
    invasion = b * (1 - 1 / r)
    low = r < 3
    assert np.array_equal(reference.extinct[..., 0], r < 1)
    assert np.array_equal(reference.extinct[..., 1][low], invasion[low] < 1)
    assert np.array_equal(reference.where("fixed point")[low], invasion[low] < 2)
    assert reference.where("chaotic").any()
    assert np.array_equal(np.isnan(reference.exponent), reference.where("escaped"))


def test_each_cell_is_the_attractor_at_its_parameters(predation, reference):
    for r in reference.x[::3]:
        for b in reference.y[::3]:
            alone = pp.attractor(predation.with_parameters(r=r, b=b), 1000, 5000)
            assert repr(reference.at(r, b)) == repr(alone)


@pytest.mark.parametrize(("threads", "tile"), [(2, 2048), (5, 64), (3, 37)])
def test_threads_and_tiling_change_nothing(predation, reference, monkeypatch, threads, tile):
    monkeypatch.setattr(tiles, "TILE", tile)
    assert_identical(pp.chart(predation, R, B, threads=threads), reference)


def test_memory_grows_with_the_result_alone(predation):
    def excess(rows):
        tracemalloc.start()
        pp.chart(predation, ("r", [2] * 2048), ("b", [3] * rows), 300, 32, threads=1)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak - 13 * 2048 * rows

    excess(1)  # this compiles
    assert excess(100) < excess(10) + 200_000


def test_the_progress_bar(predation, capsys):
    pp.chart(predation, R, B, 0, 32)
    assert not capsys.readouterr().err
    pp.chart(predation, R, B, 0, 32, progress=True)
    assert "/943" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        (R, R, "must differ"),
        (R, ("x", [1]), "no parameter 'x'"),
        (R, [1, 2, 3], "a name and its values"),
        (R, ("b", [1, np.nan]), "finite"),
        (("r", range(10**5)), ("b", range(10**5)), "limit is 4 GiB"),
    ],
)
def test_bad_input_is_refused(predation, x, y, message):
    with pytest.raises(pp.InputError, match=message):
        pp.chart(predation, x, y)


ENDLESS = """
import sys, predprey as pp
model = pp.Model.loads(sys.argv[1])
pp.attractor(model)
print("ready", flush=True)
pp.chart(model, ("r", [2] * 100), ("b", [3] * 100), steps=10**11, threads=int(sys.argv[2]))
"""


@pytest.mark.slow
@pytest.mark.parametrize("threads", ["1", "2"])
def test_ctrl_c_stops_a_tile_that_would_run_for_days(predation, threads):
    command = [sys.executable, "-c", ENDLESS, predation.dumps(), threads]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        try:
            assert process.stdout.readline() == b"ready\n"
            time.sleep(0.5)
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=20)[1]
        finally:
            process.kill()


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_chart_even_if_a_worker_dies(
    predation, reference, monkeypatch
):
    distributed = pytest.importorskip("distributed")
    loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **loopback) as cluster,
        distributed.Client(cluster) as client,
    ):
        assert_identical(pp.chart(predation, R, B, client=client), reference)

        victim, pid = client.run(os.getpid).popitem()
        submit, submitted = client.submit, []

        def submit_and_kill_midway(*arguments, **options):
            submitted.append(submit(*arguments, **options))
            if len(submitted) == 20:
                os.kill(pid, signal.SIGKILL)
            return submitted[-1]

        monkeypatch.setattr(tiles, "TILE", 3)  # 40 tasks
        monkeypatch.setattr(client, "submit", submit_and_kill_midway)
        assert_identical(pp.chart(predation, R, B, client=client), reference)
        assert len(submitted) == 40
        assert victim not in client.nthreads()
