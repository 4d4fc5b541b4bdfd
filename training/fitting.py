"""A training, from simulated stocks to a tested ensemble."""

import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from sklearn.exceptions import ConvergenceWarning
from threadpoolctl import threadpool_limits

from ensemble.distribution import LIMIT, UNCALIBRATED, Calibration
from ensemble.model import AVERAGE, Ensemble, blended, stacker_inputs
from ensemble.network import Network, Scaler
from ensemble.novelty import Novelty
from models.aliases import Floats, Progress, no_progress
from simulators.stocks import BLOCK
from training.dataset import Labelled, label_block, summarise_blocks
from training.evaluation import measure_skill, try_on
from training.network import fit_network
from training.plan import LABELLED, Plan, blocks
from training.stackers import LEARNERS, tune
from training.workers import Threads, Workers, call

# Shares of the labelled stocks. No stock serves in two parts.
SPLITS = {"fit": 0.35, "validation": 0.1, "calibration": 0.4, "test": 0.15}
_BLOCKS_IN_TASK = 10
# Standard errors by which a blend must win. It is the best of 31, so two would not do.
_CLEAR = 2.5


@dataclass(frozen=True, eq=False)
class Training:
    """A tested ensemble, with what it learned from.

    `dataset` has the labelled stocks, `tested` every estimate for the untouched ones, and `tuning`
    each learned stacker's settings and cross-validated error.
    """

    plan: Plan
    ensemble: Ensemble
    dataset: pd.DataFrame
    tested: pd.DataFrame
    tuning: Mapping[str, Mapping[str, Any]]

    def errors_of(self, other: Ensemble) -> Floats:
        """Another ensemble's errors on this training's test stocks, in the order of `tested`."""
        wanted = self.tested.index.tolist()
        drawn = {block: self.plan.draw(LABELLED, block) for block in {i // BLOCK for i in wanted}}
        stocks = [drawn[i // BLOCK].data(i % BLOCK) for i in wanted]
        return other.predict(stocks).spr - self.tested["spr"].to_numpy()


def train_ensemble(
    plan: Plan, workers: Workers | None = None, progress: Progress = no_progress
) -> Training:
    """Simulate, fit the members and the stackers, calibrate, and test."""
    workers = workers or Threads()
    with _learning():
        every = blocks(plan.summarised)
        spans = [every[i : i + _BLOCKS_IN_TASK] for i in every[::_BLOCKS_IN_TASK]]
        stage = f"Simulating {plan.summarised:,} stocks"
        tasks: list[Any] = [partial(summarise_blocks, plan, span) for span in spans]
        summaries, spr = map(
            np.concatenate, zip(*_run(tasks, workers, progress, stage, 0.0, 0.35), strict=True)
        )

        # The network is one long task, and the members' many short ones fill the other cores.
        tasks = [partial(_fit_network, summaries, spr, plan.seed)]
        tasks += [partial(label_block, plan, block) for block in blocks(plan.stocks)]
        stage = f"Learning from them, and fitting the members to {plan.stocks:,} more"
        network, *parts = _run(tasks, workers, progress, stage, 0.35, 0.85)
        stocks = Labelled.join(parts).take(np.arange(plan.stocks))
        return stack(plan, network, Novelty.learn(summaries), stocks, workers, progress)


def stack(
    plan: Plan,
    network: Network,
    novelty: Novelty,
    stocks: Labelled,
    workers: Workers,
    progress: Progress = no_progress,
) -> Training:
    """Fit, choose, calibrate and test the stackers, each on its own part of the stocks."""
    # A block's stocks share their bins, so each part takes some from every block.
    pattern = np.repeat(list(SPLITS), [round(20 * share) for share in SPLITS.values()])
    split = np.resize(pattern, len(stocks.truth))
    fit, validation, calibration, test = (stocks.take(np.flatnonzero(split == s)) for s in SPLITS)

    shape = network.predict(fit.features.summaries)
    inputs = stacker_inputs(fit.features, shape)
    scaler = Scaler.learn(inputs, outer=0.005)
    # The stackers learn the median's error, so that they do not undo the estimate's caution.
    given = (scaler(inputs), fit.spr - shape.quantile(0.5), fit.features.stock, plan.seed)
    tasks = [partial(_tune, name, *given) for name in LEARNERS]
    fitted = _run(tasks, workers, progress, "Tuning the stackers", 0.85, 0.97)
    tuned = dict(zip(LEARNERS, fitted, strict=True))
    ensemble = Ensemble(
        species=plan.species,
        design=plan.design,
        recipe=plan.recipe,
        network=network,
        scaler=scaler,
        stackers={name: one.stacker for name, one in tuned.items()},
        blend=tuple(tuned),
        calibration=UNCALIBRATED,
        novelty=novelty,
        booster=bytes(tuned["boosting"].estimator.get_booster().save_raw("ubj")),
        origin={key: getattr(plan, key) for key in ("seed", "years", "stocks", "summarised")},
    )

    progress("Calibrating and testing", 0.97)
    ensemble = replace(ensemble, blend=_best_blend(ensemble, validation))
    raw = ensemble.score(calibration.features).distribution
    exact = Calibration.learn(raw.log_odds_below(calibration.spr))
    risks = replace(raw, calibration=exact).below(LIMIT)
    ensemble = replace(ensemble, calibration=exact.cautious(risks))
    tested = try_on(ensemble, test)
    ensemble = replace(ensemble, skill=measure_skill(tested))
    dataset = stocks.table(plan.recipe).copy()
    dataset.insert(1, "split", split)
    return Training(plan, ensemble, dataset, tested, {n: one.report for n, one in tuned.items()})


def _best_blend(ensemble: Ensemble, validation: Labelled) -> tuple[str, ...]:
    """The stackers whose mean has the least absolute error, if clearly less than all four's.

    A win within the noise goes to the most erratic stacker, which then spoils the calibration.
    """
    prediction, learned = ensemble.score(validation.features), tuple(ensemble.stackers)

    def errors(blend: Sequence[str]) -> Floats:
        return np.abs(blended(prediction.estimates, blend, prediction.spr) - validation.spr)

    names = (AVERAGE, *learned)
    blends = (blend for n in range(len(names)) for blend in itertools.combinations(names, n + 1))
    best = min(blends, key=lambda blend: errors(blend).mean())
    gain = errors(learned) - errors(best)
    return best if gain.mean() > _CLEAR * gain.std() / np.sqrt(len(gain)) else learned


def _run(
    tasks: Sequence[Callable[[], Any]],
    workers: Workers,
    progress: Progress,
    stage: str,
    start: float,
    end: float,
) -> Iterable[Any]:
    progress(stage, start)
    for done, result in enumerate(workers.map(call, tasks), 1):
        progress(stage, start + (end - start) * done / len(tasks))
        yield result


@contextmanager
def _learning() -> Iterator[None]:
    # BLAS's own threads would fight ours, and its sums would then depend on the number of cores.
    # The number of passes is fixed on purpose. A filter that is undone is not safe across threads.
    warnings.filterwarnings("ignore", category=ConvergenceWarning, module=r"sklearn\.(neural|lin)")
    with threadpool_limits(1):
        yield


def _fit_network(summaries: np.ndarray, spr: Floats, seed: int) -> Network:
    with _learning():
        return fit_network(summaries, spr, seed)


def _tune(name: str, *given: Any) -> Any:
    with _learning():
        return tune(name, *given)
