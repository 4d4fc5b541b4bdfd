"""Finding a version, by its name or by its assumptions."""

import difflib
from typing import TYPE_CHECKING

from ensemble.general import shipped
from ensemble.model import Ensemble
from ensemble.storage import FORMAT_VERSION, NewerFormat
from models.errors import InputError
from models.species import Species
from training.registry.client import Store
from training.registry.entries import CHOSEN, GENERAL, VERDICT, Entry, holder
from training.registry.errors import ModelNotFound, StoreError
from training.registry.names import (
    CHAMPION,
    Reference,
    assumptions_key,
    default_names,
    is_name,
    slug,
)

if TYPE_CHECKING:
    from training.plan import Plan


def every_version(store: Store) -> list[Entry]:
    """Our versions, without other projects' that share the registry."""
    return [entry for entry in store.entries() if entry.key]


def versions_of(store: Store, name: str) -> list[Entry]:
    """One model's versions, oldest first. A species' name serves too: `Hake` finds `hake`."""
    for spelling in filter(is_name, dict.fromkeys([name, slug(name)])):
        if found := [entry for entry in store.entries(spelling) if entry.key]:
            return found
    names = sorted({entry.name for entry in every_version(store)})
    if near := difflib.get_close_matches(name, names, n=1):
        advice = f"Did you mean {near[0]}?"
    elif names:
        advice = "`spawnwise models list` shows those that it has."
    else:
        advice = "It has none yet: `spawnwise predict` or `spawnwise train` adds the first."
    raise ModelNotFound(f"The registry has no model named {name!r}. {advice}")


def resolve(store: Store, reference: Reference) -> Entry:
    """The version that a reference stands for now. A name alone means its champion."""
    return pick(versions_of(store, reference.name), reference)


def pick(versions: list[Entry], reference: Reference) -> Entry:
    """The one of a model's versions that the reference stands for."""
    name, alias = versions[0].name, reference.alias or CHAMPION
    if reference.version is not None:
        found = next((entry for entry in versions if entry.version == reference.version), None)
        numbers = ", ".join(str(entry.version) for entry in versions)
        lack = f"no version {reference.version}. Its versions are: {numbers}."
    else:
        found = versions[-1] if alias == "latest" else holder(versions, alias)
        aliases = ", ".join(sorted(alias for entry in versions for alias in entry.aliases))
        lack = f"no alias {alias!r}. " + (
            f"Its aliases are: {aliases}."
            if aliases and alias != CHAMPION
            else f'Set one with `spawnwise models promote "{versions[-1].label}"`.'
        )
    if found is None:
        raise ModelNotFound(f"The model {name} has {lack}")
    return found


def champion_for(store: Store, species: Species, design: str = "realistic") -> Entry | None:
    """The champion for exactly these assumptions.

    Of several, the species' own model comes first, so that a trial under another name does not
    displace it, and then the newest.
    """
    own = default_names(species, design)
    found = store.entries(key=assumptions_key(species, design))
    return max(
        (entry for entry in found if CHAMPION in entry.aliases),
        key=lambda e: (e.name in own, e.summary["species"] == species.name, e.created),
        default=None,
    )


def awaits_successor(store: Store, champion: Entry) -> bool:
    """Whether it is of format 1, and champion only because nothing has followed it yet."""
    if champion.format > 1 or CHOSEN in champion.tags:
        return False
    versions = store.entries(champion.name, champion.key)
    return not any(entry.format > 1 and VERDICT in entry.tags for entry in versions)


def finished(store: Store, plan: "Plan") -> Entry | None:
    """The version that an earlier, completed training of this very plan registered."""
    names = default_names(plan.species, plan.design)
    wanted = {"stocks": plan.stocks, "years": plan.years, "seed": plan.seed}
    for entry in reversed(store.entries(key=assumptions_key(plan.species, plan.design))):
        if (
            entry.name in names
            and VERDICT in entry.tags
            and (entry.format, entry.weights) == (FORMAT_VERSION, None)
            and wanted.items() <= entry.summary.items()
        ):
            return entry
    return None


def open_entry(store: Store, entry: Entry) -> Ensemble:
    """A version's ensemble, which must have the assumptions that the registry says it has."""
    if entry.format > FORMAT_VERSION:
        raise NewerFormat(f"The model {entry.label}", entry.format)
    ensemble = store.load(entry, general_model(store, entry.weights) if entry.weights else None)
    if assumptions_key(ensemble.species, ensemble.design) != entry.key:
        raise InputError(
            f"The model {entry.label} is damaged: its tags in MLflow give other assumptions than "
            "its files. Train or import the model again."
        )
    return ensemble


def general_model(store: Store, weights: str) -> Ensemble:
    """The general model with this checksum: the one in this release, or one that the store kept."""
    if found := shipped() if shipped().weights == weights else kept_weights(store, weights):
        return found
    raise InputError(
        f"This version pins the general model {weights[:8]}, whose copy in {GENERAL} at {store} is "
        "missing or damaged. Restore the store from a backup, import an export of the version, or "
        "run `spawnwise train --species SPECIES`."
    )


def kept_weights(store: Store, weights: str) -> Ensemble | None:
    """The store's copy of a general model, if it has a sound one."""
    for entry in store.entries(GENERAL):
        try:
            if entry.weights == weights and (kept := store.load(entry)).weights == weights:
                return kept
        except StoreError:
            raise
        except InputError:
            continue
    return None
