"""MLflow itself: imported late, used by one thread at a time, and set up only while we use it."""

import gc
import logging
import os
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

# Each gives way to the user's own value.
_SETTINGS = {
    # MLflow's own seven retries keep a user waiting for four minutes on a dead server.
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
    # Standard output is for results.
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    # A pool would hold the database open, and Windows could then not move the store.
    "MLFLOW_SQLALCHEMYSTORE_POOLCLASS": "NullPool",
    # Otherwise a uv project in the working folder is copied into the model.
    "MLFLOW_UV_AUTO_DETECT": "false",
}
NO_TELEMETRY = {"MLFLOW_DISABLE_TELEMETRY": "true"}
# The settings are global, and so is the state of Alembic, which builds MLflow's tables.
_IN_USE = threading.RLock()
# `requests` hides this itself, but loses its filter if it is imported while numba compiles.
warnings.filterwarnings("ignore", "SOCKS support in urllib3")


@contextmanager
def using_mlflow() -> Iterator[Any]:
    """The `mlflow` module. It logs nothing meanwhile: its failures reach users as our errors."""
    with _IN_USE, _not_collecting():
        for name, value in NO_TELEMETRY.items():
            os.environ.setdefault(name, value)
        import mlflow

        added = {name: value for name, value in _SETTINGS.items() if name not in os.environ}
        levels = {log: log.level for log in map(logging.getLogger, ("mlflow", "urllib3"))}
        try:
            os.environ.update(added)
            for log in levels:
                log.setLevel(logging.CRITICAL)
            yield mlflow
        finally:
            for name in added:
                os.environ.pop(name, None)
            for log, level in levels.items():
                log.setLevel(level)


@contextmanager
def _not_collecting() -> Iterator[None]:
    """A fifth of MLflow's start would go on looking for garbage among its modules."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def failures() -> tuple[type[Exception], ...]:
    """The errors by which a store fails. Those of `requests` are kinds of `OSError`."""
    import sqlite3

    from mlflow.exceptions import MlflowException
    from sqlalchemy.exc import SQLAlchemyError

    return MlflowException, SQLAlchemyError, sqlite3.Error, OSError


def cause_of(error: BaseException) -> str:
    """The first cause of an error, in one line, without the SQL or the URL that wraps it."""
    seen = {id(error)}
    while (inner := error.__cause__ or error.__context__) and id(inner) not in seen:
        if not isinstance(inner, Exception) or (isinstance(error, OSError) and error.strerror):
            break
        seen.add(id(error := inner))
    text = getattr(error, "strerror", None) or str(error) or type(error).__name__
    return text.splitlines()[0][:300].rstrip(".")
