"""The study of Zhu et al. (2021)."""

import pandas as pd

from models.errors import InputError
from models.species import FEWEST_DRAWS
from spawnwise.console import progress_bar
from training.studies.zhu2021 import NOTES, run_study


def study_zhu2021(draws: int = 2000, seed: int = 0) -> pd.DataFrame:
    """Reference points of five groups of small yellow croaker, beside the paper's.

    The column `part` separates the groups' table, the four variance scenarios and the effect of
    maximum age. The table's `attrs["notes"]` say what could not be compared.
    """
    if draws < FEWEST_DRAWS:
        raise InputError(f"draws is {draws}. Give {FEWEST_DRAWS} or more.")
    with progress_bar() as progress:
        table = run_study(draws, seed, progress)
    table.attrs["notes"] = NOTES
    return table
