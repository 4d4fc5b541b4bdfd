"""Against a real `dask scheduler` and `dask worker` processes on loopback."""

import os
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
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

    def stop(self):
        self.client.close(timeout=1)
        for process in self.processes:
            process.kill()
            process.wait()


@pytest.fixture(scope="module")
def dask():
    tiny_training()  # So that the workers find the kernels compiled.
    running = Dask()
    yield running
    running.stop()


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


# The steps share one cluster and change it, so they are one test, which stays in one process.
def test_the_life_of_a_cluster(dask, tmp_path, monkeypatch):
    monkeypatch.setenv("SPAWNWISE_HOME", str(tmp_path))
    monkeypatch.setattr(trainer, "skill_figures", lambda training: {})
    no_workers_is_an_error(dask)
    dask.have_workers(2)
    another_version_is_refused(dask)
    an_error_in_a_task_comes_back_as_itself(dask)
    a_killed_worker_loses_nothing(dask)
    whole_species_go_to_workers(dask, monkeypatch)
    batch_scoring_equals_the_local_one(dask)
    a_task_that_kills_its_workers_is_given_up(dask)
    losing_every_worker_is_an_error(dask)
    losing_the_scheduler_is_an_error(dask)


@contextmanager
def impatient():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(cluster, "WORKER_SECONDS", 0.5)
        yield


def no_workers_is_an_error(dask):
    with impatient(), pytest.raises(ClusterError, match="no workers"), open_workers(dask.address):
        pass


def another_version_is_refused(dask):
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


def an_error_in_a_task_comes_back_as_itself(dask):
    with open_workers(dask.address) as pool:
        with pytest.raises(sw.InputError, match="linf is -1"):
            list(pool.map(sw.Species.from_dict, [HAKE.to_dict() | {"linf": -1}]))
        assert list(pool.map(abs, range(0, -9, -1))) == list(range(9))


def a_killed_worker_loses_nothing(dask):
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


def whole_species_go_to_workers(dask, monkeypatch):
    monkeypatch.setattr(trainer, "train_ensemble", None)
    train = partial(sw.train_many, [HAKE], stocks=PLAN.stocks, scheduler=dask.address)
    assert train()["outcome"].tolist() == ["trained"]
    assert sw.load_model("hake").ensemble.skill == tiny_training().ensemble.skill
    assert train()["outcome"].tolist() == ["already trained"]


def batch_scoring_equals_the_local_one(dask):
    lengths = pd.read_csv(LENGTHS).query("year < 2019")
    predict = partial(
        sw.predict, pd.concat([lengths.assign(area=a) for a in "AB"]), HAKE, by="area"
    )
    pd.testing.assert_frame_equal(predict(scheduler=dask.address), predict())


def a_task_that_kills_its_workers_is_given_up(dask):
    def allow_no_failure(dask_scheduler):
        dask_scheduler.allowed_failures = 0

    dask.client.run_on_scheduler(allow_no_failure)
    with open_workers(dask.address) as pool, pytest.raises(ClusterError, match="kept killing"):
        list(pool.map(os._exit, [1]))


def losing_every_worker_is_an_error(dask):
    with impatient():
        pool = cluster.Cluster(distributed.Client(dask.address, set_as_default=False), dask.address)
        pool.keep_watch()
        with pytest.raises(ClusterError, match="no workers"):
            list(pool.map(abs, range(5)))
        pool.close()


def losing_the_scheduler_is_an_error(dask):
    pool = cluster.Cluster(distributed.Client(dask.address, set_as_default=False), dask.address)
    results = pool.map(abs, range(5))
    pool.keep_watch()
    dask.scheduler.kill()
    with pytest.raises(ClusterError, match="was lost"):
        list(results)
    pool.close()
