import os
import subprocess
import sys

import pytest

import predprey as pp
from predprey.simulation._kernels import lanes

SCRIPT = """
import predprey as pp
model = pp.Model.loads('map.x = "x*exp(r*(1 - x))"\\nparameters.r = 1\\nstart.x = 0.2')
assert abs(pp.orbit(model, 0, 1000)["x"][0] - 1) < 1e-12
assert abs(pp.orbit_diagram(model, "r", [0.5, 1.5])["x"] - 1).max() < 1e-12
"""


@pytest.fixture
def run_afresh(make_map, monkeypatch):
    """Runs the script's orbit with a given cache, and with no kernel kept in memory."""
    monkeypatch.setattr(lanes, "_kernel", lanes._kernel.__wrapped__)

    def run(cache):
        monkeypatch.setenv("PREDPREY_CACHE", str(cache))
        model = make_map({"x": "x*exp(r*(1 - x))"}, [0.2], r=1)
        assert pp.orbit(model, 0, 1000)["x"][0] == pytest.approx(1, rel=1e-12)

    return run


@pytest.mark.slow
def test_processes_that_race_leave_one_entry_for_a_later_one(tmp_path, run_afresh):
    command = [sys.executable, "-W", "error", "-c", SCRIPT]
    environment = os.environ | {"PREDPREY_CACHE": str(tmp_path)}
    running = [subprocess.Popen(command, env=environment, stderr=subprocess.PIPE) for _ in range(3)]
    assert [(p.communicate()[1], p.returncode) for p in running] == [(b"", 0)] * 3
    (entry,) = (tmp_path / "kernels").iterdir()  # one kernel for both calls, and no litter
    written = entry.stat().st_ino, entry.stat().st_mtime_ns
    run_afresh(tmp_path)
    assert list(entry.parent.iterdir()) == [entry]
    assert (entry.stat().st_ino, entry.stat().st_mtime_ns) == written  # it was used


def test_a_damaged_entry_is_compiled_again(tmp_path, run_afresh):
    run_afresh(tmp_path)
    (entry,) = (tmp_path / "kernels").iterdir()
    good = entry.read_bytes()
    middle = len(good) // 2
    for damaged in (good[:middle], good[:middle] + b"\xcc" * 200 + good[middle + 200 :]):
        entry.write_bytes(damaged)
        run_afresh(tmp_path)
        assert entry.read_bytes() != damaged


def test_a_cache_folder_that_cannot_be_made_is_done_without(tmp_path, run_afresh):
    (tmp_path / "file").write_text("mine")
    run_afresh(tmp_path / "file")
    assert (tmp_path / "file").read_text() == "mine"


def test_a_read_only_cache_folder_is_done_without(make_map, tmp_path, monkeypatch):
    """Permission bits do not bind root, so the refusal comes from a stand-in for ``open``."""
    refused, real_open = [], type(tmp_path).open

    def read_only_open(path, mode="r", *arguments, **options):
        if tmp_path in path.parents and "r" not in mode:
            refused.append(path)
            raise PermissionError(13, "Permission denied")
        return real_open(path, mode, *arguments, **options)

    monkeypatch.setenv("PREDPREY_CACHE", str(tmp_path))
    monkeypatch.setattr(type(tmp_path), "open", read_only_open)
    assert pp.orbit(make_map({"x": "37*x^5"}, [1]), 1)["x"][1] == 37
    assert refused
    assert not list((tmp_path / "kernels").iterdir())


@pytest.mark.slow
def test_neither_a_simulation_nor_a_long_period_needs_numba():
    """It may be absent or switched off: only a peer in the benchmark uses it."""
    checks = """
assert pp.attractor(model.with_parameters(r=8)).label == "chaotic"
assert pp.Model.loads('period = 9\\nmap.x = "x + n"\\nstart.x = 1').step() == 37
"""
    absent = "import sys; sys.modules['numba'] = None"
    command = [sys.executable, "-W", "error", "-c", absent + SCRIPT + checks]
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert (done.stderr, done.returncode) == ("", 0)
