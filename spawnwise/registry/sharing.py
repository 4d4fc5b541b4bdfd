"""Changing and sharing the registry: aliases, exported models, and the runs of studies."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from spawnwise.console import note
from spawnwise.registry.models import Model, load_model, open_model
from training.registry import registering, tracking
from training.registry.archive import SUFFIX, read_archive, write_archive
from training.registry.local import LocalStore
from training.registry.names import CHAMPION, Reference
from training.registry.store import current_store


def promote_model(reference: str, alias: str = CHAMPION) -> Model:
    """Give the alias to the version NAME/VERSION. Giving it to an older version rolls back."""
    store = current_store()
    entry, former = registering.promote(store, Reference.parse(reference), alias)
    before = f", in place of {former.label}" if former and former.label != entry.label else ""
    note(f"{entry.name}@{alias} is now {entry.label}{before}.")
    return open_model(store, entry)


def export_model(model: Model | str, path: str | os.PathLike[str] | None = None) -> Path:
    """Write a model as one file, by default NAME-VERSION.spawnwise, and return its path."""
    model = model if isinstance(model, Model) else load_model(model)
    usual = f"{model.name}-{model.version}{SUFFIX}"
    file = Path(path or usual)
    file = file / usual if file.is_dir() else file
    write_archive(model.ensemble, model.name, file)
    return file


def import_model(path: str | os.PathLike[str], name: str | None = None) -> Model:
    """Check a file from `export_model`, and register it under `name` or the name that it had.

    It becomes the champion unless it tests clearly worse than the present one. The file holds only
    numbers and text, and nothing in it is run.
    """
    store = current_store()
    if name is not None:
        registering.check_name_is_ours(store, name)
    ensemble, wish = read_archive(Path(path))
    if twin := registering.twin_of(store, ensemble, name):
        note(f"The registry already has this model, as {twin.label}.")
        return open_model(store, twin)
    store.check_writable()
    record = tracking.record_of_ensemble(ensemble)
    registered = registering.register(store, ensemble, record, name, wish)
    announce(registered)
    return open_model(store, registered.entry)


def announce(registered: registering.Registered) -> None:
    """Tell the user of a new version, and whether it is the champion."""
    entry, verdict, displaced = registered.entry, registered.verdict, registered.displaced
    if displaced:
        note(f"The model {displaced} has other assumptions, so this one is named {entry.name}.")
    note(f"Registered {entry.label}. {verdict.reason}")
    if not verdict.promoted:
        note(f'To use the new version anyway, run `spawnwise models promote "{entry.label}"`.')


def tracking_uri() -> str:
    """The store's address, for `mlflow.set_tracking_uri`."""
    store = current_store()
    if isinstance(store, LocalStore):
        store.entries()  # Mends the paths in a store that has moved.
    return store.uri


def log_study(
    name: str,
    parameters: Mapping[str, Any],
    metrics: Mapping[str, float | None],
    tables: Mapping[str, pd.DataFrame],
    figures: Mapping[str, Any],
) -> str:
    """Log a study as an MLflow run, with its tables as CSV and figures as PNG. Returns its id."""
    return tracking.log_study(current_store(), name, parameters, metrics, tables, figures)
