"""What a model is given of a stock, which depends on what it has learned to use."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ensemble.sample_size import sample_size
from models.aliases import Floats, Ints
from models.errors import InputError, about
from models.member import StockData
from models.species import ADDED_IN_FORMAT_2
from spawnwise.options.every import OPTIONS
from spawnwise.registry.models import Model
from spawnwise.species import Species, SpeciesTable
from spawnwise.status import fleets
from spawnwise.status.history import sees_change, unmatched, usable
from spawnwise.status.inputs import Stock
from spawnwise.status.samples import FEMALE, MALE, UNSEXED, Parts, combine, counted_in
from spawnwise.status.warnings import POOLED_FLEETS
from training.registry.names import assumptions

_NEW_IN_FORMAT_2 = ("catch_from_start", "effort", "fleet_catch")
_ONLY_MALES = (
    "Every sexed fish is a male, but SPR and the life history are the females'. If males grow to "
    "another size, the estimate is wrong."
)


@dataclass(frozen=True, eq=False)
class Suited:
    """A stock as its model will see it.

    `doubts` are the notes that deserve a warning, `warned` has the years of each named warning
    that the model cannot raise itself, and `parted` is as in `Combined`.
    """

    label: Any
    species: Species
    model: Model
    data: StockData
    fish: Floats
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()
    warned: Mapping[str, Ints] = field(default_factory=dict)
    parted: tuple[str, ...] = ()


def _is_old(model: Model) -> bool:
    return model.ensemble.format_version == 1


def check_inputs(model: Model, given: Iterable[str], hindsight: bool) -> None:
    """Refuse the inputs that a model of format 1 would ignore."""
    new = [name for name in given if name in _NEW_IN_FORMAT_2] + ["hindsight"] * bool(hindsight)
    if new and _is_old(model):
        flags = " and ".join(OPTIONS[name].flag for name in new)
        with about(new[0]):
            raise InputError(_too_old(model, flags))


def _too_old(model: Model, inputs: str) -> str:
    return (
        f"{model.label} is a model of format 1, from Spawnwise 0.1, which cannot use {inputs}. "
        "Leave that out, or use a newer model: give --species without --model, or promote a newer "
        "version if this one is the champion."
    )


def check_match(given: Species | SpeciesTable, model: Model, sample: str | None) -> None:
    """Refuse a model that was trained on other assumptions."""
    with about("model"):
        if isinstance(given, SpeciesTable):
            raise InputError("One model cannot score a table of species. Leave out --model.")
        if _is_old(model) and (new := [k for k in ADDED_IN_FORMAT_2 if getattr(given, k)]):
            raise InputError(_too_old(model, f"the species' {' and '.join(new)}"))
        ours = assumptions(given.replace(sample=sample) if sample else given)
        theirs = assumptions(model.species)
        for key in ours | theirs:
            if (value := ours.get(key, "unstated")) != (own := theirs.get(key, "unstated")):
                raise InputError(
                    f"{model.label} was trained with {key} = {own}, not {value}. Leave out "
                    "--model, so that a model for these assumptions is found or trained."
                )


def suit(stock: Stock, model: Model) -> Suited:
    """The stock's data, as far as this model can use it."""
    data, doubts = usable(stock.data)
    notes = stock.notes
    if model.design == "han2021" and sees_change(stock.data):
        data, doubts = StockData(data.lengths), ()
        notes += ("A han2021 model learns from lengths alone, so the series are left out.",)
    elif _is_old(model):
        data, doubts = stock.data, unmatched(stock.data)
    suited = Suited(
        stock.label, stock.species, model, data, counted_in(data.lengths), notes, doubts
    )
    group = stock.group
    if len(group.fleets) < 2 and group.sexes == [UNSEXED] and not stock.fleet_catch:
        return suited
    return _by_parts(suited, stock, Parts.of(group, stock.species, data.lengths))


def _by_parts(suited: Suited, stock: Stock, parts: Parts) -> Suited:
    whole, sexes = parts.whole, stock.group.sexes
    counts, fish = parts.by_fleet()
    if MALE in sexes and FEMALE not in sexes:
        suited = replace(suited, doubts=(*suited.doubts, _ONLY_MALES))
    if not stock.fleet_catch and len(parts.fleets) > 1:
        suited = replace(suited, warned={POOLED_FLEETS: whole.years[fleets.differ(counts, fish)]})
    if _is_old(suited.model):
        return suited
    general = suited.model.ensemble.is_general
    # A model trained for one species has learned that species' sexes, and no others.
    females = parts.can_part_sexes and (general or stock.species.sexes != "both")
    if general and (females or {FEMALE, MALE} <= set(sexes)):
        suited = _with_sexes(suited, "females" if females else "both")
    if not stock.fleet_catch and not (females and sexes != [FEMALE]):
        if suited.species != stock.species:
            said = f'As the lengths show, they are scored with sexes = "{suited.species.sexes}".'
            suited = replace(suited, notes=(*suited.notes, said))
        return suited
    # The combined counts state their fish, so the model can no longer see that they were raised.
    raised = np.any([sample_size(own, whole.measured)[1] for own in counts], axis=0)
    combined = combine(parts, stock.species, stock.fleet_catch, females)
    return replace(
        suited,
        data=replace(suited.data, lengths=combined.lengths),
        fish=combined.fish,
        notes=(*suited.notes, *combined.notes),
        warned={**suited.warned, "raised_counts": whole.years[raised]},
        parted=combined.parted,
    )


def _with_sexes(suited: Suited, sexes: str) -> Suited:
    species = suited.species.replace(sexes=sexes)
    ensemble = suited.model.ensemble.for_species(species)
    model = replace(suited.model, ensemble=ensemble, species=species)
    return replace(suited, species=species, model=model)
