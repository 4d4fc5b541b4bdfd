import os
import subprocess
import sys
import time
from contextlib import closing
from functools import partial

import numba
import numpy as np
import pandas as pd
import psutil
import pytest

import spawnwise as sw
from spawnwise.example import SPECIES
from tests.training.loopback import wait_until
from training.dataset import label_block
from training.helpers import Helper, NotDoneError
from training.plan import Plan
from training.workers import Cores


def where(task):
    time.sleep(0.05)
    return os.getpid()


def dies_away_from(parent, task):
    if where(task) != parent:
        os._exit(1)
    return task


def compiles():
    return numba.njit(lambda: 1)()


def refuses(task):
    if task == 1:
        raise sw.InputError("The second task is wrong.")
    time.sleep(0.2)


@pytest.fixture
def cores():
    with closing(Cores(2, patience=0)) as pool:
        yield pool


def test_two_cores_are_this_process_and_a_helper_that_ends_with_them(cores):
    (helper,) = set(cores.map(where, range(6))) - {os.getpid()}
    cores.close()
    assert not psutil.pid_exists(helper)


@pytest.mark.parametrize(
    ("count", "patience", "function", "task"),
    [
        (1, 0, where, 0),
        (2, 3600, where, 0),
        (2, 0, where, np.zeros(100_000)),
        (2, 0, lambda task: where(task), 0),
    ],
    ids=["one core", "brief", "heavy", "not importable"],
)
def test_some_work_stays_in_this_process(count, patience, function, task):
    with closing(Cores(count, patience)) as pool:
        assert set(pool.map(function, [task] * 4)) == {os.getpid()}


def test_a_helper_gives_the_same_stocks_and_fits():
    task = partial(label_block, Plan(sw.Species.load(SPECIES)), 3)
    recipe, here = task.args[0].recipe, task()
    with closing(Helper()) as helper:
        there = helper.run(task)
    pd.testing.assert_frame_equal(there.table(recipe), here.table(recipe), check_exact=True)


def test_a_helper_that_dies_loses_nothing(cores):
    assert list(cores.map(partial(dies_away_from, os.getpid()), range(6))) == list(range(6))


def test_an_error_comes_back_as_it_was_raised(cores):
    with pytest.raises(sw.InputError, match="second task"):
        list(cores.map(refuses, range(4)))


def test_a_helper_compiles_nothing_and_goes_on_serving():
    with closing(Helper()) as helper:
        with pytest.raises(NotDoneError):
            helper.run(compiles)
        assert helper.run(partial(print, "chatter")) is None
        assert helper.run(os.getpid) != os.getpid()


def test_a_helper_skips_the_users_script_and_modules_and_ends_with_a_killed_parent(tmp_path):
    (tmp_path / "training.py").write_text("raise SystemExit")
    (tmp_path / "scripts").mkdir()
    script = tmp_path / "scripts" / "unguarded.py"
    script.write_text(
        "import os, time\n"
        "from training.helpers import Helper\n"
        "helper = Helper()\n"
        "print(helper.run(os.getpid), flush=True)\n"
        "time.sleep(60)\n"
    )
    with subprocess.Popen([sys.executable, script], cwd=tmp_path, stdout=subprocess.PIPE) as parent:
        helper = psutil.Process(int(parent.stdout.readline()))
        parent.kill()

    def ended():
        try:
            return helper.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(ended, seconds=30)
