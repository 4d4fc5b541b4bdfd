"""Which store is in use."""

import os
from pathlib import Path
from urllib.parse import unquote

from platformdirs import user_data_path

from training.registry.client import Store
from training.registry.errors import StoreError
from training.registry.local import LocalStore


def current_store() -> Store:
    """The one that MLflow's variables name, else `SPAWNWISE_HOME`, else the user's data folder."""
    given = os.environ.get("SPAWNWISE_HOME")
    home = Path(given).expanduser() if given else user_data_path("spawnwise", appauthor=False)
    tracking, registry = map(_address, ("MLFLOW_TRACKING_URI", "MLFLOW_REGISTRY_URI"))
    # Runs follow a registry that is named alone, or its versions' files would stay on this machine.
    if not (uri := tracking or registry):
        return LocalStore(home / "mlflow.db")
    if uri.startswith("sqlite:"):
        database = Path(unquote(uri.removeprefix("sqlite:///").partition("?")[0]))
        return LocalStore(database, "" if registry == uri else registry)
    return Store(uri, registry or uri, home.resolve())


def _address(variable: str) -> str:
    uri = os.environ.get(variable, "").strip().rstrip("/")
    if uri and not uri.lower().startswith(("http://", "https://", "sqlite:///")):
        raise StoreError(
            f"{variable} must start with http://, https:// or sqlite:///. Give the address of "
            "an `mlflow server`, or unset it to use the store on this machine."
        )
    return uri
