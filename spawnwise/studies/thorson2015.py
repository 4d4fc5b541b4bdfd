"""The study of Thorson and Cope (2015)."""

import pandas as pd

from models.errors import InputError
from spawnwise.console import progress_bar
from training.studies.thorson2015 import NOTES, run_study


def study_thorson2015(replicates: int = 100, seed: int = 0) -> pd.DataFrame:
    """Bias, RMSE and coverage of the catch curve, SRA and CC-SRA, beside the paper's bias.

    `replicates` stocks are simulated for each of two life histories and three values of sigma_r.
    The table's `attrs["notes"]` say what could not be compared.
    """
    if replicates < 1:
        raise InputError(f"replicates is {replicates}. Give 1 or more.")
    with progress_bar() as progress:
        table = run_study(replicates, seed, progress)
    table.attrs["notes"] = NOTES
    return table
