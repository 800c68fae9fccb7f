"""On a real scheduler and two workers, all on the loopback interface."""

import contextlib
import json
import os
import socket
import subprocess
import sys

import pytest

import prodplan
from prodplan.study import dispatch
from tests.core.study.bench import wait_until
from tests.support import CASES, EXPECTED

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


class Cluster:
    """It works in a folder of its own, where the client's relative paths lead nowhere."""

    def __init__(self, folder, env):
        self.folder, self.env, self.workers = folder, env, []
        self.scheduler = None

    def _dask(self, command, *arguments):
        return subprocess.Popen(
            [sys.executable, "-m", "dask", command, *arguments, *LOOPBACK],
            cwd=self.folder,
            env={**os.environ, **self.env},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )

    @property
    def address(self):
        def written():
            with contextlib.suppress(OSError, ValueError):
                return json.loads((self.folder / "found.json").read_text())["address"]

        return wait_until(written)

    def bring_up(self):
        """A scheduler and two workers, whichever of them an earlier test has killed."""
        if self.scheduler is None or self.scheduler.poll() is not None:
            (self.folder / "found.json").unlink(missing_ok=True)
            self.scheduler = self._dask(
                "scheduler", "--port", "0", "--scheduler-file", "found.json"
            )
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        while len(self.workers) < 2:
            self.workers.append(self._dask("worker", self.address, "--no-nanny", "--nthreads", "1"))
        with distributed.Client(self.address, set_as_default=False) as client:
            wait_until(lambda: len(client.nthreads()) == 2)

    def close(self):
        for process in filter(None, (self.scheduler, *self.workers)):
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def started(tmp_path_factory, toy_env):
    with contextlib.closing(Cluster(tmp_path_factory.mktemp("cluster"), toy_env)) as cluster:
        yield cluster


@pytest.fixture
def cluster(started):
    started.bring_up()
    return started


def test_a_dask_client_solves_files_that_its_workers_cannot_see(cluster, tmp_path, monkeypatch):
    names = ["lot-sizing/carry-adjacent.json", "lot-sizing/two-machines.json"]
    monkeypatch.chdir(tmp_path)
    for name in names:
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes((CASES / name).read_bytes())
    (tmp_path / "mine.toml").write_text('[lot-sizing]\naliases = { mine = "runs" }\n')
    with distributed.Client(cluster.address, set_as_default=False) as client:
        found = prodplan.compare(
            names, "mine", gap=0, registry="mine.toml", store="kept", executor=client
        )
        assert client.status == "running"
    optima = [EXPECTED[name]["objective"] for name in names]
    assert [row["objective"] for row in found.rows] == pytest.approx(optima, rel=1e-5)
    assert len(list(tmp_path.glob("kept/*.json"))) == 2
    assert not (cluster.folder / "kept").exists()


def test_with_the_client_killed_the_run_resumes(cluster, bench):
    files = bench.write(1, 2, 3, 4, gated=[3, 4])
    arguments = (*files, "-m", "exact", "--scheduler", cluster.address, "-o", "out.csv")
    client = bench.start(*arguments, "--jobs", 2)
    wait_until(lambda: len(bench.stored()) == 2 and bench.solved()[-1] > 2)
    client.kill()
    client.wait()
    bench.gate.touch()
    done = bench.run(*arguments)
    assert done.returncode == 0, done.stderr
    assert [row["objective"] for row in bench.rows()] == ["1", "2", "3", "4"]
    assert [row["reused"] for row in bench.rows()] == ["true", "true", "false", "false"]
    assert bench.solved()[:3] == [1, 2, 3]


def test_with_a_worker_killed_every_result_arrives_exactly_once(cluster, bench):
    bests = range(1, 7)
    files = bench.write(*bests, gated=bests)
    client = bench.start(*files, "-m", "exact", "--scheduler", cluster.address, "-o", "out.csv")
    wait_until(lambda: len(bench.solves()) == 2)
    victim = cluster.workers[0]
    (lost,) = (best for best, parent, _ in bench.solves() if parent == victim.pid)
    victim.kill()
    victim.wait()
    bench.gate.touch()
    _, told = client.communicate(timeout=90)
    assert client.returncode == 0, told
    assert [(row["instance"], row["status"]) for row in bench.rows()] == [
        (file, "optimal") for file in files
    ]
    assert [told.count(file) for file in files] == [1] * 6
    assert len(bench.stored()) == 6
    assert bench.solved() == sorted([*bests, lost])


def test_with_the_scheduler_killed_the_run_ends_and_keeps_its_results(cluster, bench):
    files = bench.write(1, 2, gated=[2])
    client = bench.start(*files, "-m", "exact", "--scheduler", cluster.address, "-o", "out.csv")
    wait_until(lambda: bench.stored() and bench.solved() == [1, 2])
    cluster.close()
    _, told = client.communicate(timeout=90)
    assert client.returncode == 3
    assert "The scheduler was lost" in told
    assert "Traceback" not in told
    assert [row["status"] for row in bench.rows()] == ["optimal", "failed"]


def test_an_address_that_does_not_answer_is_an_input_error(monkeypatch):
    monkeypatch.setattr(dispatch, "_SECONDS_TO_CONNECT", 0.2)
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{silent.getsockname()[1]}", "ftp://127.0.0.1", " "):
            with pytest.raises(prodplan.InputError, match="tcp://host:8786"):
                dispatch.connect(address)


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(prodplan.InputError, match="the extra `cluster`"):
        dispatch.connect("tcp://127.0.0.1")
