"""MLflow's SQLite database: making one, and bringing an older one up to date."""

import sqlite3
from contextlib import closing
from functools import cache
from importlib.resources import files
from pathlib import Path

from training.registry.errors import StoreError
from training.registry.files import scratch_folder, write_whole
from training.registry.library import using_mlflow

DEFAULT_EXPERIMENT = "Default"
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
    from sqlalchemy import URL

    return URL.create("sqlite", database=database.as_posix()).render_as_string()


@cache
def blank_database() -> bytes:
    """An empty store. It is built elsewhere, so that no process ever meets half a schema."""
    with using_mlflow() as mlflow, scratch_folder() as folder:
        uri = uri_of(folder / "blank.db")
        mlflow.MlflowClient(uri, uri).search_experiments()
        with connect(folder / "blank.db") as connection:
            # MLflow chose the working folder. The store that takes this over puts in its own.
            connection.executescript(
                f"UPDATE experiments SET artifact_location = 'file:///{DEFAULT_EXPERIMENT}'; VACUUM"
            )
        return (folder / "blank.db").read_bytes()


@cache
def known_revisions() -> tuple[str, ...]:
    """The schemas that this MLflow knows, newest first."""
    from alembic.script import ScriptDirectory

    scripts = ScriptDirectory(str(files("mlflow.store.db_migrations")))
    return tuple(script.revision for script in scripts.walk_revisions())


def bring_up_to_date(database: Path) -> None:
    """Migrate an older schema, and keep the old database beside it.

    MLflow's migrations are not transactional, so they run on a copy, which then replaces the
    contents in one transaction.
    """
    with connect(database) as live:
        (revision,) = live.execute("SELECT version_num FROM alembic_version").fetchone()
        if revision == known_revisions()[0]:
            return
        if revision not in known_revisions():
            raise StoreError(
                f"{database} was last written by a newer MLflow than this one. Its models can be "
                "used, but to change it, run `pip install --upgrade mlflow`."
            )
        with using_mlflow(), scratch_folder() as folder:
            from mlflow.db import commands

            copy = folder / "copy.db"
            with closing(sqlite3.connect(copy)) as old:
                live.backup(old)
            write_whole(database.with_name(f"{database.name}.{revision}.backup"), copy.read_bytes())
            commands.main(["upgrade", uri_of(copy)], standalone_mode=False)
            with connect(copy) as new:
                new.backup(live)
