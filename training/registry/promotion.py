"""Whether a new version takes the alias `champion`."""

from dataclasses import dataclass

import numpy as np

from ensemble.model import Ensemble
from ensemble.storage import FORMAT_VERSION
from models.aliases import Floats
from models.errors import InputError
from training.registry.client import Store
from training.registry.entries import Entry
from training.registry.errors import StoreError
from training.registry.lookup import open_entry
from training.registry.names import assumptions_key

# "Clearly" worse: by this many standard errors of the paired difference.
STANDARD_ERRORS = 2.0
# On many fewer, a much worse model can pass by luck.
STOCKS = 500


@dataclass(frozen=True)
class Verdict:
    """`reason` is a sentence for the user."""

    promoted: bool
    reason: str


def contest(new: Ensemble, other: Ensemble) -> Floats:
    """A row of errors for each, on the same stocks, which neither learned from."""
    from training.plan import HELD_OUT, Plan, blocks  # It brings scikit-learn, which is slow.

    plan = Plan(new.species, new.design, new.origin["years"])
    drawn = [plan.draw(HELD_OUT, block) for block in blocks(STOCKS)]
    stocks = [block.data(i) for block in drawn for i in range(len(block))][:STOCKS]
    truth = np.concatenate([block.truth["spr"] for block in drawn])[:STOCKS]
    return np.array([one.predict(stocks).spr for one in (new, other)]) - truth


def clearly_worse(errors: Floats, others: Floats) -> bool:
    """Whether absolute errors exceed the others' on the same stocks by more than chance."""
    excess = np.abs(errors) - np.abs(others)
    return bool(excess.mean() > STANDARD_ERRORS * excess.std(ddof=1) / np.sqrt(len(excess)))


def judge(store: Store, champion: Entry | None, new: Ensemble) -> Verdict:
    """The verdict on a new version."""
    if champion is None:
        return Verdict(True, "It is the champion.")
    label, takes_over = champion.label, f"It is the champion in place of {champion.label}"
    if champion.format > FORMAT_VERSION:
        return Verdict(False, f"{label} stays the champion: a newer Spawnwise wrote it.")
    if champion.key != assumptions_key(new.species, new.design):
        return Verdict(True, f"{takes_over}, which has other assumptions and was not compared.")
    try:
        present = open_entry(store, champion)
    except StoreError:
        raise
    except InputError:
        return Verdict(True, f"{takes_over}, which is damaged.")
    errors, others = contest(new, present)
    figures = (
        f"on the same {len(errors):,} test stocks, the new version's mean error is "
        f"{np.abs(errors).mean():.3f} against {np.abs(others).mean():.3f}"
    )
    if clearly_worse(errors, others):
        return Verdict(False, f"{label} stays the champion: {figures}, which is clearly worse.")
    return Verdict(True, f"{takes_over}: {figures}.")
