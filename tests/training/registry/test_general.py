"""The general model in the registry: light versions, pinned weights and old champions."""

import shutil
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest

import spawnwise as sw
from ensemble import general, storage
from spawnwise.example import SPECIES
from spawnwise.registry import trainer
from spawnwise.registry.choosing import model_for, models_for, ready_model
from tests.training.registry.examples import STORED
from tests.training.registry.tiny import HAKE, LENGTHS, files_in, spoiled
from training.registry import lookup, registering
from training.registry.errors import StoreError
from training.registry.store import current_store

OLD = STORED / "format-1"
SURVEY = pd.read_csv(LENGTHS).query("year < 2018")
MAYFLY = HAKE.replace(name="Mayfly", m=1.8, max_age=4)


@pytest.fixture
def untrained(home, monkeypatch):
    """An empty store, in which any training is a failure."""
    monkeypatch.setattr(trainer, "train_ensemble", None)
    return home


@pytest.fixture
def upgrade(monkeypatch):
    """Makes a later release's general model the shipped one."""
    later = spoiled(general.shipped())
    return lambda: [monkeypatch.setattr(m, "shipped", lambda: later) for m in (general, lookup)]


@pytest.fixture
def old_store(untrained):
    shutil.unpack_archive(OLD / "store.zip", untrained)
    return untrained


def test_a_first_answer_registers_a_champion_that_pyfunc_loads(untrained, pyfunc, capsys):
    table = sw.predict(SURVEY, HAKE)
    assert "Registered hake/1" in capsys.readouterr().err
    assert set(table["model"]) == {"hake/1"}
    pd.testing.assert_frame_equal(pyfunc("models:/hake@champion").predict(SURVEY), table)
    before = files_in(untrained)
    pd.testing.assert_frame_equal(sw.predict(SURVEY, HAKE), table)
    assert files_in(untrained) == before


def test_the_weights_are_stored_once_and_each_species_has_its_own_card(untrained, run):
    shark = sw.Species("Shark", linf=300, k=0.06, m=0.09, l50=220)
    models = models_for([HAKE, shark, HAKE.replace(linf=85), HAKE])
    assert [model.label for model in models[:2]] == [models[3].label, "shark/1"]
    assert sw.list_models()["name"].tolist() == ["hake", models[2].name, "shark"]
    assert len(list(untrained.rglob(storage.ARRAYS))) == 1
    card = sw.describe_model("shark")
    assert card["assumptions"]["linf"] == 300
    assert (
        card["mae"] == general.shipped().for_species(shark).skill["estimators"]["ensemble"]["mae"]
    )
    assert f"the general model {card['general']}" in run("models", "show", "shark").stdout


def test_a_later_release_leaves_a_versions_numbers_alone(untrained, upgrade, pyfunc):
    table = sw.predict(SURVEY, HAKE)
    upgrade()
    pd.testing.assert_frame_equal(sw.predict(SURVEY, HAKE), table)
    pd.testing.assert_frame_equal(pyfunc("models:/hake/1").predict(SURVEY), table)
    assert sw.predict(SURVEY, HAKE.replace(linf=80.01))["spr"][0] < table["spr"][0] - 0.05
    assert len(list(untrained.rglob(storage.ARRAYS))) == 2


def test_an_export_carries_the_weights(untrained, upgrade, tmp_path, monkeypatch):
    table = sw.predict(SURVEY, HAKE)
    file = sw.export_model("hake", tmp_path)
    upgrade()
    monkeypatch.setenv("SPAWNWISE_HOME", str(tmp_path / "theirs"))
    assert [sw.import_model(file).label for _ in range(2)] == ["hake/1"] * 2
    pd.testing.assert_frame_equal(sw.predict(SURVEY, HAKE), table)


