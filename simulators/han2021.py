"""The stocks of Han et al. (2021): LIME's own population, with the life history known exactly."""

import numpy as np

from models.curves import ogive
from models.member import REACH
from models.records import Records
from models.species import Species
from simulators.operating import FISHERY, YEARS, Drivers, autocorrelated, run
from simulators.population import BIOLOGY
from simulators.stocks import BLOCK, Stocks

SCENARIOS = ("constant", "endogenous", "oneway")
FISH = 250
_F_SD, _RECRUITMENT_SD, _RECRUITMENT_RHO, _SERIES_SD = 0.2, 0.737, 0.426, 0.2
_MOST_F = 3.0


def gear(species: Species) -> tuple[float, float]:
    """SL50 and SL95: the species' own SL50 if given, else a centimetre under L50."""
    below_maturity = max(species.l50 - 1.0, species.l50 / 2)
    sl50 = float(np.mean(species.gear.sl50)) if species.gear.sl50 else below_maturity
    return sl50, 1.3 * sl50


def draw_han2021(
    species: Species,
    rng: np.random.Generator,
    years: int = YEARS,
    scenario: str | None = None,
    series: bool = False,
) -> Stocks:
    """A block sampled in its last `years`, from one scenario or from all three.

    With `series`, each stock also has a catch and an index.
    """
    scenarios = rng.choice(SCENARIOS, BLOCK) if scenario is None else np.full(BLOCK, scenario)
    drivers = _drivers(species, scenarios, rng)
    wanted = np.tile(np.arange(YEARS) >= YEARS - years, (BLOCK, 1))
    histories = run(drivers, wanted)
    counts = rng.multinomial(FISH * wanted, histories.lengths).astype(float)
    catch, index = (
        np.where(wanted & series, true * rng.lognormal(0, _SERIES_SD, true.shape), np.nan)
        for true in (histories.catch, histories.biomass)
    )
    truth = {"spr": histories.spr[:, -1], "f": histories.f[:, -1], "scenario": scenarios}
    records = Records(catch, index, catch * np.nan, np.full(BLOCK, ""), np.zeros(BLOCK, bool))
    open_from = np.full(BLOCK, counts.shape[2])
    return Stocks(species, drivers.edges, counts, open_from, records, histories.spr, truth)


def _drivers(species: Species, scenarios: np.ndarray, rng: np.random.Generator) -> Drivers:
    biology = np.zeros(BLOCK, BIOLOGY)
    for name in ("linf", "k", "t0", "m", "l50", "l95", "lw_b"):
        biology[name] = getattr(species, name)
    biology["cv"], biology["oldest"] = species.cv_linf, species.max_age
    biology["fecundity_exponent"] = species.fecundity_exponent or species.lw_b
    for name in ("steepness", "steps"):
        biology[name] = 1.0

    fishery = np.zeros(BLOCK, FISHERY)
    fishery["spr_rank"], fishery["least_spr"], fishery["most_spr"] = rng.random(BLOCK), 0.35, 0.95
    fishery["most_f"], fishery["by_age"], fishery["sampling_duration"] = _MOST_F, 1.0, 1.0
    fishery["final_spr"] = 0.2 * (scenarios == "oneway")
    fishery["break_even"], fishery["ceiling_f"] = 0.5, np.inf

    width = max(1.0, round(species.linf / 50))
    edges = width * np.arange(np.ceil(REACH * species.linf / width) + 1)
    selectivity = np.tile(ogive(edges[1:] - width / 2, *gear(species)), (BLOCK, 2, 1))
    varies = scenarios != "constant"
    noise = autocorrelated(rng, _F_SD * varies, np.zeros(BLOCK), YEARS)
    noise[:, 0] = 1.0
    # An endogenous F grows from last year's, noise and all.
    carried = scenarios == "endogenous"
    return Drivers(
        biology=biology,
        fishery=fishery,
        edges=edges,
        fished=selectivity,
        sampled=selectivity,
        renewal=np.zeros((BLOCK, YEARS)),
        effort=np.where(carried[:, None], np.cumprod(noise, axis=1), noise),
        ramp=np.tile(np.linspace(0, 1, YEARS), (BLOCK, 1)),
        recruitment=autocorrelated(
            rng, _RECRUITMENT_SD * varies, np.full(BLOCK, _RECRUITMENT_RHO), YEARS
        ),
        profit=np.tile(0.2 * carried[:, None], YEARS),
        quota=np.zeros((BLOCK, YEARS)),
    )
