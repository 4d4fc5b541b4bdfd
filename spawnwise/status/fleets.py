"""Fleets that catch different lengths, and how much each one's sample should count."""

import difflib
from collections.abc import Iterator, Sequence

import numpy as np

from models.aliases import Bools, Floats, Ints
from models.errors import InputError, about
from spawnwise.readers.cells.names import key
from spawnwise.readers.others.fleet_catch import FleetCatch
from spawnwise.readers.wording import listed, shown

# Fleets differ if their cumulative shares at length lie this far apart, beyond what chance gives
# once in a hundred times (Kolmogorov and Smirnov's bound).
_APART, _CHANCE = 0.1, 1.63
_MOST_OF_CATCH = 0.8


def check_fleets(fleets: Sequence[str], catch: FleetCatch) -> None:
    """Refuse lengths of a fleet whose catch is not stated."""
    stated = {key(name): name for name in catch.fleets}
    with about("fleet_catch"):
        if not fleets:
            raise InputError(
                "--fleet-catch is given, but the lengths name no fleet. Add a column named fleet "
                "to them, or name theirs with --fleet-column."
            )
        for fleet in fleets:
            if key(fleet) not in stated:
                near = difflib.get_close_matches(key(fleet), stated.keys() - map(key, fleets), n=1)
                hint = f"Spell it {shown(stated[near[0]])} in both" if near else "Add a row for it"
                raise InputError(
                    f"The fleet {shown(fleet)} has lengths, but the fleet catch has only "
                    f"{listed(catch.fleets)}. {hint}; a survey has a catch of 0."
                )


def catch_shares(catch: FleetCatch, fleets: Sequence[str], years: Ints) -> Floats:
    """Each of these fleets' share of the whole catch, by fleet and year."""
    return np.transpose([catch.shares(year, fleets) for year in years.tolist()])


def on_shares(catch: FleetCatch, years: Ints, sampled: Floats) -> Iterator[str]:
    """Notes on the shares. `sampled` is the part of each year's catch whose fleets have lengths."""
    borrowed = [year for year in years.tolist() if catch.nearest_year(year) not in (None, year)]
    if borrowed:
        yield f"The fleet catch lacks {listed(borrowed)}, so the nearest year's shares are used."
    if (few := sampled < _MOST_OF_CATCH).any():
        yield (
            f"In {listed(years[few])}, the fleets that have lengths took only "
            f"{sampled[few].mean():.0%} of the catch. The rest is taken to be like theirs."
        )


def differ(counts: Floats, fish: Floats) -> Bools:
    """For each year, whether any fleet's lengths so far differ from the other fleets'.

    `counts` is by fleet, year and bin, and `fish` by fleet and year.
    """
    own, own_fish = counts.cumsum(axis=1).cumsum(axis=2), fish.cumsum(axis=1)
    rest, rest_fish = own.sum(axis=0) - own, own_fish.sum(axis=0) - own_fish
    with np.errstate(all="ignore"):
        distance = np.abs(own / own[..., -1:] - rest / rest[..., -1:]).max(axis=2)
        chance = _CHANCE * np.sqrt(1 / own_fish + 1 / rest_fish)
    return (distance > _APART + chance).any(axis=0)
