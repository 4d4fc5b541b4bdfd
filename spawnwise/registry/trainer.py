"""Running trainings and registering what they give, for one species, many, or all fish."""

import os
import tempfile
from collections.abc import Generator
from contextlib import AbstractContextManager, closing, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from ensemble import storage
from ensemble.general import SHIPPED, outside_range, shipped
from models.aliases import Progress, no_progress
from models.errors import InputError
from spawnwise.console import note, progress_bar, warn
from spawnwise.formats import printable
from spawnwise.plots.skill import skill_figures
from spawnwise.registry.models import Model, open_model
from spawnwise.registry.sharing import announce
from spawnwise.species import SpeciesTable, as_species, load_species_or_table
from training.cluster import Cluster, ClusterError, open_workers
from training.evaluation import skill_table
from training.fitting import Training, train_ensemble
from training.plan import Plan
from training.registry.archive import SUFFIX, write_archive
from training.registry.client import Store
from training.registry.entries import Entry
from training.registry.errors import StoreError
from training.registry.lookup import finished
from training.registry.names import default_names
from training.registry.promotion import STANDARD_ERRORS
from training.registry.registering import Registered, check_name_is_ours, keep_weights, register
from training.registry.store import current_store
from training.registry.tracking import Record, record_of_training
from training.workers import Cores, Workers

TRAINED, KEPT, FAILED = "trained", "already trained", "failed"
_SHARE_OF_TRAINING = 0.95
# Results wait in memory to be registered, so a cluster's threads get only this many at once.
_SPECIES_A_THREAD = 2

_Recorded = tuple[Training, Record]


