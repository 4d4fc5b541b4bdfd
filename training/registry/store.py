"""Which store is in use, and what every kind of store can do."""

import os
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any, Protocol

from platformdirs import user_data_path

from ensemble.model import Ensemble
from training.registry.entries import Entry
from training.registry.errors import StoreError
from training.registry.local import LocalStore


class Store(Protocol):
    """Reading is quick and changes no record. Writing goes through MLflow, inside `session`.

    `home` is a folder on this machine, and `str(store)` is fit to show to users.
    """

    @property
    def home(self) -> Path: ...

    @property
    def uri(self) -> str:
        """MLflow's tracking URI."""

    def entries(self, name: str | None = None, key: str | None = None) -> list[Entry]:
        """The versions, by name and number: all, or one model's, or those with one key."""

    def load(self, entry: Entry) -> Ensemble:
        """A version's ensemble, checked."""

    def check_writable(self) -> None:
        """Fail now if a result could not be stored later."""

    def prepare(self) -> None:
        """Do the slow part of a first `session`, and leave the store untouched."""

    def session(self) -> AbstractContextManager[Any]:
        """An `MlflowClient`. Failures leave as `StoreError`."""

    def artifact_location(self, experiment: str) -> str | None:
        """Where a new experiment's files go, or None to let MLflow choose."""

    def discard(self, run_id: str) -> None:
        """Free the space of a run that was abandoned."""


def current_store() -> Store:
    """The server in `MLFLOW_TRACKING_URI`, else `SPAWNWISE_HOME`, else the user's data folder."""
    given = os.environ.get("SPAWNWISE_HOME")
    home = Path(given).expanduser() if given else user_data_path("spawnwise", appauthor=False)
    uri = os.environ.get("MLFLOW_TRACKING_URI", "").strip()
    if not uri:
        return LocalStore.inside(home)
    if uri.startswith("sqlite:///"):
        return LocalStore.at(uri)
    if uri.lower().startswith(("http://", "https://")):
        from training.registry.remote import RemoteStore

        return RemoteStore(uri.rstrip("/"), home.resolve())
    raise StoreError(
        "MLFLOW_TRACKING_URI must start with http://, https:// or sqlite:///. Give the address of "
        "an `mlflow server`, or unset it to use the store on this machine."
    )