def test_lost_weights_are_named_and_an_export_brings_them_back(untrained, upgrade, tmp_path):
    file = sw.export_model(model_for(HAKE), tmp_path)
    upgrade()
    next(untrained.rglob(storage.ARRAYS)).write_bytes(b"")
    with pytest.raises(sw.InputError, match=r"pins the general model .* missing or damaged"):
        model_for(HAKE)
    sw.import_model(file)
    assert sw.load_model("hake/1").ensemble.weights != general.shipped().weights


def test_a_first_answer_imports_no_learner(home):
    code = (
        "import sys, spawnwise as sw; from spawnwise.example import LENGTHS, SPECIES;"
        "print(sw.predict(LENGTHS, SPECIES).model[0], {'sklearn', 'xgboost'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "hake/1 set()\n"


def test_trying_values_writes_nothing(untrained):
    model = model_for(HAKE, register=False)
    assert (model.label, model.registered, untrained.exists()) == ("general", False, False)
    assert ready_model(MAYFLY) is None


def test_a_store_that_cannot_be_written_does_not_stop_the_answer(untrained, monkeypatch, capsys):
    def refuse(*given):
        raise StoreError("It is read-only.")

    monkeypatch.setattr(registering, "pin", refuse)
    assert set(sw.predict(SURVEY, HAKE)["model"]) == {"general"}
    assert "no version pins it" in capsys.readouterr().err


def test_a_species_out_of_range_is_trained_once_with_the_reason(home, capsys):
    assert not model_for(MAYFLY).ensemble.is_general
    assert "M/K is 10, outside" in capsys.readouterr().err
    assert model_for(MAYFLY).label == "mayfly/1"
    assert capsys.readouterr().err == ""


def test_an_old_champion_is_succeeded_once_and_a_rollback_sticks(old_store, capsys):
    species = OLD / "hake.toml"
    assert 'models promote "hake/1"' in ready_model(species).notes[0]
    assert [model_for(species).label for _ in range(2)] == ["hake/2"] * 2
    assert capsys.readouterr().err.count('models promote "hake/1"') == 1
    with current_store().session() as client:
        client.set_registered_model_alias("hake", "champion", "1")
    assert model_for(species).label == ready_model(species).label == "hake/1"


def test_an_old_champion_that_was_chosen_stays(old_store):
    sw.promote_model("hake/1")
    assert model_for(OLD / "hake.toml").ensemble.format_version == 1


def test_an_old_champion_out_of_range_is_succeeded_by_a_training(home, tmp_path):
    old = sw.import_model(OLD / "hake.spawnwise")
    other = replace(old, name="mayfly", ensemble=replace(old.ensemble, species=MAYFLY))
    sw.import_model(sw.export_model(other, tmp_path))
    assert ready_model(MAYFLY).label == "mayfly/1"
    assert model_for(MAYFLY).label == model_for(MAYFLY).label
    assert sw.list_models().query("name == 'mayfly'")["format"].tolist() == [1, 2]


def test_a_species_own_model_is_compared_with_the_general_one(home, run):
    said = run("train", "--species", SPECIES).stderr
    with current_store().session() as client:
        figures = client.get_run(sw.describe_model("hake")["run_id"]).data.metrics
    assert f"is {figures['mae']:.3f} and the general model's {figures['general.mae']:.3f}" in said


def test_rebuilding_is_a_run_and_resumes(home, run, tmp_path):
    def stop(stage, done):
        if done > 0.3:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sw.train_general(stocks=100, progress=stop)
    assert files_in(home / "unfinished")
    result = run("train", "--general", "--stocks", 100, "--into", tmp_path / "new")
    assert "spawnwise-general/1" in result.stdout
    assert not files_in(home / "unfinished")
    weights = storage.load(tmp_path / "new").weights
    assert lookup.kept_weights(current_store(), weights).origin["stocks"] == 100


@pytest.mark.parametrize(
    "flags", [[], ["--general", "--species", SPECIES], ["--species", SPECIES, "--into", "here"]]
)
def test_flags_that_do_not_go_together_are_refused(untrained, run, flags):
    result = run("train", *flags)
    assert (result.exit_code, "--general" in result.stderr) == (2, True)
