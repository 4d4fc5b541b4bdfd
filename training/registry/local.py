"""The store in a folder on this machine."""

import os
import shutil
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from ensemble.model import Ensemble
from training.registry import schema
from training.registry.client import Store
from training.registry.entries import EXPERIMENTS, FILES_PATH, TRAININGS, Entry
from training.registry.errors import StoreError
from training.registry.files import read_ensemble, scratch_folder, write_whole
from training.registry.library import cause_of, failures, using_mlflow

LOCK_SECONDS = 300


class LocalStore(Store):
    """An SQLite database and the runs' files, which may be moved, or used by several at once."""

    def __init__(self, database: Path, registry_uri: str = "") -> None:
        self.database = database.resolve()
        uri = schema.uri_of(self.database)
        super().__init__(uri, registry_uri or uri, self.database.parent)

    def __str__(self) -> str:
        return str(self.home)

    def entries(self, name: str | None = None, key: str | None = None) -> list[Entry]:
        found = self._read(name, key) if self.registry_uri == self.uri else None
        return super().entries(name, key) if found is None else found

    def _read(self, name: str | None, key: str | None) -> list[Entry] | None:
        if not self._exists():
            return []
        try:
            if schema.moved(self.database):
                # Only MLflow's own loader needs this, so a busy or read-only store is left alone.
                with suppress(OSError, sqlite3.Error, StoreError), self._locked(seconds=0):
                    schema.mend_paths(self.database)
            return schema.read_entries(self.database, name, key)
        except sqlite3.Error as error:
            raise StoreError(
                f"{self.database} cannot be read: {error}. Check its permissions, restore it from "
                "a backup, or set SPAWNWISE_HOME to another folder."
            ) from None

    def load(self, entry: Entry, general: Ensemble | None = None) -> Ensemble:
        folder = self.home / TRAININGS / entry.run_id / "artifacts" / FILES_PATH
        return read_ensemble(folder, entry, general)

    def check_writable(self) -> None:
        self._read("", None)
        nearest = next(path for path in (self.home, *self.home.parents) if path.exists())
        written = [nearest, self.database] if self._exists() else [nearest]
        if not nearest.is_dir():
            raise self._failure(OSError(f"{nearest} is not a folder"))
        if not all(os.access(path, os.W_OK) for path in written):
            raise self._failure(OSError("it is read-only"))

    @contextmanager
    def session(self) -> Iterator[Any]:
        with using_mlflow() as mlflow:
            try:
                self.home.mkdir(parents=True, exist_ok=True)
                with self._locked(LOCK_SECONDS):
                    if not self._exists():
                        write_whole(self.database, schema.blank_database())
                    schema.bring_up_to_date(self.database)
                    schema.mend_paths(self.database)
                    yield mlflow.MlflowClient(self.uri, self.registry_uri)
            except failures() as error:
                raise self._failure(error) from error

    @contextmanager
    def _reading(self) -> Iterator[Any]:
        """A client for lookups, which may come in the middle of a session and so take no lock."""
        with using_mlflow() as mlflow, scratch_folder() as folder:
            runs, age = self.uri, schema.age(self.database) if self._exists() else None
            if age:
                with self.session():  # The client would migrate it in place, with no copy.
                    pass
            elif age is None:  # The client refuses a newer schema for runs, but not for versions.
                (folder / "runs.db").write_bytes(schema.blank_database())
                runs = schema.uri_of(folder / "runs.db")
            try:
                yield mlflow.MlflowClient(runs, self.registry_uri)
            except failures() as error:
                raise self._failure(error) from error

    def artifact_location(self, experiment: str) -> str:
        return (self.home / experiment).as_uri()

    def discard(self, run_id: str) -> None:
        for experiment in EXPERIMENTS:
            shutil.rmtree(self.home / experiment / run_id, ignore_errors=True)

    def _exists(self) -> bool:
        # Opening a URI in MLflow or SQLite and writing nothing leaves an empty file.
        return self.database.is_file() and self.database.stat().st_size > 0

    def _failure(self, error: Exception) -> StoreError:
        where = "" if self.registry_uri == self.uri else ", or that of MLFLOW_REGISTRY_URI,"
        return StoreError(
            f"The store in {self.home}{where} cannot be written: {cause_of(error)}. Check its "
            "permissions and the free space, or set SPAWNWISE_HOME to another folder."
        )

    @contextmanager
    def _locked(self, seconds: float) -> Iterator[None]:
        """The system drops this lock when its holder is killed."""
        from filelock import FileLock, Timeout

        try:
            with FileLock(f"{self.database}.lock", timeout=seconds):
                yield
        except Timeout:
            raise StoreError(
                f"Another Spawnwise has been writing to the store in {self.home} for over "
                f"{seconds:g} seconds. Let it finish or stop it, then try again."
            ) from None
