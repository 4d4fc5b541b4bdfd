"""Changing the registry: adding a version, and moving an alias."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any

from ensemble.model import Ensemble
from ensemble.storage import MANIFEST
from models.errors import InputError
from models.species import Species
from training.registry.client import Store
from training.registry.entries import (
    CHOSEN,
    DIGEST,
    FILES_PATH,
    GENERAL,
    LABEL_FILE,
    MODEL_PATH,
    TRAININGS,
    VERDICT,
    WEIGHTS,
    Entry,
    holder,
    tags_of,
)
from training.registry.files import digest_of, files_of, scratch_folder
from training.registry.lookup import (
    awaits_successor,
    champion_for,
    kept_weights,
    open_entry,
    pick,
    versions_of,
)
from training.registry.names import (
    CHAMPION,
    Reference,
    assumptions_key,
    check_alias,
    check_name,
    default_names,
)
from training.registry.promotion import Verdict, judge
from training.registry.tracking import Record, logged, record_of_ensemble

# Stored in every model, so that module can never move.
LOADER_MODULE = "spawnwise.pyfunc"
# The options of `predict` that a pyfunc passes on. MLflow drops any that it was not told of.
_OPTIONS = {"by": "", "unit": "", "limit": 0.3, "target": 0.4, "effort": "", "hindsight": False}


@dataclass(frozen=True)
class Registered:
    """A new version. `displaced` is the name it would have had, but for other assumptions."""

    entry: Entry
    verdict: Verdict
    displaced: str | None = None


def check_name_is_ours(store: Store, name: str) -> None:
    """Refuse a name that is not valid, or that another project's model has."""
    if name == GENERAL:
        raise InputError(f"The name {name} is reserved. Choose another with --name.")
    if not all(entry.key for entry in store.entries(check_name(name))):
        raise InputError(
            f"The registry's model {name} is not from Spawnwise. Choose another with --name."
        )


def free_name(store: Store, species: Species, design: str, wish: str | None = None) -> str:
    """The wished name or the species' own, unless other assumptions hold it."""
    key, (plain, keyed) = assumptions_key(species, design), default_names(species, design)
    held = {}
    for name in filter(None, (wish, plain, keyed)):
        if versions := store.entries(name):
            held[name] = (holder(versions, CHAMPION) or versions[-1]).key
    if wish and held.get(wish, key) == key:
        return wish
    plain_is_free = plain not in held and held.get(keyed) != key
    return plain if plain_is_free or held.get(plain) == key else keyed


def register(
    store: Store,
    ensemble: Ensemble,
    record: Record,
    name: str | None = None,
    wish: str | None = None,
) -> Registered:
    """Log a run, add its model as a version, and let that contend for `champion`.

    `name` is used whatever it holds, and `wish` only if no other assumptions hold it.
    """
    with store.session() as client:
        return _add(store, client, ensemble, record, name, wish)


def pin(store: Store, ensemble: Ensemble) -> tuple[Entry, Entry | None]:
    """Make the general model its species' champion. Returns that, and any that it succeeded."""
    with store.session() as client:
        champion = champion_for(store, ensemble.species)
        if champion and not awaits_successor(store, champion):  # Another process was first.
            return champion, None
        name, record = champion.name if champion else None, record_of_ensemble(ensemble)
        # The members' figures are in the card. Logging them would slow a table of species.
        record = replace(record, metrics=ensemble.skill["estimators"]["ensemble"])
        verdict = Verdict(True, "It pins the general model.")
        return _add(store, client, ensemble, record, name, verdict=verdict).entry, champion


def _add(
    store: Store,
    client: Any,
    ensemble: Ensemble,
    record: Record,
    name: str | None,
    wish: str | None = None,
    verdict: Verdict | None = None,
) -> Registered:
    """The alias moves last, so a process killed at any point leaves a working champion."""
    species, design = ensemble.species, ensemble.design
    if ensemble.is_general and not kept_weights(store, ensemble.weights):
        keep_weights(store, client, ensemble, Record(ensemble.origin))
    first_choice = name or wish or default_names(species, design)[0]
    record, digest = _with_files(record, ensemble, weights=not ensemble.is_general)
    record = replace(record, files={**record.files, **_pyfunc_files()})
    with logged(store, client, TRAININGS, first_choice, record) as run:
        # Chosen late, since a server has no lock to keep others from taking it meanwhile.
        chosen = name or free_name(store, species, design, wish)
        check_name_is_ours(store, chosen)
        with _new_version(client, chosen, run, tags_of(ensemble) | {DIGEST: digest}) as number:
            client.log_text(run.run_id, f"{chosen}/{number}", f"{FILES_PATH}/{LABEL_FILE}")
            champion = holder(store.entries(chosen), CHAMPION)
            verdict = verdict or judge(store, champion, ensemble)
            client.update_run(run.run_id, name=f"{chosen}/{number}")
            client.set_terminated(run.run_id)
            try:
                if verdict.promoted:
                    client.set_registered_model_alias(chosen, CHAMPION, number)
                client.set_model_version_tag(chosen, number, VERDICT, verdict.reason)
            except BaseException:
                if champion and verdict.promoted:
                    with suppress(Exception):
                        client.set_registered_model_alias(chosen, CHAMPION, str(champion.version))
                raise
    entry = pick(store.entries(chosen), Reference(chosen, version=int(number)))
    return Registered(entry, verdict, None if chosen == first_choice else first_choice)