def train(
    species: Any,
    design: str = "realistic",
    *,
    years: int | None = None,
    stocks: int | None = None,
    seed: int = 0,
    name: str | None = None,
    sample: str | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> Model:
    """Train an ensemble for a species, register it in MLflow, and return it.

    `years` is the longest series to learn, and `stocks` the number of simulated stocks that the
    members are fitted to. The new version becomes the champion of `name`, by default the species'
    own, unless it tests clearly worse than the present one. `scheduler` is a Dask cluster's
    address. `progress` is called with a stage and the share done, in place of the bar.
    """
    store = current_store()
    plan = plan_for(species, sample, design, years, stocks, seed)
    for caution in plan.species.cautions:
        warn(caution)
    return open_model(store, train_one(store, plan, name, scheduler, workers, progress))


def plan_for(
    species: Any, sample: str | None, design: str, years: int | None, stocks: int | None, seed: int
) -> Plan:
    """What `train` was asked for, checked."""
    read = load_species_or_table(species)
    if isinstance(read, SpeciesTable) and len(read.names) > 1:
        raise InputError(f"{read.source} has several species. Train them with `train_many`.")
    species = as_species(read)
    given: dict[str, Any] = {"years": years, "stocks": stocks, "seed": seed}
    return Plan(species.replace(sample=sample) if sample else species, design, **given)


def train_one(
    store: Store,
    plan: Plan,
    name: str | None,
    scheduler: str | None,
    workers: int | None,
    progress: Progress | None,
) -> Entry:
    """Train and register. The store is untouched until the model is tested."""
    if name is not None:
        check_name_is_ours(store, name)
    store.check_writable()
    with open_workers(scheduler, workers) as pool, _shown(progress) as show:
        training = train_ensemble(plan, pool, _scaled(show, 0, _SHARE_OF_TRAINING))
        show("Registering the model", _SHARE_OF_TRAINING)
        registered = _register(store, recorded := _recorded(training), name)
        show("Registering the model", 1.0)
    announce(registered)
    _tell_comparison(*recorded)
    return registered.entry


def train_general(
    into: str | os.PathLike[str] | None = None,
    *,
    stocks: int | None = None,
    seed: int = 0,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Rebuild the general model from a seed, log it as an MLflow run, and return its skill.

    Its files go `into` a folder, by default `general` in the store. Called again after it was
    stopped, it goes on from its finished tasks. The other arguments are those of `train`.
    """
    from training import general

    store = current_store()
    store.check_writable()
    (folder := Path(into or store.home / "general")).mkdir(parents=True, exist_ok=True)
    tempfile.TemporaryFile(dir=folder).close()  # Better to fail now than in an hour.
    with open_workers(scheduler, workers) as pool, _shown(progress) as show:
        training = general.train_general(seed, pool, store.home / "unfinished", show, stocks)
    storage.save(training.ensemble, folder)
    note(f"Wrote the model to {folder}. `predict` uses the one in {SHIPPED}.")
    record = record_of_training(training, skill_figures(training))
    with store.session() as client:
        label = keep_weights(store, client, training.ensemble, record)
    note(f"Logged it as {label}.")
    table = skill_table(training.ensemble.skill)
    table.insert(0, "model", label)
    return table


def train_many(
    species: Any,
    design: str = "realistic",
    *,
    years: int | None = None,
    stocks: int | None = None,
    seed: int = 0,
    sample: str | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Train each species in a table or a list, as `train` does, and return a row for each.

    A species that the registry already has with the same settings is not trained again, so an
    interrupted run resumes. One that fails has `outcome` "failed" and its reason under `error`,
    and does not stop the others.
    """
    store, plans, rows = current_store(), {}, {}
    for label, read in _readers(species).items():
        try:
            one = read()
        except InputError as error:
            rows[label] = _failed(label, error)
            continue
        plans[label] = plan_for(one, sample, design, years, stocks, seed)
        entry = finished(store, plans[label])
        rows[label] = _row(label, KEPT, entry) if entry else {}
    waiting = {label: plan for label, plan in plans.items() if not rows[label]}
    if kept := len(plans) - len(waiting):
        note(f"{kept:,} of {len(rows):,} species are already trained with these settings.")
    if waiting:
        store.check_writable()
        with (
            open_workers(scheduler, workers) as pool,
            _shown(progress) as show,
            closing(_trainings(waiting, pool, show)) as results,
        ):
            for label, result in results:
                if isinstance(result, InputError):
                    rows[label] = _failed(label, result)
                else:
                    announce(registered := _register(store, result, None))
                    rows[label] = _row(label, TRAINED, registered.entry)
                    rows[label]["general_mae"] = result[1].metrics.get("general.mae")
    columns = ["species", "outcome", "model", "mae", "coverage", "error", "general_mae"]
    return pd.DataFrame(list(rows.values()), columns=columns)


def _readers(given: Any) -> dict[str, Any]:
    if isinstance(given, list | tuple):
        listed = [as_species(one) for one in given]
        if len({one.name for one in listed}) < len(listed):
            raise InputError("Two species in the list have one name. Rename one.")
        return {one.name: partial(as_species, one) for one in listed}
    table = load_species_or_table(given)
    if isinstance(table, SpeciesTable):
        return {name: partial(table.get, name) for name in table.names}
    return _readers([table])


def _trainings(
    plans: dict[str, Plan], pool: Workers, show: Progress
) -> Generator[tuple[str, _Recorded | InputError], None, None]:
    """Whole species go to a cluster's threads when there are enough to keep them all busy."""
    waiting, total = list(plans.items()), len(plans)
    while isinstance(pool, Cluster) and len(waiting) >= pool.threads:
        size = pool.threads * min(_SPECIES_A_THREAD, len(waiting) // pool.threads)
        done, wave, waiting = total - len(waiting), waiting[:size], waiting[size:]
        show(f"Training {total:,} species", done / total)
        for count, result in enumerate(pool.map(_attempt, wave, ordered=False), done + 1):
            yield result
            show(f"Training {total:,} species", count / total)
    for done, task in enumerate(waiting, total - len(waiting)):
        stage = f"Training {printable(str(task[0]))} ({done + 1:,} of {total:,})"
        yield _attempt(task, pool, _scaled(show, done / total, (done + 1) / total, stage))


def _attempt(
    task: tuple[str, Plan], pool: Workers | None = None, progress: Progress = no_progress
) -> tuple[str, _Recorded | InputError]:
    label, plan = task
    try:
        return label, _recorded(train_ensemble(plan, pool or Cores(1), progress))
    except ClusterError:
        raise
    except InputError as error:
        return label, error


def _recorded(training: Training) -> _Recorded:
    """Done wherever the training was, so that a cluster draws its own plots."""
    record, plan = record_of_training(training, skill_figures(training)), training.plan
    if plan.design != "realistic" or outside_range(plan.species):
        return training, record
    theirs = np.abs(training.errors_of(shipped().for_species(plan.species)))
    gain = theirs - (training.tested["ensemble"] - training.tested["spr"]).abs()
    rival = {"general.mae": theirs.mean(), "general.gap": gain.mean(), "general.gap_se": gain.sem()}
    return training, replace(record, metrics={**record.metrics, **rival})


def _tell_comparison(training: Training, record: Record) -> None:
    figures: Any = record.metrics
    if "general.mae" not in figures:
        return
    theirs, gain = figures["general.mae"], figures["general.gap"]
    verdict = "The difference is within chance."
    if abs(gain) > STANDARD_ERRORS * figures["general.gap_se"]:
        verdict = f"{'This' if gain > 0 else 'The general'} model is clearly better."
    note(
        f"On the same {len(training.tested):,} test stocks, this model's mean error is "
        f"{theirs - gain:.3f} and the general model's {theirs:.3f}. {verdict}"
    )


def _register(store: Store, recorded: _Recorded, name: str | None) -> Registered:
    training, record = recorded
    ensemble = training.ensemble
    try:
        return register(store, ensemble, record, name)
    except StoreError as error:
        path = store.home / f"{default_names(ensemble.species, ensemble.design)[1]}{SUFFIX}"
        try:
            store.home.mkdir(parents=True, exist_ok=True)
            write_archive(ensemble, name, path)
        except OSError:
            raise error from None
        raise StoreError(
            f'{error} The model is not lost: `spawnwise models import "{path}"` registers it.'
        ) from error


def _shown(progress: Progress | None) -> AbstractContextManager[Progress]:
    return nullcontext(progress) if progress else progress_bar()


def _scaled(show: Progress, start: float, end: float, title: str | None = None) -> Progress:
    return lambda stage, done: show(title or stage, start + (end - start) * done)


def _row(label: str, outcome: str, entry: Entry) -> dict[str, Any]:
    return {**entry.summary, "species": label, "outcome": outcome, "model": entry.label}


def _failed(label: str, error: InputError) -> dict[str, Any]:
    warn(f"{printable(str(label))} was not trained: {error}")
    return {"species": label, "outcome": FAILED, "error": str(error)}
