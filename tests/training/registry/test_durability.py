import errno
import multiprocessing
import os
import shutil
import sqlite3
from contextlib import closing

import pytest
from mlflow import MlflowClient

import spawnwise as sw
from ensemble.storage import FILES
from spawnwise.example import SPECIES
from spawnwise.registry import trainer
from tests.training.registry.tiny import HAKE, files_in, tiny_training
from training.fitting import train_ensemble
from training.registry import local, schema
from training.registry.client import Store
from training.registry.entries import TRAININGS
from training.registry.errors import StoreError
from training.registry.store import current_store

STEPS = [
    "create_run",
    "log_artifacts",
    "create_model_version",
    "log_text",
    "set_registered_model_alias",
]


@pytest.fixture(scope="module")
def context():
    context = multiprocessing.get_context("spawn" if os.name == "nt" else "forkserver")
    context.set_forkserver_preload(["tests.training.registry.processes"])
    return context


@pytest.fixture
def start(context):
    from tests.training.registry import processes

    def started(name, *arguments):
        process = context.Process(target=getattr(processes, name), args=arguments, daemon=True)
        process.start()
        return process

    return started


def status(process):
    process.join(180)
    return process.exitcode


def full(*given):
    raise OSError(errno.ENOSPC, "No space left on device")


def was_killed(process):
    return status(process) not in (0, 1, None)


def test_four_processes_first_use_one_empty_store_together(home, context, start):
    together, ensemble = context.Barrier(4), tiny_training().ensemble
    processes = [start("register", home, ensemble, together) for _ in range(4)]
    assert list(map(status, processes)) == [0] * 4
    assert [sw.load_model(f"hake/{n}").version for n in (1, 2, 3, 4)] == [1, 2, 3, 4]
    assert sw.load_model("hake").version == 4


def test_a_kill_at_any_step_of_registering_leaves_a_working_champion(stocked, start):
    champions = []
    for step in STEPS:
        assert was_killed(start("die_after", step, stocked, tiny_training().ensemble))
        champions.append(sw.find_model(HAKE).version)
    assert champions == [1, 1, 1, 1, 4]
    assert sw.train(HAKE).label == sw.load_model("hake").label == "hake/5"


def test_a_kill_during_the_first_use_leaves_a_usable_store(home, start):
    ensemble = tiny_training().ensemble
    assert was_killed(start("die_creating_the_store", home, ensemble))
    for step in ("create_registered_model", "create_model_version"):
        assert was_killed(start("die_after", step, home, ensemble))
        assert sw.find_model(HAKE) is None
    assert sw.train_many([HAKE], stocks=100)["model"].tolist() == ["hake/2"]


def test_a_kill_inside_a_transaction_is_rolled_back_by_the_next_lookup(stocked, start):
    assert was_killed(start("die_in_a_transaction", stocked))
    assert (stocked / "mlflow.db-journal").exists()
    assert sw.find_model(HAKE).version == 1


def test_no_stage_of_training_touches_the_store(stocked, monkeypatch):
    """So a kill at any of them, or Ctrl-C, leaves it as it was."""
    before, stages = files_in(stocked), set()

    def watch(stage, done):
        stages.add(stage)
        assert files_in(stocked) == before
        if stage.startswith("Registering"):
            raise KeyboardInterrupt

    monkeypatch.setattr(trainer, "train_ensemble", train_ensemble)
    with pytest.raises(KeyboardInterrupt):
        sw.train(HAKE, stocks=100, years=2, progress=watch)
    assert len(stages) >= 4
    assert files_in(stocked) == before


@pytest.mark.parametrize(
    ("step", "name"), [(STEPS[1], "hake"), (STEPS[2], "new"), (STEPS[4], "hake")]
)
def test_ctrl_c_while_registering_takes_everything_back(stocked, run, monkeypatch, step, name):
    def state():
        with current_store().session() as client:
            runs = [run.info.run_id for run in client.search_runs(["1"])]
            names = [model.name for model in client.search_registered_models()]
        return runs, names, current_store().entries(), files_in(stocked / TRAININGS)

    def interrupted(*given, **named):
        monkeypatch.setattr(MlflowClient, step, real)
        real(*given, **named)
        raise KeyboardInterrupt

    before, real = state(), getattr(MlflowClient, step)
    monkeypatch.setattr(MlflowClient, step, interrupted)
    assert run("train", "--species", SPECIES, "--name", name).exit_code == 130
    assert state() == before


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on the size of a process's files")
@pytest.mark.parametrize("most_bytes", [1000, 1_500_000], ids=["database", "files"])
def test_a_full_disk_loses_nothing(stocked, start, most_bytes):
    ensemble, before = tiny_training().ensemble, current_store().entries()
    assert status(start("register_on_a_full_disk", stocked, ensemble, most_bytes)) == 2
    assert current_store().entries() == before
    assert sw.find_model(HAKE).version == 1
    assert sw.train(HAKE).label == sw.load_model("hake").label


