"""Which model answers for a species: its champion, or the general model, or one trained now."""

from collections.abc import Iterable
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

from ensemble import general
from models.aliases import Progress, no_progress
from spawnwise.console import note, progress_bar, warn
from spawnwise.formats import printable
from spawnwise.registry.models import Model, find_model, open_model
from spawnwise.species import Species, as_species
from training.registry.client import Store
from training.registry.entries import Entry
from training.registry.errors import StoreError
from training.registry.lookup import awaits_successor, champion_for
from training.registry.store import current_store

_MOST_NAMED = 3


def ready_model(species: Any) -> Model | None:
    """The model that can answer at once, if any. Nothing is trained, and nothing is written."""
    store, species = current_store(), as_species(species)
    champion = champion_for(store, species)
    if general.outside_range(species) or (champion and not awaits_successor(store, champion)):
        return open_model(store, champion, species) if champion else None
    notes = (f"The general model answers in place of {_kept(champion)}",) if champion else ()
    return Model(general.shipped().for_species(species), "general", 0, species, notes)


def model_for(species: Any, **options: Any) -> Model:
    """The species' model. Takes the options of `models_for`."""
    return models_for([species], **options)[0]


def models_for(species: Iterable[Any], *, register: bool = True, **training: Any) -> list[Model]:
    """Each species' model. `training` may have the `scheduler`, `workers` and `progress`.

    With `register`, a species that the general model answers for gets a version that pins it.
    """
    store = current_store()
    models = [_ready_or_trained(store, as_species(one), register, training) for one in species]
    new = [i for i, model in enumerate(models) if register and not model.registered]
    progress = training.get("progress")
    is_long = len(new) > _MOST_NAMED
    with progress_bar() if is_long and not progress else nullcontext(progress) as shown:
        show: Progress = shown or no_progress
        for done, i in enumerate(new):
            show(f"Registering {len(new):,} species", done / len(new))
            try:
                models[i] = _pinned(store, models[i], quiet=is_long)
            except StoreError as error:
                warn(f"{error} The general model answers all the same, but no version pins it.")
                break
    return models


def _ready_or_trained(
    store: Store, species: Species, register: bool, training: dict[str, Any]
) -> Model:
    reason = general.outside_range(species)
    champion = champion_for(store, species) if reason else None
    if not (register and champion and awaits_successor(store, champion)) and (
        ready := ready_model(species)
    ):
        return ready
    from spawnwise.registry.trainer import train

    note(f"{reason} So a model is trained now for {printable(species.name)}. Later runs reuse it.")
    trained = train(species, name=champion.name if champion else None, **training)
    found = find_model(species) or trained
    if champion and found.label != champion.label:
        note(f"{found.label} succeeds {_kept(champion)}")
    return found


def _pinned(store: Store, model: Model, quiet: bool) -> Model:
    from training.registry.registering import pin

    entry, former = pin(store, model.ensemble)
    if former:
        note(f"{entry.label}, which uses the general model, succeeds {_kept(former)}")
    elif not quiet:
        note(f"Registered {entry.label}, which pins the general model for these assumptions.")
    if entry.weights != model.ensemble.weights:  # Another process was first, with its own model.
        return open_model(store, entry, model.species)
    return replace(model, name=entry.name, version=entry.version, notes=())


def _kept(old: Entry) -> str:
    return (
        f"{old.label}, from an earlier Spawnwise, so the numbers differ from before. To roll "
        f'back, run `spawnwise models promote "{old.label}"`.'
    )
