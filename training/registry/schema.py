"""All that touches MLflow's SQLite database without its client, and why each part must."""

import json
import os
import sqlite3
from contextlib import closing
from functools import cache
from importlib.resources import files
from itertools import product
from pathlib import Path
from urllib.parse import quote

from training.registry.entries import EXPERIMENTS, KEY, Entry
from training.registry.errors import StoreError
from training.registry.files import scratch_folder, write_whole
from training.registry.library import using_mlflow

# The schemas on which a test has compared `read_entries` with the client.
SEEN_REVISIONS = ("f4a9b2c7d1e6",)
# One statement, so that versions, tags and aliases are from one moment.
_OWN = "(workspace, name, version) = (v.workspace, v.name, v.version)"
_ENTRIES = f"""
SELECT name, version, run_id, creation_time,
    (SELECT json_group_object(key, value) FROM model_version_tags WHERE {_OWN}),
    (SELECT json_group_array(alias) FROM registered_model_aliases WHERE {_OWN})
FROM model_versions v
WHERE workspace = 'default' AND current_stage IS NOT 'Deleted_Internal'
AND (:name IS NULL OR name = :name) AND (:key IS NULL OR (workspace, name, version) IN
    (SELECT workspace, name, version FROM model_version_tags WHERE key = :tag AND value = :key))
ORDER BY name, version
"""
# MLflow records absolute paths in these columns, and has no call that changes them.
_PATHS = (
    ("experiments", "artifact_location"),
    ("runs", "artifact_uri"),
    ("model_versions", "source"),
    ("model_versions", "storage_location"),
)
# As long as MLflow itself waits for another writer.
_BUSY_SECONDS = 20


def connect(database: Path) -> closing[sqlite3.Connection]:
    """A connection to a database that exists.

    It is not read-only, even for lookups: the first reader after a writer was killed has to roll
    that writer's journal back. SQLite falls back to reading if the file is write-protected.
    """
    # The empty host lets a Windows share, file://server/..., through.
    path = database.as_uri().removeprefix("file:").removeprefix("///")
    uri = f"file://{path if path.startswith('//') else '/' + path}?mode=rw"
    return closing(sqlite3.connect(uri, timeout=_BUSY_SECONDS, uri=True))


def uri_of(database: Path) -> str:
    """MLflow's URI for a database, with its path percent-quoted."""
    return f"sqlite:///{quote(database.as_posix(), safe=' +/:')}"


def read_entries(database: Path, name: str | None, key: str | None) -> list[Entry] | None:
    """What the client would find, or None if only it can tell.

    Starting the client takes longer than all the rest of a prediction.
    """
    if _revision(database) not in SEEN_REVISIONS or os.environ.get("MLFLOW_WORKSPACE"):
        return None
    with connect(database) as connection:
        rows = connection.execute(_ENTRIES, {"name": name, "key": key, "tag": KEY}).fetchall()
    return [
        Entry(model, number, run, created, json.loads(tags), tuple(sorted(json.loads(aliases))))
        for model, number, run, created, tags, aliases in rows
    ]


def moved(database: Path) -> dict[str, str]:
    """Where our experiments' files were and where they are, if the store has moved."""
    with connect(database) as connection:
        recorded = connection.execute("SELECT name, artifact_location FROM experiments").fetchall()
    return {
        old: new
        for name, old in recorded
        if name in (*EXPERIMENTS, "Default") and old.endswith(f"/{name}")
        if old != (new := (database.parent / name).as_uri())
    }


def mend_paths(database: Path) -> None:
    """Tell MLflow where the store is now."""
    with connect(database) as connection, connection:
        for (old, new), (table, column) in product(moved(database).items(), _PATHS):
            connection.execute(
                f"UPDATE {table} SET {column} = :new || substr({column}, length(:old) + 1) "
                f"WHERE substr({column}, 1, length(:old)) = :old",
                {"old": old, "new": new},
            )


@cache
def blank_database() -> bytes:
    """An empty store. It is built elsewhere, so that no process ever meets half a schema."""
    with using_mlflow() as mlflow, scratch_folder() as folder:
        uri = uri_of(folder / "blank.db")
        mlflow.MlflowClient(uri, uri).search_experiments()
        with connect(folder / "blank.db") as connection:
            # MLflow chose the working folder. The store that takes this over puts in its own.
            connection.executescript(
                "UPDATE experiments SET artifact_location = 'file:///Default'; VACUUM"
            )
        return (folder / "blank.db").read_bytes()


@cache
def known_revisions() -> tuple[str, ...]:
    """The schemas that this MLflow knows, newest first."""
    from alembic.script import ScriptDirectory

    scripts = ScriptDirectory(str(files("mlflow.store.db_migrations")))
    return tuple(script.revision for script in scripts.walk_revisions())


def _revision(database: Path) -> str:
    with connect(database) as connection:
        return connection.execute("SELECT version_num FROM alembic_version").fetchone()[0]


def age(database: Path) -> int | None:
    """How many revisions it is behind this MLflow's schema, or None if a newer MLflow wrote it."""
    revision, known = _revision(database), known_revisions()
    return known.index(revision) if revision in known else None


def bring_up_to_date(database: Path) -> None:
    """Migrate an older schema, and keep the old database beside it.

    MLflow's migrations are not transactional, so they run on a copy, which then replaces the
    contents in one transaction.
    """
    if (behind := age(database)) is None:
        raise StoreError(
            f"{database} was last written by a newer MLflow than this one. Its models can be "
            "used, but to change it, run `pip install --upgrade mlflow`."
        )
    if behind:
        from mlflow.db import commands

        revision = _revision(database)
        with connect(database) as live, scratch_folder() as folder:
            with closing(sqlite3.connect(copy := folder / "copy.db")) as old:
                live.backup(old)
            write_whole(database.with_name(f"{database.name}.{revision}.backup"), copy.read_bytes())
            commands.main(["upgrade", uri_of(copy)], standalone_mode=False)
            with connect(copy) as new:
                new.backup(live)
