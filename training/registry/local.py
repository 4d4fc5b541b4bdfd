"""The store in a folder: MLflow's SQLite database, and the runs' files beside it."""

import os
import shutil
import sqlite3
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self
from urllib.parse import unquote

from ensemble.model import Ensemble
from training.registry import schema
from training.registry.entries import DIGEST, FILES_PATH, KEY, Entry
from training.registry.errors import StoreError
from training.registry.files import read_ensemble, write_whole
from training.registry.library import cause_of, failures, using_mlflow

DATABASE = "mlflow.db"
TRAININGS, STUDIES = EXPERIMENTS = ("spawnwise-trainings", "spawnwise-studies")
LOCK_SECONDS = 300

# One statement, so that versions, tags and aliases are from one moment.
_ENTRIES = """
WITH wanted AS (
    SELECT name, version, run_id, creation_time FROM model_versions
    WHERE current_stage IS NOT 'Deleted_Internal' AND (:name IS NULL OR name = :name)
    AND (:key IS NULL OR (name, version) IN
        (SELECT name, version FROM model_version_tags WHERE key = :tag AND value = :key))
)
SELECT wanted.*, key, value, NULL FROM wanted LEFT JOIN model_version_tags USING (name, version)
UNION ALL
SELECT wanted.*, NULL, NULL, alias FROM wanted JOIN registered_model_aliases USING (name, version)
"""
# MLflow records absolute paths in these columns.
_PATHS = (
    ("experiments", "artifact_location"),
    ("runs", "artifact_uri"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
)


@dataclass(frozen=True)
class LocalStore:
    """A `Store` that may be moved or copied, and that several processes may use at once."""

    database: Path

    @classmethod
    def inside(cls, home: Path) -> Self:
        """The store in a folder, which need not exist yet."""
        return cls(home.resolve() / DATABASE)

    @classmethod
    def at(cls, uri: str) -> Self:
        """The store whose database an `sqlite:///` URI names."""
        return cls(Path(unquote(uri.removeprefix("sqlite:///").partition("?")[0])).resolve())

    def __str__(self) -> str:
        return str(self.home)

    @property
    def home(self) -> Path:
        return self.database.parent

    @property
    def uri(self) -> str:
        return schema.uri_of(self.database)

    def entries(self, name: str | None = None, key: str | None = None) -> list[Entry]:
        if not self._exists():
            return []
        try:
            with schema.connect(self.database) as connection:
                rows = connection.execute(_ENTRIES, {"name": name, "key": key, "tag": KEY})
                entries = _gather(rows.fetchall())
                moved = self._former_roots(connection)
        except sqlite3.Error as error:
            raise StoreError(
                f"{self.database} cannot be read: {error}. Check its permissions, restore it from "
                "a backup, or set SPAWNWISE_HOME to another folder."
            ) from None
        if moved:
            # Only MLflow's own loader needs this, so a busy or read-only store is left as it is.
            with suppress(OSError, sqlite3.Error, StoreError), self._locked(seconds=0):
                self._mend_paths()
        return entries

    def load(self, entry: Entry) -> Ensemble:
        folder = self._root(TRAININGS) / entry.run_id / "artifacts" / FILES_PATH
        return read_ensemble(folder, entry.label, entry.tags.get(DIGEST))

    def check_writable(self) -> None:
        self.entries(name="")
        nearest = next(path for path in (self.home, *self.home.parents) if path.exists())
        written = [nearest, self.database] if self._exists() else [nearest]
        if not nearest.is_dir():
            raise self._unwritable(f"{nearest} is not a folder")
        if not all(os.access(path, os.W_OK) for path in written):
            raise self._unwritable("it is read-only")

    def prepare(self) -> None:
        with using_mlflow():
            schema.known_revisions()
            if not self._exists():
                schema.blank_database()

    @contextmanager
    def session(self) -> Iterator[Any]:
        with using_mlflow() as mlflow:
            try:
                self.prepare()
                self.home.mkdir(parents=True, exist_ok=True)
                with self._locked(LOCK_SECONDS):
                    if not self._exists():
                        write_whole(self.database, schema.blank_database())
                    schema.bring_up_to_date(self.database)
                    self._mend_paths()
                    yield mlflow.MlflowClient(self.uri, self.uri)
            except failures() as error:
                raise self._unwritable(cause_of(error)) from error

    def artifact_location(self, experiment: str) -> str:
        return self._root(experiment).as_uri()

    def discard(self, run_id: str) -> None:
        for experiment in EXPERIMENTS:
            shutil.rmtree(self._root(experiment) / run_id, ignore_errors=True)

    def _exists(self) -> bool:
        # Opening a URI in MLflow or SQLite and writing nothing leaves an empty file.
        return self.database.is_file() and self.database.stat().st_size > 0

    def _root(self, experiment: str) -> Path:
        return self.home / experiment

    def _unwritable(self, cause: str) -> StoreError:
        return StoreError(
            f"The store in {self.home} cannot be written: {cause}. Check its permissions and the "
            "free space, or set SPAWNWISE_HOME to another folder."
        )

    @contextmanager
    def _locked(self, seconds: float) -> Iterator[None]:
        """The system drops this lock when its holder is killed."""
        from filelock import FileLock, Timeout

        lock = FileLock(self.database.with_name(f"{self.database.name}.lock"))
        try:
            lock.acquire(timeout=seconds)
        except Timeout:
            raise StoreError(
                f"Another Spawnwise has been writing to the store in {self.home} for over "
                f"{seconds:g} seconds. Let it finish or stop it, then try again."
            ) from None
        try:
            yield
        finally:
            lock.release()

    def _former_roots(self, connection: sqlite3.Connection) -> dict[str, str]:
        """Where our experiments' files were recorded to be, if the store has moved since."""
        recorded = connection.execute(
            "SELECT name, artifact_location FROM experiments WHERE name IN (?, ?, ?)",
            (*EXPERIMENTS, schema.DEFAULT_EXPERIMENT),
        )
        return {
            old: self.artifact_location(name)
            for name, old in recorded.fetchall()
            if old != self.artifact_location(name) and old.endswith(f"/{name}")
        }

    def _mend_paths(self) -> None:
        with schema.connect(self.database) as connection, connection:
            for old, new in self._former_roots(connection).items():
                for table, column in _PATHS:
                    connection.execute(
                        f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                        f"WHERE substr({column}, 1, length(:old)) = :old",
                        {"old": old, "new": new},
                    )


def _gather(rows: list[Any]) -> list[Entry]:
    tags: dict[tuple[Any, ...], dict[str, str]] = defaultdict(dict)
    aliases = defaultdict(list)
    for name, version, run_id, created, key, value, alias in rows:
        head = (name, version, run_id or "", created or 0)
        tags[head].update({} if key is None else {key: value})
        if alias is not None:
            aliases[head].append(alias)
    return [
        Entry(name, version, run_id, created, own, tuple(sorted(aliases[head])))
        for head, own in sorted(tags.items())
        for name, version, run_id, created in [head]
    ]
