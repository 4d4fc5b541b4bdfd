"""Training the general model, on stocks of every kind of fish."""

import hashlib
import shutil
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ensemble.summaries import NETWORK_NAMES
from models.aliases import Progress, no_progress
from models.species import Species
from simulators.species import LINF, draw_species
from training.checkpoints import Checkpoints
from training.dataset import label_block, summarise_blocks
from training.evaluation import measure_skill
from training.fitting import Training, train_ensemble
from training.network import Shape
from training.plan import Plan
from training.workers import Workers

STOCKS = 32_000
ANY_FISH = Species("Any fish", linf=LINF, k=0.2, m=0.3, l50=LINF / 2)
_SUMMARY_RATIO = 50
# A model on fewer labelled stocks than this is only a trial, and a small network will do.
_TRIAL = 2000
# With fewer test stocks than this, a kind of fish is given the skill over all kinds.
_FEWEST_OF_A_KIND = 50
_PROBED_BLOCKS = 40


@dataclass(frozen=True)
class GeneralPlan(Plan):
    """Each block has a species of its own."""

    species: Species = ANY_FISH
    stocks: int = STOCKS

    @property
    def summarised(self) -> int:
        """The number of further stocks, from which the networks learn."""
        return _SUMMARY_RATIO * self.stocks

    @property
    def shape(self) -> Shape:
        """Networks differ most where real stocks are unlike simulated ones, so several vote."""
        if self.stocks < _TRIAL:
            return Shape(NETWORK_NAMES, (16,))
        return Shape(NETWORK_NAMES, (192, 96), 4)

    def species_of(self, rng: np.random.Generator) -> Species:
        """Any species, with any statements."""
        return draw_species(rng)


def train_general(
    seed: int = 0,
    workers: Workers | None = None,
    folder: Path | None = None,
    progress: Progress = no_progress,
    stocks: int | None = None,
) -> Training:
    """Train it. Finished tasks wait in `folder` until the end, so that a stopped run can go on."""
    plan, probed = GeneralPlan(stocks=stocks or STOCKS, seed=seed), probe()
    # Tasks that another plan or another simulator left must not be taken for this one's.
    key = repr((plan.seed, plan.stocks, plan.shape, np.round(probed, 3).tolist()))
    own = folder / hashlib.sha256(key.encode()).hexdigest()[:16] if folder else None
    training = train_ensemble(plan, workers, progress, Checkpoints(own))
    skills = {"all": training.ensemble.skill}
    for kind, tested in training.tested.groupby("kind"):
        if len(tested) >= _FEWEST_OF_A_KIND:
            skills[str(kind)] = measure_skill(tested) | {"kind": kind}
    if own:
        shutil.rmtree(own, ignore_errors=True)
    return replace(training, ensemble=replace(training.ensemble, skills=skills, probe=probed))


def probe() -> list[float]:
    """Means over some fixed stocks, which move if the simulator, a summary or a member does."""
    plan = GeneralPlan()
    inputs, spr = summarise_blocks(plan, range(_PROBED_BLOCKS))
    features = label_block(plan, 0).features
    means = [
        [spr.mean()],
        inputs.astype(float).mean(axis=0),
        features.summaries.mean(axis=0),
        np.nanmedian(np.arcsinh(features.members), axis=0),
    ]
    return np.concatenate(means).round(5).tolist()
