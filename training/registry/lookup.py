"""Finding a version, by its name or by its assumptions."""

import difflib
from typing import TYPE_CHECKING

from ensemble.model import Ensemble
from ensemble.storage import NewerFormat
from models.errors import InputError
from models.species import Species
from training.registry.client import Store
from training.registry.entries import FORMAT, VERDICT, Entry, holder
from training.registry.errors import ModelNotFound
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
        advice = "It has none yet: train one with `spawnwise train --species SPECIES`."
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


def champion_for(store: Store, species: Species, design: str) -> Entry | None:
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


def finished(store: Store, plan: "Plan") -> Entry | None:
    """The version that an earlier, completed training of this very plan registered."""
    names = default_names(plan.species, plan.design)
    wanted = {"stocks": plan.stocks, "years": plan.years, "seed": plan.seed}
    for entry in reversed(store.entries(key=assumptions_key(plan.species, plan.design))):
        if (
            entry.name in names
            and VERDICT in entry.tags
            and wanted.items() <= entry.summary.items()
        ):
            return entry
    return None


def open_entry(store: Store, entry: Entry) -> Ensemble:
    """A version's ensemble, which must have the assumptions that the registry says it has."""
    if entry.is_newer_format:
        raise NewerFormat(f"The model {entry.label}", entry.tags[FORMAT])
    ensemble = store.load(entry)
    if assumptions_key(ensemble.species, ensemble.design) != entry.key:
        raise InputError(
            f"The model {entry.label} is damaged: its tags in MLflow give other assumptions than "
            "its files. Train or import the model again."
        )
    return ensemble
