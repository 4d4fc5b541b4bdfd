import json
from importlib.resources import files
from types import SimpleNamespace

import pytest

from spawnwise.biology.growth import fit_growth
from spawnwise.biology.pooling import pool_studies


@pytest.fixture(scope="session")
def croaker():
    """The example files, simulated with Linf 26, K 0.37, M 0.44, F 0.45 and L50 14.75."""
    folder = files("spawnwise") / "data" / "example"
    names = ("lengths", "fish", "studies")
    return SimpleNamespace(**{name: folder / f"croaker_{name}.csv" for name in names})


@pytest.fixture(scope="session")
def growth(croaker):
    return fit_growth(croaker.lengths, replicates=12)


@pytest.fixture(scope="session")
def pooled(croaker):
    return pool_studies(croaker.studies, draws=2400)


@pytest.fixture
def run_json(run):
    def invoke(*arguments):
        result = run(*arguments, "--format", "json")
        assert result.exit_code == 0, result.stderr
        return json.loads(result.stdout)

    return invoke


@pytest.fixture
def refusal(run):
    """The message of a command that must refuse its input, and print no result."""

    def invoke(*arguments):
        result = run(*arguments)
        assert (result.exit_code, result.stdout) == (2, "")
        return result.stderr

    return invoke
