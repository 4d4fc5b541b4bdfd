"""Against a real `dask scheduler` and `dask worker` processes on loopback."""

import os
import socket
import subprocess
import sys
import threading
import time
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import pandas as pd
import psutil
import pytest

import spawnwise as sw
from spawnwise.registry import trainer
from tests.training.loopback import HOST, free_port, listening, wait_until
from tests.training.registry.tiny import HAKE, LENGTHS, PLAN, tiny_training
from training import cluster
from training.cluster import ClusterError, open_workers
from training.fitting import train_ensemble
from training.workers import Cores

distributed = pytest.importorskip("distributed")
pytestmark = pytest.mark.xdist_group("cluster")
ROOT = Path(__file__).parents[2]


class Dask:
    def __init__(self):
        self.processes, port = [], free_port()
        self.address = f"tcp://{HOST}:{port}"
        self.scheduler = self.start("scheduler", "--port", port, "--dashboard-address", f"{HOST}:0")
        wait_until(lambda: listening(port))
        self.client = distributed.Client(self.address, set_as_default=False)

    def start(self, *arguments):
        command = [sys.executable, "-m", "dask", *map(str, arguments), "--host", HOST]
        process = subprocess.Popen([*command, "--no-dashboard"], cwd=ROOT)
        self.processes.append(process)
        return process

    def have_workers(self, count):
        for _ in range(count - len(self.client.nthreads())):
            self.start("worker", self.address, "--nthreads", 1, "--no-nanny")
        self.client.wait_for_workers(count, timeout=120)

    def kill_workers(self):
        for process in self.processes[1:]:
            process.kill()
        wait_until(lambda: not self.client.nthreads())

    def stop(self):
        self.client.close(timeout=1)
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def clusters():
    started = []
    yield started
    for one in started:
        one.stop()


@pytest.fixture
def dask(clusters, tmp_path, monkeypatch):
    """A scheduler, with whatever workers the last test left. Starting them is most of the cost."""
    monkeypatch.setenv("SPAWNWISE_HOME", str(tmp_path))
    monkeypatch.setattr(trainer, "skill_figures", lambda training: {})
    if not clusters or clusters[-1].scheduler.poll() is not None:
        clusters.append(Dask())
    return clusters[-1]


@contextmanager
def another_version(dask):
    def claim(release):
        from training.cluster import environment

        environment()["Spawnwise"] = release

    (worker, *_) = dask.client.nthreads()
    dask.client.run(claim, "0.0.1", workers=[worker])
    yield worker
    dask.client.run(claim, cluster.environment()["Spawnwise"], workers=[worker])


def test_without_a_scheduler_the_workers_are_this_machines_cores():
    with open_workers(None, 3) as pool:
        assert isinstance(pool, Cores) and pool.count == 3
    for given in ((None, 0), ("tcp://unused", 2)):
        with pytest.raises(sw.InputError, match="workers"), open_workers(*given):
            pass


@pytest.mark.parametrize("accepts", [False, True])
def test_no_scheduler(run, monkeypatch, accepts):
    monkeypatch.setattr(cluster, "ANSWER_SECONDS", 0.3)
    with socket.socket() as port:
        port.bind((HOST, 0))
        if accepts:
            port.listen()
        address = f"tcp://{HOST}:{port.getsockname()[1]}"
        result = run("train", "--species", "pampus-argenteus", "--scheduler", address)
    assert result.exit_code == 2
    assert f"No Dask scheduler answers at '{address}'" in result.stderr


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ClusterError, match=r"spawnwise\[cluster\]"), open_workers("tcp://unused"):
        pass


@contextmanager
def impatient():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cluster, "WORKER_SECONDS", 0.5)
        yield


def test_no_workers_is_an_error(dask):
    dask.kill_workers()
    with impatient(), pytest.raises(ClusterError, match="no workers"), open_workers(dask.address):
        pass


def test_another_version_is_refused(dask):
    dask.have_workers(2)
    with another_version(dask) as worker, pytest.raises(ClusterError) as refusal:
        sw.train(HAKE, scheduler=dask.address)
    assert f"worker at {worker} has Spawnwise 0.0.1" in str(refusal.value)
    # As when such a worker joins later.
    with (
        open_workers(dask.address) as pool,
        another_version(dask),
        pytest.raises(ClusterError, match=r"has Spawnwise 0\.0\.1"),
    ):
        list(pool.map(time.sleep, [0.05] * 20))


def test_an_error_in_a_task_comes_back_as_itself(dask):
    dask.have_workers(1)
    with open_workers(dask.address) as pool:
        with pytest.raises(sw.InputError, match="linf is -1"):
            list(pool.map(sw.Species.from_dict, [HAKE.to_dict() | {"linf": -1}]))
        assert list(pool.map(abs, range(0, -9, -1))) == list(range(9))


def test_a_killed_worker_loses_nothing(dask):
    tiny_training()  # So that the workers find the kernels compiled.
    dask.have_workers(2)

    def busy(dask_scheduler):
        return [address for address, worker in dask_scheduler.workers.items() if worker.processing]

    def kill_one(stage, done):
        if done > 0 and not killed:
            killed.append(dask.client.run_on_scheduler(busy)[0])
            psutil.Process(pids[killed[0]]).kill()

    killed, pids = [], dask.client.run(os.getpid)
    with open_workers(dask.address) as pool:
        training = train_ensemble(PLAN, pool, kill_one)
    assert len(dask.client.nthreads()) == 1
    pd.testing.assert_frame_equal(training.dataset, tiny_training().dataset, check_exact=True)
    pd.testing.assert_frame_equal(training.tested, tiny_training().tested)


def test_whole_species_go_to_workers(dask, monkeypatch):
    dask.have_workers(1)
    monkeypatch.setattr(trainer, "train_ensemble", None)
    train = partial(sw.train_many, [HAKE], stocks=PLAN.stocks, scheduler=dask.address)
    assert train()["outcome"].tolist() == ["trained"]
    assert sw.load_model("hake").ensemble.skill == tiny_training().ensemble.skill
    assert train()["outcome"].tolist() == ["already trained"]


def test_batch_scoring_equals_the_local_one(dask):
    dask.have_workers(1)
    lengths = pd.read_csv(LENGTHS).query("year < 2019")
    model = sw.Model(tiny_training().ensemble, "hake", 1, HAKE)
    predict = partial(model.predict, pd.concat([lengths.assign(area=a) for a in "AB"]), by="area")
    pd.testing.assert_frame_equal(predict(scheduler=dask.address), predict())


def test_a_task_that_kills_its_workers_is_given_up(dask):
    def allow(failures, dask_scheduler):
        dask_scheduler.allowed_failures = failures

    dask.have_workers(1)
    dask.client.run_on_scheduler(allow, 0)
    with open_workers(dask.address) as pool, pytest.raises(ClusterError, match="kept killing"):
        list(pool.map(os._exit, [1]))
    dask.client.run_on_scheduler(allow, 3)


def test_losing_every_worker_is_an_error(dask):
    dask.kill_workers()
    with impatient(), connected(dask) as pool, pytest.raises(ClusterError, match="no workers"):
        list(pool.map(abs, range(5)))


def test_losing_the_scheduler_is_an_error(dask):
    with connected(dask) as pool:
        threading.Timer(0.3, dask.scheduler.kill).start()
        for _ in ("during the work", "before it"):
            with pytest.raises(ClusterError, match="was lost"):
                list(pool.map(time.sleep, [60]))
    dask.scheduler.wait()


def connected(dask):
    client = distributed.Client(dask.address, timeout=1, set_as_default=False)
    return closing(cluster.Cluster(client, dask.address))
