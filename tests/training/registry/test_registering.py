import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import spawnwise as sw
from spawnwise.example import SPECIES
from spawnwise.plots.skill import plot_errors
from spawnwise.registry import trainer
from spawnwise.registry.sharing import log_study
from tests.training.registry.tiny import HAKE, LENGTHS, spoiled, stand_in, tiny_training
from training.evaluation import skill_table
from training.registry.promotion import clearly_worse
from training.registry.store import current_store


def test_a_training_is_a_run_with_a_child_for_each_stacker(stocked):
    card, training = sw.describe_model("hake"), tiny_training()
    with current_store().session() as client:
        run = client.get_run(card["run_id"])
        children = client.search_runs(
            [run.info.experiment_id], f"tags.mlflow.parentRunId = '{card['run_id']}'"
        )
        plots = {file.path for file in client.list_artifacts(card["run_id"], "plots")}
    (dataset,) = stocked.rglob("dataset.parquet")
    wanted = {"species.linf": "80.0", "design": "realistic", "seed": "0"}
    assert wanted.items() <= run.data.params.items()
    assert run.data.params["versions.numpy"] == np.__version__
    assert (run.info.run_name, run.info.status) == ("hake/1", "FINISHED")
    assert run.data.metrics["mae"] == card["mae"]
    assert plots == {"plots/errors.png", "plots/estimates.png", "plots/reliability.png"}
    pd.testing.assert_frame_equal(pd.read_parquet(dataset), training.dataset)
    by_name = {child.info.run_name: child.data for child in children}
    assert set(by_name) == {"average", "linear", "svm", "forest", "boosting"}
    assert by_name["svm"].metrics["cv_mae"] == training.tuning["svm"]["cv_mae"]
    assert by_name["svm"].metrics["mae"] == run.data.metrics["svm.mae"]


def test_every_way_to_name_a_model(stocked):
    for text in ("hake", "Hake", "hake@champion", "hake/1", "hake@latest", "models:/hake/1"):
        model = sw.load_model(text)
        assert isinstance(model, sw.Model)
        assert (model.label, model.design, model.species) == ("hake/1", "realistic", HAKE)
    assert model.skill["estimator"][0] == "ensemble"
    for text, hint in {
        "hak": "Did you mean hake",
        "hake/2": "are: 1",
        "hake@x": "champion",
    }.items():
        with pytest.raises(sw.ModelNotFound, match=hint):
            sw.load_model(text)


def test_looking_in_an_empty_store_creates_nothing(home, run):
    assert sw.find_model(HAKE) is None
    assert sw.list_models().empty
    assert json.loads(run("models", "list", "--format", "json").stdout) == []
    missing = run("models", "show", "hake")
    assert (missing.exit_code, "spawnwise train" in missing.stderr) == (2, True)
    assert not home.exists()


def test_changed_assumptions_get_their_own_model_and_champion(stocked, capsys):
    larger = HAKE.replace(linf=85)
    assert sw.find_model(larger) is None
    other = sw.train(larger)
    assert "hake has other assumptions" in capsys.readouterr().err
    assert other.name.startswith("hake-")
    assert sw.train(larger, seed=1).label == f"{other.name}/2"
    assert sw.find_model(HAKE).label == "hake/1"
    assert sw.find_model(larger).species.linf == 85


def test_a_renamed_species_keeps_its_model_under_its_new_name(stocked):
    found = sw.find_model(HAKE.replace(name="Merluza"))
    assert (found.label, found.species.name) == ("hake/1", "Merluza")


def test_a_named_model_serves_until_the_species_has_its_own(home):
    sw.train(HAKE, "han2021")
    assert sw.find_model(HAKE) is None
    sw.train(HAKE, name="Trial 1")
    assert sw.find_model(HAKE).label == "Trial 1/1"
    sw.train(HAKE)
    sw.train(HAKE, name="Trial 2")
    assert sw.find_model(HAKE).label == "hake/1"


def test_a_name_given_to_other_assumptions_no_longer_serves_the_old(stocked, capsys):
    assert sw.train(HAKE.replace(m=0.3), name="hake").label == "hake/2"
    assert "other assumptions and was not compared" in capsys.readouterr().err
    assert sw.find_model(HAKE) is None


def test_a_new_version_takes_over_and_can_be_rolled_back(stocked, run):
    trained = run("train", "--species", SPECIES, "--seed", 1, "--format", "csv")
    assert "champion in place of hake/1: on the same 30 test stocks" in trained.stderr
    assert trained.stdout.splitlines()[1].startswith("hake/2,ensemble,")
    assert sw.find_model(HAKE).version == 2
    assert "in place of hake/2" in run("models", "promote", "hake/1").stderr
    assert sw.find_model(HAKE).version == 1
    assert sw.promote_model("hake/2", "advice-2026").version == 2
    assert sw.list_models()["aliases"].tolist() == ["champion", "advice-2026"]
    assert "Say which version" in run("models", "promote", "hake").stderr


