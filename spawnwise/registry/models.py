"""Trained models, and finding one in the registry."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

import spawnwise
from ensemble.model import Ensemble
from spawnwise.species import Species, as_species
from training.registry import lookup
from training.registry.client import Store
from training.registry.entries import SUMMARY_FIELDS, Entry, holder
from training.registry.errors import ModelNotFound as ModelNotFound
from training.registry.errors import StoreError as StoreError
from training.registry.names import CHAMPION, Reference
from training.registry.store import current_store


@dataclass(frozen=True, eq=False)
class Model:
    """One version of a trained ensemble, from `train`, `load_model` or `find_model`."""

    ensemble: Ensemble = field(repr=False)
    name: str
    version: int
    species: Species = field(repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False)

    @property
    def registered(self) -> bool:
        """False for the general model, when it answers with no version in the registry."""
        return self.version > 0

    @property
    def label(self) -> str:
        """NAME/VERSION, which `load_model` and `--model` take."""
        return f"{self.name}/{self.version}" if self.registered else self.name

    @property
    def design(self) -> str:
        """How the stocks that it learned from were simulated."""
        return self.ensemble.design

    @property
    def skill(self) -> pd.DataFrame:
        """A row for the ensemble and for each member and stacker, on untouched simulated stocks."""
        from training.evaluation import skill_table

        return skill_table(self.ensemble.skill)

    def predict(self, lengths: Any, **options: Any) -> pd.DataFrame:
        """SPR by year from this model. Takes the options of `spawnwise.predict`."""
        return spawnwise.predict(lengths, model=self, **options)


def open_model(store: Store, entry: Entry, species: Species | None = None) -> Model:
    """A version as a `Model`. `species` has its assumptions, but perhaps another name."""
    ensemble = lookup.open_entry(store, entry)
    return Model(ensemble, entry.name, entry.version, species or as_species(ensemble.species))


def load_model(reference: str) -> Model:
    """The model NAME@ALIAS or NAME/VERSION from the registry. NAME alone is its champion."""
    store = current_store()
    return open_model(store, lookup.resolve(store, Reference.parse(reference)))


def find_model(species: Any) -> Model | None:
    """The `realistic` champion for exactly this species' assumptions, if there is one."""
    store, species = current_store(), as_species(species)
    entry = lookup.champion_for(store, species)
    return open_model(store, entry, species) if entry else None


def list_models() -> pd.DataFrame:
    """A row for each version in the registry, with its aliases, species, design and skill.

    `mae` is the mean absolute error of SPR on its test stocks, and `coverage` the share of them
    that its 90% interval held.
    """
    return versions_table(lookup.every_version(current_store()))


def versions_table(entries: list[Entry]) -> pd.DataFrame:
    """The table of `list_models`, for some versions."""
    rows = [entry.to_dict() | {"aliases": " ".join(entry.aliases)} for entry in entries]
    return pd.DataFrame(
        rows,
        columns=["name", "version", "aliases", *SUMMARY_FIELDS, "created", "format", "general"],
    )


def describe_model(reference: str) -> dict[str, Any]:
    """A model's card, in JSON's types: its assumptions, training, skill and `versions`.

    NAME alone describes the champion, or the newest version if there is no champion.
    """
    store, wanted = current_store(), Reference.parse(reference)
    versions = lookup.versions_of(store, wanted.name)
    if wanted == Reference(wanted.name):
        entry = holder(versions, CHAMPION) or versions[-1]
    else:
        entry = lookup.pick(versions, wanted)
    ensemble = lookup.open_entry(store, entry)
    skill = ensemble.skill
    return {
        **entry.to_dict(),
        "label": entry.label,
        "run_id": entry.run_id,
        "assumptions": ensemble.species.to_dict(),
        "training": dict(ensemble.origin),
        "blend": list(ensemble.blend),
        "test_stocks": skill["stocks"],
        "falsely_above_target": skill["falsely_above_target"],
        "skill": [{"estimator": name, **row} for name, row in skill["estimators"].items()],
        "versions": [version.to_dict() for version in versions],
    }
