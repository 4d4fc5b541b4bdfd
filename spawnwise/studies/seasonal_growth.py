"""`study_seasonal_growth`."""

from collections.abc import Sequence

import pandas as pd

from models.errors import InputError
from spawnwise.biology.inputs import whole
from spawnwise.console import note, progress_bar
from training.studies.seasonal_growth import STAND_INS, STRENGTHS, run


def study_seasonal_growth(
    replicates: int = 40,
    *,
    stand_ins: Sequence[str] = (),
    strengths: Sequence[float] = (),
    seed: int = 0,
) -> pd.DataFrame:
    """Repeat Liu et al. (2021) on made-up species, by default all three at six values of C.

    Scenarios I and II fit aged fish without and with a season; III and IV do so by ELEFAN. Each
    `_bias` column is the median of fitted over true, less 1, and `_se` its standard error.
    `failed` counts the refused fits.
    """
    names = list(
        dict.fromkeys([stand_ins] if isinstance(stand_ins, str) else stand_ins or STAND_INS)
    )
    if unknown := [name for name in names if name not in STAND_INS]:
        raise InputError(f"No stand-in is named {unknown[0]}. Choose: {', '.join(STAND_INS)}.")
    whole("replicates", replicates, 1)
    note("The species are stand-ins with made-up values, not those of Liu et al. (2021).")
    with progress_bar() as progress:
        return run(names, sorted(set(strengths)) or STRENGTHS, replicates, seed, progress)
