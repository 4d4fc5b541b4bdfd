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

from ensemble.distribution import UNCALIBRATED, Calibration
from ensemble.model import AVERAGE, Ensemble, blended, stacker_inputs
from ensemble.network import Network, Scaler
from ensemble.novelty import Novelty
from models.aliases import Floats, Progress, no_progress
from simulators.stocks import BLOCK
from training.checkpoints import Checkpoints
from training.dataset import Labelled, label_block, summarise_blocks
from training.evaluation import measure_skill, try_on
from training.network import fit_foresight, fit_layers, network_of
from training.plan import LABELLED, Plan, blocks
from training.stackers import LEARNERS, booster_of, has_xgboost, tune
from training.workers import Cores, Workers, call

# Shares of the labelled stocks. No stock serves in two parts.
SPLITS = {"fit": 0.35, "validation": 0.1, "calibration": 0.4, "test": 0.15}
_BLOCKS_IN_TASK, _MOST_SCALED = 10, 60_000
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
    plan: Plan,
    workers: Workers | None = None,
    progress: Progress = no_progress,
    kept: Checkpoints | None = None,
) -> Training:
    """Simulate, fit the members and the stackers, calibrate, and test.

    Each finished task is `kept`, if asked, and a training that was stopped goes on from there.
    """
    workers, kept, shape = workers or Cores(), kept or Checkpoints(), plan.shape
    has_xgboost()  # Says so at once, and in this process, if it has not.
    with _learning():
        every, size = blocks(plan.summarised), max(_BLOCKS_IN_TASK, plan.summarised // 20_000)
        stage = f"Simulating {plan.summarised:,} stocks"
        tasks: dict[str, Callable[[], Any]] = {
            f"summaries-{i}": partial(summarise_blocks, plan, every[i : i + size])
            for i in every[::size]
        }
        drawn = _run(tasks, workers, kept, progress, stage, 0.0, 0.35)
        inputs, spr = map(np.concatenate, zip(*drawn, strict=True))
        scaler = Scaler.learn(inputs[:: 1 + len(inputs) // _MOST_SCALED])

        # A network is one long task, and the members' many short ones fill the other cores.
        tasks = {"members-0": partial(label_block, plan, 0)}
        for i in range(shape.count):
            tasks[f"network-{i}"] = partial(
                _quietly, fit_layers, inputs, spr, scaler, shape, (plan.seed, i)
            )
        tasks |= {f"members-{i}": partial(label_block, plan, i) for i in blocks(plan.stocks)}
        stage = f"Learning from them, and fitting the members to {plan.stocks:,} more"
        first, *others = _run(tasks, workers, kept, progress, stage, 0.35, 0.85)
        network = network_of(others[: shape.count], scaler, shape)
        stocks = Labelled.join([first, *others[shape.count :]]).take(np.arange(plan.stocks))
        return stack(plan, network, stocks, workers, progress)


def stack(
    plan: Plan,
    network: Network,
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
    inputs = stacker_inputs(fit.features, shape, plan.recipe, plan.species.linf)
    scaler = Scaler.learn(inputs, outer=0.005)
    given = (scaler(inputs), fit.spr - shape.median(), fit.features.stock, plan.seed)
    tasks = {name: partial(_quietly, tune, name, *given) for name in LEARNERS}
    fitted = _run(tasks, workers, Checkpoints(), progress, "Tuning the stackers", 0.85, 0.97)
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
        novelty=Novelty.learn(
            stocks.features.summaries[np.argsort(np.arange(len(split)) % BLOCK, kind="stable")]
        ),
        booster=booster_of(tuned["boosting"]),
        origin={key: getattr(plan, key) for key in ("seed", "years", "stocks", "summarised")},
        foresight=fit_foresight(network, stocks.features.summaries),
    )

    progress("Calibrating and testing", 0.97)
    ensemble = replace(ensemble, blend=_best_blend(ensemble, validation), tempering=plan.tempering)
    raw = ensemble.score(calibration.features).distribution
    exact = Calibration.learn(raw.log_odds_below(calibration.spr))
    ensemble = replace(ensemble, calibration=exact)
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
    tasks: Mapping[str, Callable[[], Any]],
    workers: Workers,
    kept: Checkpoints,
    progress: Progress,
    stage: str,
    start: float,
    end: float,
) -> Iterable[Any]:
    progress(stage, start)
    missing = [name for name in tasks if not kept.has(name)]
    results, waiting = workers.map(call, [tasks[name] for name in missing]), set(missing)
    for done, name in enumerate(tasks, 1):
        result = kept.keep(name, next(results)) if name in waiting else kept.read(name)
        progress(stage, start + (end - start) * done / len(tasks))
        yield result
    next(results, None)  # Lets the workers finish.


@contextmanager
def _learning() -> Iterator[None]:
    # BLAS's own threads would fight ours, and its sums would then depend on the number of cores.
    # The number of passes is fixed on purpose. A filter that is undone is not safe across threads.
    warnings.filterwarnings("ignore", category=ConvergenceWarning, module=r"sklearn\.(neural|lin)")
    with threadpool_limits(1):
        yield


def _quietly(learn: Callable[..., Any], *given: Any) -> Any:
    with _learning():
        return learn(*given)