def test_a_clearly_worse_version_is_kept_but_is_not_the_champion(stocked, monkeypatch, capsys):
    def worse(plan, *others):
        training = stand_in(plan)
        tested = training.tested.assign(ensemble=training.tested["ensemble"] + 0.5)
        return replace(training, ensemble=spoiled(training.ensemble), tested=tested)

    monkeypatch.setattr(trainer, "train_ensemble", worse)
    assert sw.train(HAKE).label == "hake/2"
    assert "hake/1 stays the champion" in capsys.readouterr().err
    assert sw.load_model("hake").version == 1


def test_chance_alone_is_seldom_clearly_worse_and_a_third_more_error_always_is(rng):
    trials = rng.normal(0, 0.15, (400, 3, 400))
    pairs = [(shared + 0.5 * a, shared + 0.5 * b) for shared, a, b in trials]
    assert np.mean([clearly_worse(new, old) for new, old in pairs]) < 0.05
    assert all(clearly_worse(1.33 * new, old) for new, old in pairs)
    assert not clearly_worse(pairs[0][0], pairs[0][0])


def test_pyfunc_predicts_the_same_numbers(stocked, pyfunc):
    lengths = pd.read_csv(LENGTHS).query("year < 2019").assign(bank="North")
    loaded, model = pyfunc("models:/hake@champion"), sw.load_model("hake")
    pd.testing.assert_frame_equal(
        loaded.predict(lengths, params={"by": "bank", "limit": 0.2}),
        model.predict(lengths, by="bank", limit=0.2),
    )
    plain = lengths.drop(columns="bank")
    pd.testing.assert_frame_equal(loaded.predict(plain), model.predict(plain))


def test_the_card(stocked, run):
    card = json.loads(run("models", "show", "hake", "--format", "json").stdout)
    assert card == sw.describe_model("hake@champion")
    assert card["assumptions"]["linf"] == 80
    assert card["versions"] == json.loads(run("models", "list", "--format", "json").stdout)
    text = run("models", "show", "hake").stdout
    assert text.startswith("hake/1 (champion)")
    assert all(word in text for word in ("linf", "per_recruit", f"{card['mae']:.3f}"))


def test_lookups_are_safe_in_threads_while_an_alias_moves(stocked):
    sw.train(HAKE, seed=1)
    with ThreadPoolExecutor(4) as pool:
        moves = [pool.submit(sw.promote_model, f"hake/{n}") for n in (1, 2)]
        seen = set(pool.map(lambda _: sw.find_model(HAKE).version, range(60)))
    assert [move.result().version for move in moves] == [1, 2]
    assert seen <= {1, 2}


def test_a_lookup_imports_no_heavy_library(stocked):
    code = (
        "import sys, spawnwise as sw; print(sw.find_model(sw.load_model('hake').species).label,"
        "{'mlflow', 'sklearn', 'xgboost', 'sqlalchemy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "hake/1 set()\n"


def test_other_projects_models_are_left_alone(home):
    with current_store().session() as client:
        client.create_registered_model("hake")
        client.create_model_version("hake", "s3://theirs")
    assert sw.list_models().empty
    with pytest.raises(sw.InputError, match="not from Spawnwise"):
        sw.train(HAKE, name="hake")
    assert sw.train(HAKE).name.startswith("hake-")


def test_what_was_deleted_in_mlflow_is_gone_and_blocks_nothing(stocked):
    with current_store().session() as client:
        client.delete_model_version("hake", "1")
        client.delete_experiment(client.get_experiment_by_name("spawnwise-trainings").experiment_id)
    assert sw.find_model(HAKE) is None
    assert sw.train(HAKE).label == "hake/2"


def test_a_study_is_logged_within_mlflows_limits(home):
    skill = skill_table(tiny_training().ensemble.skill)
    parameters = {"long": "x" * 7000, **{f"p{i}": i for i in range(150)}}
    metrics = {"error (%)": 1.5, "undefined": float("nan"), "none": None}
    run_id = log_study("han", parameters, metrics, {"../t": skill}, {"f": plot_errors(skill)})
    with current_store().session() as client:
        logged = client.get_run(run_id).data
    assert logged.metrics == {"error ___": 1.5}
    assert (len(logged.params["long"]), logged.params["p149"]) == (6000, "149")
    files = {path.name for path in (home / "spawnwise-studies" / run_id).rglob("*.*")}
    assert files == {"_._t.csv", "f.png"}


def test_an_sqlite_uri_is_a_store_too(stocked, monkeypatch, tmp_path):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", sw.tracking_uri())
    monkeypatch.setenv("SPAWNWISE_HOME", str(tmp_path / "elsewhere"))
    assert sw.load_model("hake").version == 1
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "./mlruns")
    with pytest.raises(sw.InputError, match="must start with http"):
        sw.load_model("hake")
