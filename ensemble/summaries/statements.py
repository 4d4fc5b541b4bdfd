"""All that a species file can state, free of units."""

import numpy as np

from models.aliases import Floats
from models.knowledge import UNCERTAIN, log_covariance, log_sd, male_ratios
from models.species import Gear, Species

_PAIRS = np.triu_indices(len(UNCERTAIN), 1)
_GEAR = ("flat", "domed", "sl50_known", "sl50_low", "sl50_high")
STATED_NAMES = tuple(
    f"stated_{name}"
    for name in (
        *("log_k", "log_m", "log_m_over_k", "l50", "l95", "length_at_birth", "cv", "lw_b"),
        *("fecundity_known", "fecundity", "c_cos", "c_sin", "survey"),
        *(f"{gear}_{name}" for gear in ("gear", "survey") for name in _GEAR),
        *("both_sexes", "females", "males_known", "male_linf", "male_k", "male_m"),
        *(f"sd_{name}" for name in UNCERTAIN),
        *(f"cov_{UNCERTAIN[i]}_{UNCERTAIN[j]}" for i, j in zip(*_PAIRS, strict=True)),
    )
)


def summarise_statements(species: Species) -> Floats:
    """One row of `STATED_NAMES`."""
    males, survey = male_ratios(species), species.sample == "survey"

    def gear(stated: Gear) -> list[float]:
        sl50 = np.divide(stated.sl50 or (0.0, 0.0), species.linf)
        return [stated.shape == "flat-topped", stated.shape == "domed", bool(stated.sl50), *sl50]

    exponent, phase = species.fecundity_exponent, 2 * np.pi * species.ts
    covariances = log_covariance(species)[_PAIRS]
    return np.array(
        [
            *np.log([species.k, species.m, species.m / species.k]),
            species.l50 / species.linf,
            np.log(species.l95 / species.l50),
            np.tanh(-species.k * species.t0),
            species.cv_linf,
            species.lw_b,
            exponent is not None,
            np.log(exponent or species.lw_b),
            species.c * np.cos(phase),
            species.c * np.sin(phase),
            survey,
            *gear(species.gear),
            *gear(species.survey_gear if survey else Gear()),
            species.sexes == "both",
            species.sexes == "females",
            males is not None,
            *np.log(males or (1.0, 1.0, 1.0)),
            *np.sqrt(list(log_sd(species).values())),
            *np.sign(covariances) * np.sqrt(np.abs(covariances)),
        ],
        float,
    )
