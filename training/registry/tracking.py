"""MLflow runs: what is logged of a training or a study, and how a failed one is taken back."""

import io
import math
import platform
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib.metadata import PackageNotFoundError, version
from typing import TYPE_CHECKING, Any

import pandas as pd

from ensemble.model import Ensemble
from training.registry.client import Store
from training.registry.entries import STUDIES
from training.registry.files import scratch_folder
from training.registry.names import assumptions

if TYPE_CHECKING:
    from training.fitting import Training

# MLflow's limits. It splits a batch that has too many entries itself.
_LONGEST_KEY, _LONGEST_VALUE, _LONGEST_RUN_NAME = 250, 6000, 250
_LIBRARIES = ("spawnwise", "numpy", "scipy", "numba", "scikit-learn", "xgboost", "xgboost-cpu")


@dataclass(frozen=True)
class Record:
    """A run, before it is logged. `files` maps paths within the run to their contents."""

    parameters: Mapping[str, Any] = field(default_factory=dict)
    metrics: Mapping[str, float | None] = field(default_factory=dict)
    files: Mapping[str, bytes] = field(default_factory=dict)
    children: Mapping[str, "Record"] = field(default_factory=dict)


def library_versions() -> dict[str, str]:
    """The versions of what a result depends on."""
    versions = {"python": platform.python_version()}
    for name in _LIBRARIES:
        with suppress(PackageNotFoundError):
            versions[name.removesuffix("-cpu")] = version(name)
    return versions


def record_of_ensemble(ensemble: Ensemble) -> Record:
    """What the model itself knows: its species, design and skill."""
    species = {"name": ensemble.species.name, **assumptions(ensemble.species)}
    draws = species["uncertainty"].pop("draws")  # Too long for a parameter; the manifest has them.
    species["uncertainty"]["draws"] = ", ".join(draws) or None
    parameters = {"species": species, "design": ensemble.design, **ensemble.origin}
    skill = dict(ensemble.skill["estimators"])
    metrics = {**skill.pop("ensemble"), **_flat(skill)}
    return Record(parameters | {"blend": " + ".join(ensemble.blend)}, metrics)


def record_of_training(training: "Training", figures: Mapping[str, Any]) -> Record:
    """Adds the stocks, the plots and a child run for each stacker."""
    ensemble, own = training.ensemble, record_of_ensemble(training.ensemble)
    children = {}
    for name in ("average", *ensemble.stackers):
        tuning = _flat(training.tuning.get(name, {}))
        errors = {key: tuning.pop(key) for key in list(tuning) if key.startswith("cv_")}
        parameters = {"stacker": name, "in_blend": name in ensemble.blend, **tuning}
        children[name] = Record(parameters, {**ensemble.skill["estimators"][name], **errors})
    tables = {"dataset": training.dataset, "tested": training.tested}
    files = {f"{name}.parquet": table.to_parquet(index=False) for name, table in tables.items()}
    parameters = {**own.parameters, "versions": library_versions()}
    return Record(parameters, own.metrics, files | pictures(figures), children)


def pictures(figures: Mapping[str, Any]) -> dict[str, bytes]:
    """Matplotlib figures as files of a run."""
    files = {}
    for name, figure in figures.items():
        figure.savefig(png := io.BytesIO(), format="png")
        files[f"plots/{_key(name)}.png"] = png.getvalue()
    return files


def log_study(
    store: Store,
    name: str,
    parameters: Mapping[str, Any],
    metrics: Mapping[str, float | None],
    tables: Mapping[str, pd.DataFrame],
    figures: Mapping[str, Any],
) -> str:
    """Log a study as one run, and return the run's id."""
    files = {
        f"{_key(title)}.csv": table.to_csv(index=False, lineterminator="\n").encode()
        for title, table in tables.items()
    }
    parameters = {**parameters, "versions": library_versions()}
    record = Record(parameters, metrics, files | pictures(figures))
    with store.session() as client, logged(store, client, STUDIES, name, record) as run:
        client.set_terminated(run.run_id)
        return run.run_id


@contextmanager
def logged(store: Store, client: Any, experiment: str, name: str, record: Record) -> Iterator[Any]:
    """Log a run, and yield its `RunInfo` for the caller to end. On any failure, delete it again."""
    experiment_id = open_experiment(store, client, experiment)
    runs: list[str] = []

    def log(title: str, one: Record, tags: Mapping[str, str]) -> Any:
        info = client.create_run(experiment_id, tags=tags, run_name=title[:_LONGEST_RUN_NAME]).info
        runs.append(info.run_id)
        _fill(client, info.run_id, one)
        return info

    try:
        parent = log(name, record, {})
        for title, child in record.children.items():
            client.set_terminated(log(title, child, {"mlflow.parentRunId": parent.run_id}).run_id)
        yield parent
    except BaseException:
        with suppress(Exception):  # The first error is the one to report.
            # A version that could not be taken back still needs its files.
            if runs and not client.search_model_versions(f"run_id = '{runs[0]}'"):
                store.discard(runs[0])
                for run_id in runs:
                    client.delete_run(run_id)
        raise


def open_experiment(store: Store, client: Any, name: str) -> str:
    """The id of one of our experiments, which is created or restored if need be."""
    from mlflow.exceptions import MlflowException

    if client.get_experiment_by_name(name) is None:
        try:
            return client.create_experiment(name, store.artifact_location(name))
        except MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":
                raise
    found = client.get_experiment_by_name(name)
    if found.lifecycle_stage != "active":  # A deleted experiment keeps its name and takes no runs.
        client.restore_experiment(found.experiment_id)
    return found.experiment_id


def _fill(client: Any, run_id: str, record: Record) -> None:
    from mlflow.entities import Metric, Param

    now = round(time.time() * 1000)
    parameters = {_key(k): str(v)[:_LONGEST_VALUE] for k, v in _flat(record.parameters).items()}
    metrics = {_key(k): float(v) for k, v in _flat(record.metrics).items() if math.isfinite(v)}
    client.log_batch(
        run_id,
        metrics=[Metric(key, value, now, 0) for key, value in metrics.items()],
        params=[Param(key, value) for key, value in parameters.items()],
        synchronous=True,
    )
    if record.files:
        with scratch_folder() as folder:
            for path, data in record.files.items():
                (folder / path).parent.mkdir(parents=True, exist_ok=True)
                (folder / path).write_bytes(data)
            client.log_artifacts(run_id, str(folder))


def _flat(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in values.items():
        if isinstance(value, Mapping):
            flat |= _flat(value, f"{prefix}{key}.")
        elif value is not None:
            flat[f"{prefix}{key}"] = value
    return flat


def _key(name: str) -> str:
    """A name that MLflow takes on every system, and that is safe as a file's."""
    return re.sub(r"[^\w.\- ]|^\.", "_", name)[:_LONGEST_KEY]
