"""The superensemble study of Han et al. (2021)."""

import os

import pandas as pd

from spawnwise.console import progress_bar
from spawnwise.plots.han2021 import plot_relative_errors
from spawnwise.registry.sharing import log_study
from spawnwise.species import Species
from training.cluster import open_workers
from training.plan import check_whole
from training.studies import han2021

_SPECIES = {han2021.ANCHOVY: "setipinna-taty", han2021.POMFRET: "pampus-argenteus"}


def study_han2021(
    replicates: int = 100,
    seed: int = 0,
    *,
    plot: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
) -> pd.DataFrame:
    """The MARE of each method, species and scenario beside the paper's, logged to MLflow.

    `replicates` stocks are simulated for each species and scenario. The plot of relative errors is
    logged too, and saved as `plot` if that is given. `attrs["notes"]` say what differs.
    """
    check_whole("replicates", replicates, 2, 100_000)
    species = {name: Species.load(built_in) for name, built_in in _SPECIES.items()}
    with open_workers(scheduler, workers) as pool, progress_bar() as progress:
        stocks = han2021.run_study(species, replicates, seed, pool, progress)
    errors = han2021.relative_errors(stocks)
    table, figure = han2021.mare_table(errors), plot_relative_errors(errors)
    if plot:
        figure.savefig(plot)
    means = table.groupby(["species", "method"])["mare"].mean()
    log_study(
        "han2021",
        {"replicates": replicates, "seed": seed},
        {f"mare/{name}/{method}": value for (name, method), value in means.items()},
        {"mare": table, "stocks": stocks},
        {"relative_errors": figure},
    )
    table.attrs["notes"] = han2021.NOTES
    return table
