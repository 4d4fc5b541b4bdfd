import pytest

import spawnwise as sw
from spawnwise.registry import trainer
from tests.training.registry.tiny import HAKE, stand_in

TABLE = "species,linf,k,m,l50\nHake,80,0.18,0.27,40\n银鲳,30,0.3,0.5,15\nLing,120,0.1,0.2,70\n"


@pytest.fixture
def table(tmp_path):
    (path := tmp_path / "species.csv").write_text(TABLE, "utf-8")
    return path


def test_an_interrupted_run_resumes_without_repeating_a_species(home, table, run, monkeypatch):
    started = []

    def stopping_once(plan, *others):
        started.append(plan.species.name)
        if len(started) == 3:
            raise KeyboardInterrupt
        return stand_in(plan)

    monkeypatch.setattr(trainer, "train_ensemble", stopping_once)
    assert run("train", "--species", table).exit_code == 130
    resumed = run("train", "--species", table, "--format", "csv")
    assert started == ["Hake", "银鲳", "Ling", "Ling"]
    assert [line.split(",")[:3] for line in resumed.stdout.splitlines()[1:]] == [
        ["Hake", "already trained", "hake/1"],
        ["银鲳", "already trained", "银鲳/1"],
        ["Ling", "trained", "ling/1"],
    ]


def test_other_settings_are_trained_again(stocked):
    assert sw.train_many([HAKE], stocks=100)["outcome"].tolist() == ["already trained"]
    assert sw.train_many([HAKE], stocks=100, seed=1)["model"].tolist() == ["hake/2"]


def test_a_bad_row_is_named_and_does_not_stop_the_others(home, table, run):
    table.write_text("species,linf,k,m,l50\nLing,120,0.1,0.2,700\nHake,80,0.18,0.27,40\n")
    result = run("train", "--species", table)
    assert result.exit_code == 3
    assert "Ling was not trained" in result.stderr
    assert "l50" in result.stderr
    assert sw.list_models()["name"].tolist() == ["hake"]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--name", "all"], "--name names one model"),
        (["--stocks", 5], "stocks is 5"),
        (["--design", "han2021", "--sample", "survey"], "samples the catch"),
    ],
)
def test_bad_flags_are_refused_before_any_work(home, table, run, flags, message):
    result = run("train", "--species", table, *flags)
    assert (result.exit_code, message in result.stderr, home.exists()) == (2, True, False)
