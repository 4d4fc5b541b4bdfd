import shutil

import pytest

import spawnwise as sw
from spawnwise.registry import trainer
from tests.training.registry.tiny import HAKE, stand_in
from training.registry import promotion
from training.registry.store import current_store


@pytest.fixture
def home(tmp_path, monkeypatch):
    """An empty store, under a path that needs quoting, in which a training takes no time."""
    folder = tmp_path / "my 渔业 100% #1"
    monkeypatch.setenv("SPAWNWISE_HOME", str(folder))
    monkeypatch.setattr(trainer, "train_ensemble", stand_in)
    monkeypatch.setattr(trainer, "skill_figures", lambda training: {})
    monkeypatch.setattr(promotion, "STOCKS", 30)
    return folder


@pytest.fixture(scope="session")
def store_with_hake(tmp_path_factory):
    folder = tmp_path_factory.mktemp("hake")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPAWNWISE_HOME", str(folder))
        patch.setattr(trainer, "train_ensemble", stand_in)
        sw.train(HAKE, stocks=100)
    return folder


@pytest.fixture
def stocked(home, store_with_hake):
    """A copy of a store whose champion is hake/1."""
    shutil.copytree(store_with_hake, home)
    current_store().entries()
    return home


@pytest.fixture
def pyfunc(monkeypatch):
    """Loads a model as a user of plain MLflow would."""
    import mlflow.pyfunc

    def load(uri):
        with monkeypatch.context() as patch:
            patch.setenv("MLFLOW_TRACKING_URI", sw.tracking_uri())
            return mlflow.pyfunc.load_model(uri)

    return load