def keep_weights(store: Store, client: Any, general: Ensemble, record: Record) -> str:
    """Log a general model as a run and as a version of `GENERAL`, and return its label."""
    record, digest = _with_files(record, general, weights=True)
    tags = {DIGEST: digest, WEIGHTS: general.weights}
    with (
        logged(store, client, TRAININGS, GENERAL, record) as run,
        _new_version(client, GENERAL, run, tags) as number,
    ):
        client.set_terminated(run.run_id)
    return f"{GENERAL}/{number}"


def twin_of(store: Store, ensemble: Ensemble, name: str | None) -> Entry | None:
    """A sound version that is this very model, under the name if one is given."""
    _, digest = _with_files(Record(), ensemble, weights=not ensemble.is_general)
    for entry in store.entries(name, assumptions_key(ensemble.species, ensemble.design)):
        if entry.tags.get(DIGEST) == digest and VERDICT in entry.tags:
            with suppress(InputError):
                open_entry(store, entry)
                return entry
    return None


def promote(store: Store, reference: Reference, alias: str) -> tuple[Entry, Entry | None]:
    """Point the alias at a version, if that is sound. Returns it, and the alias's last holder."""
    check_alias(alias)
    versions = versions_of(store, reference.name)
    if reference.version is None and reference.alias is None:
        raise InputError(
            f"Say which version to promote, such as {versions[-1].label}. "
            f'`spawnwise models show "{versions[-1].name}"` lists them.'
        )
    entry = pick(versions, reference)
    open_entry(store, entry)
    with store.session() as client:
        former = holder(store.entries(entry.name), alias)
        client.set_registered_model_alias(entry.name, alias, str(entry.version))
        if alias == CHAMPION and entry.format == 1:
            client.set_model_version_tag(entry.name, str(entry.version), CHOSEN, "true")
    return entry, former


def _with_files(record: Record, ensemble: Ensemble, weights: bool) -> tuple[Record, str]:
    """The record with the ensemble's files, and their digest."""
    own = files_of(ensemble, weights)
    files = {**record.files, **{f"{FILES_PATH}/{name}": data for name, data in own.items()}}
    return replace(record, files=files), digest_of(own[MANIFEST])


@cache
def _pyfunc_files() -> dict[str, bytes]:
    """What makes the ensemble's files a pyfunc model. It is the same for every one."""
    import mlflow.pyfunc
    from mlflow.models import Model, ModelSignature
    from mlflow.types import ParamSchema, ParamSpec

    kinds = {str: "string", float: "double", bool: "boolean"}
    options = [ParamSpec(name, kinds[type(value)], value) for name, value in _OPTIONS.items()]
    with scratch_folder() as folder:
        (data := folder / Path(FILES_PATH).name).mkdir()
        mlflow.pyfunc.save_model(
            str(model := folder / MODEL_PATH),
            loader_module=LOADER_MODULE,
            data_path=str(data),
            # Left to itself, MLflow starts another Python to find these out.
            pip_requirements=[f"spawnwise>={version('spawnwise')}", "mlflow"],
        )
        # Added afterwards, since `save_model` warns of any signature that comes without an example.
        described = Model.load(str(model))
        described.signature, described.model_uuid = (
            ModelSignature(params=ParamSchema(options)),
            None,
        )
        described.save(str(model / "MLmodel"))
        return {f"{MODEL_PATH}/{p.name}": p.read_bytes() for p in model.iterdir() if p.is_file()}


@contextmanager
def _new_version(client: Any, name: str, run: Any, tags: dict[str, str]) -> Iterator[str]:
    from mlflow.exceptions import MlflowException

    is_new = False
    try:
        try:
            client.create_registered_model(name)
            is_new = True
        except MlflowException as error:
            if error.error_code != "RESOURCE_ALREADY_EXISTS":
                raise
        source = f"{run.artifact_uri}/{MODEL_PATH}"
        yield str(client.create_model_version(name, source, run.run_id, tags).version)
    except BaseException:
        with suppress(Exception):  # The first error is the one to report.
            # Found by its run, since an interrupt can come before its number does.
            for made in client.search_model_versions(f"run_id = '{run.run_id}'"):
                client.delete_model_version(made.name, made.version)
            if is_new and not client.search_model_versions(f"name = '{name}'", max_results=1):
                client.delete_registered_model(name)
        raise