def test_a_champion_that_cannot_be_taken_back_keeps_its_files(stocked, monkeypatch):
    def and_then_nothing(client, *given):
        real(client, *given)
        for step in ("set_model_version_tag", "set_registered_model_alias", "delete_model_version"):
            monkeypatch.setattr(MlflowClient, step, full)

    real = MlflowClient.set_registered_model_alias
    monkeypatch.setattr(MlflowClient, "set_registered_model_alias", and_then_nothing)
    with pytest.raises(StoreError, match="No space left"):
        sw.train(HAKE)
    assert sw.load_model("hake").version == 2


def test_a_model_that_cannot_be_registered_is_saved_for_import(stocked, run, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("mlflow.MlflowClient.log_artifacts", full)
        result = run("train", "--species", SPECIES, "--seed", 7)
    (saved,) = stocked.glob("*.spawnwise")
    assert (result.exit_code, "No space left" in result.stderr) == (2, True)
    assert f'models import "{saved}"' in result.stderr
    assert sw.import_model(saved).ensemble.origin["seed"] == 7


def test_a_moved_store_works_in_its_new_place(stocked, tmp_path, monkeypatch, pyfunc):
    moved = stocked.rename(tmp_path / "搬家 了")
    monkeypatch.setenv("SPAWNWISE_HOME", str(moved))
    assert sw.find_model(HAKE).version == 1
    assert pyfunc("models:/hake/1").metadata.flavors["python_function"]
    assert sw.train(HAKE).label == sw.load_model("hake").label == "hake/2"
    assert list(tmp_path.iterdir()) == [moved]
    with current_store().session() as client:
        places = [experiment.artifact_location for experiment in client.search_experiments()]
    assert [place.startswith(moved.as_uri()) for place in places] == [True, True]


@pytest.mark.parametrize("name", FILES)
def test_a_damaged_or_missing_file_is_refused_by_name(stocked, run, name):
    sw.load_model("hake")
    (path,) = stocked.rglob(name)
    for damage in (lambda: path.write_bytes(path.read_bytes()[:-9]), path.unlink):
        damage()
        result = run("models", "show", "hake")
        assert result.exit_code == 2
        assert all(part in result.stderr for part in ("hake/1", "damaged", name))


def test_a_damaged_champion_gives_way_and_cannot_come_back(stocked, run):
    next(stocked.rglob("arrays.npz")).write_bytes(b"")
    assert "which is damaged" in run("train", "--species", SPECIES).stderr
    assert run("models", "promote", "hake/1").exit_code == 2
    assert sw.load_model("hake").version == 2


def test_another_models_files_are_refused(stocked):
    (own,) = stocked.rglob("ensemble")
    run_id = sw.describe_model(sw.train(HAKE.replace(linf=90)).label)["run_id"]
    (other,) = (stocked / TRAININGS / run_id).rglob("ensemble")
    shutil.copytree(other, own, dirs_exist_ok=True)
    with pytest.raises(sw.InputError, match="not the one that was registered"):
        sw.find_model(HAKE)


def test_a_newer_format_is_refused_and_keeps_its_alias(stocked, capsys):
    with current_store().session() as client:
        client.set_model_version_tag("hake", "1", "spawnwise.format", "9")
    with pytest.raises(sw.InputError, match="hake/1 has model format 9"):
        sw.find_model(HAKE)
    sw.train(HAKE)
    assert "hake/1 stays the champion" in capsys.readouterr().err


def test_an_unusable_store_is_reported_before_any_training(home, run, monkeypatch):
    monkeypatch.setattr(trainer, "train_ensemble", None)
    home.write_text("")
    assert "is not a folder" in run("train", "--species", SPECIES).stderr
    home.unlink()
    home.mkdir()
    (home / "mlflow.db").write_text("These are someone's notes, and not a database.")
    assert "mlflow.db cannot be read" in run("train", "--species", SPECIES).stderr
    assert "notes" in (home / "mlflow.db").read_text()


def test_a_writer_that_never_ends_is_reported(stocked, monkeypatch):
    from filelock import FileLock

    monkeypatch.setattr(local, "LOCK_SECONDS", 0.1)
    with FileLock(stocked / "mlflow.db.lock"):
        assert sw.load_model("hake").version == 1
        with pytest.raises(StoreError, match="Another Spawnwise"):
            sw.promote_model("hake/1")


def test_a_store_from_a_newer_mlflow_can_be_read_but_not_changed(stocked):
    with closing(sqlite3.connect(stocked / "mlflow.db")) as connection, connection:
        connection.execute("UPDATE alembic_version SET version_num = 'future'")
    assert sw.load_model("hake").version == 1
    with pytest.raises(StoreError, match="newer MLflow"):
        sw.promote_model("hake/1")


def test_an_older_schema_is_backed_up_and_a_failed_migration_changes_nothing(home, monkeypatch):
    import mlflow.store.db.utils as database
    from alembic import command
    from mlflow.store.tracking.dbmodels.initial_models import Base

    def halfway(config, revision):
        upgrade(config, "+1")
        full()

    home.mkdir()
    older, uri, upgrade = schema.known_revisions()[8], sw.tracking_uri(), command.upgrade
    Base.metadata.create_all(database.create_sqlalchemy_engine(uri))
    upgrade(database._get_alembic_config(uri), older)
    before = (home / "mlflow.db").read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr(command, "upgrade", halfway)
        with pytest.raises(StoreError), current_store().session():
            pass
    assert (home / "mlflow.db").read_bytes() == before
    assert sw.train(HAKE).label == "hake/1"
    assert (home / f"mlflow.db.{older}.backup").stat().st_size == len(before)


def test_the_quick_lookup_finds_what_the_client_finds(stocked):
    """Add a revision to SEEN_REVISIONS only when this passes with the MLflow that writes it."""
    sw.train(HAKE, seed=1)
    sw.train(HAKE.replace(linf=90))
    sw.promote_model("hake/1", "kept")
    store = current_store()
    with store.session() as client:
        client.create_model_version("hake", "s3://theirs")
        client.delete_model_version("hake", client.create_model_version("hake", "s3://x").version)
    key = store.entries("hake")[0].key
    asked = [(None, None), ("hake", None), (None, key), ("hake", key), ("ling", None)]
    expected = [Store.entries(store, *one) for one in asked]
    assert list(map(len, expected)) == [4, 3, 2, 2, 0]
    assert [schema.read_entries(store.database, *one) for one in asked] == expected

    with closing(sqlite3.connect(store.database)) as connection, connection:
        connection.execute(
            "INSERT INTO registered_model_aliases (workspace, name, version, alias) "
            "VALUES ('theirs', 'hake', 1, 'champion')"
        )
    assert store.entries() == expected[0]


def test_on_a_schema_that_no_test_has_seen_the_client_does_everything(stocked, monkeypatch):
    monkeypatch.setattr(schema, "SEEN_REVISIONS", ())
    monkeypatch.setattr(schema, "_ENTRIES", "not SQL")
    assert sw.train(HAKE, seed=1).label == sw.find_model(HAKE).label == "hake/2"


def test_the_registry_can_be_apart_from_the_runs(stocked, tmp_path, monkeypatch):
    (registry := tmp_path / "registry.db").write_bytes(schema.blank_database())
    monkeypatch.setenv("MLFLOW_TRACKING_URI", sw.tracking_uri())
    monkeypatch.setenv("MLFLOW_REGISTRY_URI", schema.uri_of(registry))
    assert sw.find_model(HAKE) is None
    assert sw.train(HAKE, seed=3).label == "hake/1"
    assert sw.find_model(HAKE).ensemble.origin["seed"] == 3
    monkeypatch.delenv("MLFLOW_REGISTRY_URI")
    assert sw.find_model(HAKE).ensemble.origin["seed"] == 0
