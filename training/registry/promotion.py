"""Whether a new version takes the alias `champion`."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import numpy as np

from ensemble.features import Recipe, describe
from ensemble.model import Ensemble
from models.aliases import Floats
from models.errors import InputError
from training.plan import HELD_OUT, Plan, blocks
from training.registry.entries import Entry
from training.registry.errors import StoreError
from training.registry.lookup import open_entry
from training.registry.store import Store

if TYPE_CHECKING:
    from training.fitting import Training

# "Clearly" worse: by this many standard errors of the paired difference.
STANDARD_ERRORS = 2.0
# On fewer, a much worse model can pass by luck.
FEWEST_STOCKS = 400

# Given the present champion, two rows of errors on the same stocks: the new model's, and its own.
Contest = Callable[[Ensemble], Floats]


@dataclass(frozen=True)
class Verdict:
    """`reason` is a sentence for the user."""

    promoted: bool
    reason: str


def on_test_stocks(training: "Training") -> Contest:
    """The contest of a model just trained. A small training's few test stocks are topped up."""
    errors = (training.tested["ensemble"] - training.tested["spr"]).to_numpy()

    def contest(champion: Ensemble) -> Floats:
        more = _fresh_errors(training.ensemble, champion, FEWEST_STOCKS - len(errors))
        return np.hstack([[errors, training.errors_of(champion)], more])

    return contest


def on_fresh_stocks(ensemble: Ensemble) -> Contest:
    """The contest of a model that comes without its test stocks."""
    return lambda champion: _fresh_errors(ensemble, champion, FEWEST_STOCKS)


def _fresh_errors(ensemble: Ensemble, champion: Ensemble, count: int) -> Floats:
    if count <= 0:
        return np.empty((2, 0))
    plan = Plan(ensemble.species, ensemble.design)
    drawn = [plan.draw(HELD_OUT, block) for block in blocks(count)]
    stocks = [block.data(i) for block in drawn for i in range(len(block))][:count]
    truth = np.concatenate([block.truth["spr"] for block in drawn])[:count]
    # Fitting the members is nearly all of the cost, and the two can mostly share it.
    first = describe(stocks, ensemble.species, ensemble.recipe)
    shared = _in_json(ensemble.recipe) == _in_json(champion.recipe)
    second = first if shared else describe(stocks, champion.species, champion.recipe)
    return np.array([ensemble.score(first).spr, champion.score(second).spr]) - truth


def _in_json(recipe: Recipe) -> str:
    """A recipe that was stored has lists where a new one has tuples."""
    return json.dumps(asdict(recipe))


def clearly_worse(errors: Floats, others: Floats) -> bool:
    """Whether absolute errors exceed the others' on the same stocks by more than chance."""
    excess = np.abs(errors) - np.abs(others)
    return bool(excess.mean() > STANDARD_ERRORS * excess.std(ddof=1) / np.sqrt(len(excess)))


def judge(store: Store, champion: Entry | None, key: str, contest: Contest) -> Verdict:
    """The verdict on a new version with the assumptions `key`."""
    if champion is None:
        return Verdict(True, "It is the champion.")
    label, takes_over = champion.label, f"It is the champion in place of {champion.label}"
    if champion.is_newer_format:
        return Verdict(False, f"{label} stays the champion: a newer Spawnwise wrote it.")
    if champion.key != key:
        return Verdict(True, f"{takes_over}, which has other assumptions and was not compared.")
    try:
        present = open_entry(store, champion)
    except StoreError:
        raise
    except InputError:
        return Verdict(True, f"{takes_over}, which is damaged.")
    errors, others = contest(present)
    figures = (
        f"on the same {len(errors):,} test stocks, the new version's mean error is "
        f"{np.abs(errors).mean():.3f} against {np.abs(others).mean():.3f}"
    )
    if clearly_worse(errors, others):
        return Verdict(False, f"{label} stays the champion: {figures}, which is clearly worse.")
    return Verdict(True, f"{takes_over}: {figures}.")
