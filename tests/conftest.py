import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner
from hypothesis import settings

settings.register_profile("quick", max_examples=25, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")

# The tests already fill the cores. Those of the workers ask for a number.
os.environ["LOKY_MAX_CPU_COUNT"] = "1"

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of reference values and real data, which the repository does not hold."""
    if not SHARED.is_dir():
        pytest.skip("the reference data in ../shared is absent")
    return SHARED


@pytest.fixture(scope="session")
def reference(shared):
    return lambda name: json.loads((shared / "reference" / f"{name}.json").read_text("utf-8"))


@pytest.fixture(scope="session", autouse=True)
def _away_from_the_users_store(tmp_path_factory):
    os.environ["SPAWNWISE_HOME"] = str(tmp_path_factory.mktemp("home"))
    for name in ("MLFLOW_TRACKING_URI", "MLFLOW_REGISTRY_URI"):
        os.environ.pop(name, None)


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture
def run():
    """Run the command line in this process. The result has exit_code, stdout and stderr."""
    from spawnwise.cli.main import cli

    def invoke(*arguments, input=None):
        return CliRunner().invoke(cli, list(map(str, arguments)), input, catch_exceptions=False)

    return invoke


@pytest.fixture(scope="session")
def small_model(_away_from_the_users_store):
    """The example hake's version of the general model, which is champion in the tests' store."""
    from spawnwise.example import SPECIES
    from spawnwise.registry.choosing import model_for

    return model_for(SPECIES)


@pytest.fixture
def own_store(small_model, tmp_path_factory, monkeypatch):
    """A copy of the tests' store, with `small_model` in it, for a test that may change it."""
    copy = tmp_path_factory.mktemp("store") / "home"
    monkeypatch.setenv("SPAWNWISE_HOME", str(shutil.copytree(os.environ["SPAWNWISE_HOME"], copy)))
