"""A registry as MLflow's client sees it. Models' files are cached on this machine."""

import hashlib
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import Any

from ensemble.model import Ensemble
from models.errors import InputError
from training.registry.entries import DIGEST, FILES_PATH, KEY, Entry
from training.registry.errors import StoreError
from training.registry.files import read_ensemble, scratch_folder, write_whole
from training.registry.library import cause_of, failures, using_mlflow

# The most that MLflow gives in one page of registered models.
PAGE = 1000


class Store:
    """`uri` is MLflow's tracking URI, and `home` a folder here. `str(store)` has no password."""

    def __init__(self, uri: str, registry_uri: str, home: Path) -> None:
        self.uri, self.registry_uri, self.home = uri, registry_uri, home

    def __str__(self) -> str:
        return _without_password(" and ".join(dict.fromkeys([self.uri, self.registry_uri])))

    def entries(self, name: str | None = None, key: str | None = None) -> list[Entry]:
        """The versions, by name and number: all, or one model's, or those with one key."""
        wanted = [f"name = '{name}'"] * bool(name) + [f"tags.`{KEY}` = '{key}'"] * bool(key)
        with self._reading() as client:
            found = list(_every(client.search_model_versions, " and ".join(wanted)))
            # A search for versions leaves their aliases out.
            models = (
                map(client.get_registered_model, {version.name for version in found})
                if wanted
                else _every(client.search_registered_models, "")
            )
            aliases = {model.name: sorted(model.aliases.items()) for model in models}
        entries = {}  # Pages can overlap when someone registers a version between two of them.
        for one in found:
            number, created = int(one.version), one.creation_timestamp
            own = tuple(alias for alias, held in aliases.get(one.name, []) if int(held) == number)
            entries[one.name, number] = Entry(one.name, number, one.run_id, created, one.tags, own)
        return [entries[each] for each in sorted(entries)]

    def load(self, entry: Entry, general: Ensemble | None = None) -> Ensemble:
        """A version's ensemble, checked. A light version needs the `general` model that it pins."""
        digest = entry.tags.get(DIGEST, "")
        # By content, since names and numbers are reused. Hashed, since the server chose the text.
        folder = self.home / "cache" / hashlib.sha256(digest.encode()).hexdigest()[:32]
        with suppress(InputError):
            return read_ensemble(folder, entry, general)
        with self._reading() as client, scratch_folder() as scratch:
            fetched = Path(client.download_artifacts(entry.run_id, FILES_PATH, str(scratch)))
            contents = {path.name: path.read_bytes() for path in fetched.glob("*.*")}
        folder.mkdir(parents=True, exist_ok=True)
        for name, data in contents.items():
            write_whole(folder / name, data)
        return read_ensemble(folder, entry, general)

    def check_writable(self) -> None:
        """Fail now if a result could not be stored later."""
        with self.session() as client:
            client.search_experiments(max_results=1)
            client.search_registered_models(max_results=1)

    @contextmanager
    def session(self) -> Iterator[Any]:
        """An `MlflowClient`. Failures leave as `StoreError`."""
        with using_mlflow() as mlflow:
            try:
                yield mlflow.MlflowClient(self.uri, self.registry_uri)
            except failures() as error:
                raise self._failure(error) from error

    def artifact_location(self, experiment: str) -> str | None:
        """Where a new experiment's files go, or None to let MLflow choose."""
        return None

    def discard(self, run_id: str) -> None:
        """Free the space of a run that was abandoned. On a server, `mlflow gc` does that."""

    def _reading(self) -> AbstractContextManager[Any]:
        return self.session()

    def _failure(self, error: Exception) -> StoreError:
        cause = _without_password(cause_of(error))
        if getattr(error, "error_code", "") in ("UNAUTHENTICATED", "PERMISSION_DENIED"):
            return StoreError(
                f"The MLflow server at {self} refused the request. Set MLFLOW_TRACKING_TOKEN, or "
                "MLFLOW_TRACKING_USERNAME and MLFLOW_TRACKING_PASSWORD, or ask who runs it."
            )
        return StoreError(
            f"The MLflow server at {self} cannot be used: {cause}. Check that it is running, or "
            "unset MLFLOW_TRACKING_URI and MLFLOW_REGISTRY_URI to use the store on this machine."
        )


def _every(search: Callable[..., Any], wanted: str) -> Iterator[Any]:
    yield from (page := search(wanted, PAGE))
    while page.token:
        yield from (page := search(wanted, PAGE, page_token=page.token))


def _without_password(text: str) -> str:
    return re.sub(r"://[^/\s]*@", "://", text)
