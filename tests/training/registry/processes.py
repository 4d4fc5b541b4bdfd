"""What the durability tests run in other processes. Importing it does the slow part once."""

import os
import sqlite3
import sys

import mlflow.pyfunc
import psutil

from models.errors import InputError
from training.registry import promotion, registering, schema, tracking
from training.registry.local import LocalStore

schema.blank_database()
schema.known_revisions()


def die(*arguments):
    psutil.Process().kill()


def register(home, ensemble, start=None):
    promotion.contest = lambda new, other: ([0.1, 0.2], [0.1, 0.2])
    record = tracking.Record(files={"dataset": bytes(2 * 10**6)}, children={"a": tracking.Record()})
    if start:
        start.wait()
    registering.register(LocalStore(home / "mlflow.db"), ensemble, record)


def die_after(method, home, ensemble):
    real = getattr(mlflow.MlflowClient, method)
    setattr(mlflow.MlflowClient, method, lambda *given, **named: die(real(*given, **named)))
    register(home, ensemble)


def die_creating_the_store(home, ensemble):
    os.fsync = die
    register(home, ensemble)


def die_in_a_transaction(home):
    """A tiny cache makes SQLite write to the file before the commit."""
    connection = sqlite3.connect(home / "mlflow.db")
    connection.execute("PRAGMA cache_size = 1")
    connection.execute("DELETE FROM registered_model_aliases")
    connection.execute("UPDATE params SET value = hex(zeroblob(3000))")
    die()


def register_on_a_full_disk(home, ensemble, most_bytes):
    import resource

    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, most_bytes))
    try:
        register(home, ensemble)
    except InputError as error:
        sys.exit(2 if "cannot be written" in str(error) else 1)
