import os
import subprocess
import sys
from functools import partial

import pandas as pd
import psutil
import pytest

import spawnwise as sw
from spawnwise.example import SPECIES
from tests.training.loopback import wait_until
from training.dataset import label_block
from training.plan import Plan
from training.workers import Cores, call, end_processes

pytestmark = pytest.mark.xdist_group("cores")


@pytest.fixture
def cores():
    return Cores(2, patience=0)


@pytest.mark.parametrize(("count", "patience"), [(1, 0), (2, 3600)], ids=["one core", "brief"])
def test_some_work_stays_in_this_process(count, patience):
    assert set(Cores(count, patience).map(call, [os.getpid] * 4)) == {os.getpid()}


def test_work_moves_to_other_processes_once_it_has_taken_long_enough():
    first, *others = Cores(2, patience=1e-9).map(call, [os.getpid] * 4)
    assert first == os.getpid() and first not in others


def test_a_program_that_embeds_python_is_not_started_again(monkeypatch):
    monkeypatch.setattr(sys, "executable", "/usr/bin/rsession")
    assert Cores(2).count == 1


def test_other_processes_give_the_same_stocks_and_fits(cores):
    plan = Plan(sw.Species.load(SPECIES))
    here = label_block(plan, 3).table(plan.recipe)
    _, there = cores.map(call, [os.getpid, partial(label_block, plan, 3)])
    pd.testing.assert_frame_equal(there.table(plan.recipe), here, check_exact=True)


def test_an_error_comes_back_as_it_was_raised(cores):
    with pytest.raises(sw.InputError, match="ling"):
        list(cores.map(sw.Species.load, ["ling.toml"] * 2))


def test_a_process_that_dies_loses_nothing(cores):
    parent = os.getpid()

    def dies_at_three(task):
        return os._exit(1) if task == 3 and os.getpid() != parent else task

    assert list(cores.map(dies_at_three, range(6))) == list(range(6))


def test_idle_workers_can_be_ended_and_others_start_when_needed(cores):
    first = set(cores.map(call, [os.getpid] * 2))
    end_processes()
    assert not any(map(psutil.pid_exists, first))
    assert first.isdisjoint(cores.map(call, [os.getpid] * 2))


def test_workers_skip_the_users_script_and_modules_and_end_with_a_killed_parent(tmp_path):
    (tmp_path / "training.py").write_text("raise SystemExit")
    (tmp_path / "scripts").mkdir()
    script = tmp_path / "scripts" / "unguarded.py"
    script.write_text(
        "import os, time\n"
        "from training.workers import Cores, call\n"
        "print('started', flush=True)\n"
        "print(max(Cores(2, 0).map(call, [os.getpid] * 2)), flush=True)\n"
        "time.sleep(60)\n"
    )
    with subprocess.Popen([sys.executable, script], cwd=tmp_path, stdout=subprocess.PIPE) as parent:
        assert parent.stdout.readline().strip() == b"started"
        worker = psutil.Process(int(parent.stdout.readline()))
        assert parent.pid in [process.pid for process in worker.parents()]
        parent.kill()

    def ended():
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_until(ended, seconds=30)
