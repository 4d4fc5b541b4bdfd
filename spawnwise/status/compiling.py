"""The first answer after installing, with its kernels compiled on two cores."""

import logging
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from ensemble.features import Recipe, describe, fit_members, prepare
from models.compiled import announce_compiling, awaits_compiling
from models.lime import laplace
from models.member import StockData
from models.species import Species

_ONE_AT_A_TIME = threading.Lock()


def compile_ahead(data: StockData, species: Species, recipe: Recipe) -> None:
    """Fit this stock in two other processes, which leave their kernels in the cache.

    LIME's take as long as all the others, and one process can compile only one at a time.
    """
    with _ONE_AT_A_TIME:
        if not awaits_compiling(laplace.fit):
            return
        from training.workers import Cores, end_processes

        if Cores().count < 2:
            return
        announce_compiling()
        others = dict(recipe.members)
        lime = replace(recipe, members={"lime": others.pop("lime", ())})
        last = int(data.lengths.years[-1])
        tasks = [
            partial(fit_members, prepare(data, species.linf), last, species, lime),
            partial(describe, [data], species, replace(recipe, members=others)),
        ]
        with suppress(Exception):  # Scoring meets the same failure, and reports it.
            list(Cores(2, patience=0).map(_quietly, tasks))
        end_processes()


def _quietly(task: Callable[[], object]) -> None:
    logging.getLogger("spawnwise.compiling").disabled = True
    task()
