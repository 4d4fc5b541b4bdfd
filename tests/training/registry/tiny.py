"""One real, tiny training, and ways to pass it off as others."""

from dataclasses import replace
from functools import cache

from spawnwise.example import SPECIES
from spawnwise.species import Species
from training.fitting import train_ensemble
from training.plan import Plan

HAKE = Species.load(SPECIES)
LENGTHS = SPECIES.with_name("lengths.csv")
PLAN = Plan(HAKE, stocks=100)


@cache
def tiny_training():
    return train_ensemble(PLAN)


def stand_in(plan, workers=None, progress=lambda stage, done: None):
    """Takes the place of `train_ensemble`, where a test is about what happens around it."""
    training = tiny_training()
    progress("Simulating", 0.5)
    asked = {key: getattr(plan, key) for key in ("seed", "years", "stocks")}
    origin = {**training.ensemble.origin, **asked}
    ensemble = replace(training.ensemble, species=plan.species, design=plan.design, origin=origin)
    return replace(training, ensemble=ensemble)


def spoiled(ensemble):
    """The ensemble, reporting an SPR near zero for every stock."""
    linear = ensemble.stackers["linear"]
    stackers = {**ensemble.stackers, "linear": replace(linear, intercept=linear.intercept - 2)}
    return replace(ensemble, stackers=stackers, blend=("linear",))


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}
