"""`build_species`: from results and known values to a species, with its uncertainty and sources."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from models.aliases import Floats
from models.errors import InputError
from models.growth.curve import pauly_t0
from models.mortality import natural
from models.species_checks import RANGES
from models.species_parts import DERIVED, DRAWN, MOST_CV_OF_A_RATE, Uncertainty
from spawnwise.biology.estimate import (
    Estimate,
    as_estimate,
    cv_to_sd,
    rounded,
    sd_to_cv,
    with_draws,
)
from spawnwise.biology.mortality import estimate_mortality
from spawnwise.console import note, warn
from spawnwise.species import Species, species_for

DRAWS = 400
# A fitted L50 knows only its sampling error. Staging by eye, and the season, add about this CV.
STAGING_CV = 0.04
HIGHEST_L50_OVER_LINF = 0.9
# Values that were fitted together, and so are taken or replaced together.
_BLOCKS = (("linf", "k", "t0", "c", "ts"), ("lw_a", "lw_b"), ("l50", "l95"), ("m",))
_KINDS = ("pool", "growth", "mortality", "maturity", "length-weight")


def build_species(
    name: str,
    *results: Estimate | str | os.PathLike[str],
    temperature: float | None = None,
    seed: int = 0,
    **given: Any,
) -> Species:
    """A species from results, or their files, and from `given` keys of a species file.

    Given values replace fitted ones, and fits to your own fish replace pooled ones. With no M
    or M/K anywhere, M is estimated from growth, `max_age` and `temperature`. Fitted or pooled
    growth is kept as joint draws of the whole life history; otherwise the uncertainty is in CVs.
    """
    given = {key: value for key, value in given.items() if value is not None}
    stated = {*given, "m"} if "mk" in given else set(given)
    origins = _origins([as_estimate(result) for result in results], stated)
    values = {key: rounded(_value(origin, key)) for key, origin in origins.items()} | given
    if not values.keys() & {"m", "mk"} and {"linf", "k"} <= values.keys():
        inputs: dict[str, Any] = {key: values.get(key) for key in ("linf", "k", "max_age")}
        origins["m"] = estimate_mortality(**inputs, temperature=temperature)
        values["m"] = rounded(origins["m"]["m"])
    elif temperature is not None:
        warn("The temperature was not used, since M is already known.")
    sources = {key: origin.source for key, origin in origins.items()}
    sources |= {key: "Given by the user" for key in given if key in RANGES}
    growth = origins.get("linf")
    if growth and "t0" not in given and not _saw_ages(growth):
        values["t0"] = rounded(pauly_t0(values["linf"], values["k"]))
        sources["t0"] = "Pauly's relation to Linf and K"
    if growth and growth.details.get("lengths_digest"):
        sources["growth_lengths"] = growth.details["lengths_digest"]
    _check_l50(values, growth)
    species = Species.from_dict(values | {"name": name})
    uncertainty = _uncertainty(species, origins, np.random.default_rng(seed))
    sources |= species.sources
    return species_for(species.replace(uncertainty=uncertainty, sources=sources))


def _origins(results: Sequence[Estimate], given: set[str]) -> dict[str, Estimate]:
    """The result from which each value is taken."""
    for result in results:
        _check(result, results)
    origins: dict[str, Estimate] = {}
    ranked = sorted(results, key=lambda result: result.kind != "pool")
    for block in _BLOCKS:
        offers = [result for result in ranked if block[0] in result.values]
        if not offers:
            continue
        leading = [key for key in block[:2] if key != "l95"]
        if all(key in given for key in leading):
            note(f"The given {' and '.join(leading)} replace the {offers[-1].kind} result's.")
            continue
        if typed := [key for key in leading if key in given]:
            raise InputError(
                f"{' and '.join(leading)} were fitted together, so {typed[0]} cannot be replaced "
                "alone. Give both, or fit again with it held (--linf-range, --k-range)."
            )
        if len(offers) > 1:
            note(f"The {offers[-1].kind} result replaces the pooled {' and '.join(leading)}.")
        season = () if offers[-1].details.get("season_shown") else ("c", "ts")
        if season and offers[-1].values.get("c"):
            note("The growth result could not show a season, so the species is given none.")
        taken = (key for key in block if key in offers[-1].values and key not in (*season, *given))
        origins |= dict.fromkeys(taken, offers[-1])
    return origins


def _check(result: Estimate, results: Sequence[Estimate]) -> None:
    if result.kind not in _KINDS:
        raise InputError(f"A {result.kind} result holds no life history. Leave it out.")
    if sum(other.kind == result.kind for other in results) > 1:
        raise InputError(f"There is more than one {result.kind} result. Give only the one to use.")
    if result.kind != "mortality" and not result.draws:
        raise InputError(
            f"The {result.kind} result has no draws, so its uncertainty is unknown. Fit it again "
            "without --replicates 0."
        )
    if not result.details.get("informative", True):
        raise InputError(
            "The growth result is from samples through which no modes move, so it says little of "
            "growth. Age some fish, or pool published estimates with `spawnwise pool`."
        )
    for warning in result.warnings:
        warn(f"From the {result.kind} result: {warning}")


def _value(origin: Estimate, key: str) -> float:
    # A species' season runs on the clock of age.
    return origin.values.get("ts_age", origin[key]) if key == "ts" else origin[key]


def _saw_ages(growth: Estimate) -> bool:
    return "t0" in growth.values and (growth.kind == "pool" or "aged_fish" in growth.details)


def _check_l50(values: Mapping[str, Any], growth: Estimate | None) -> None:
    if growth and values.get("l50", 0) > HIGHEST_L50_OVER_LINF * values["linf"]:
        raise InputError(
            f"l50 ({values['l50']:g} cm) is near or above the fitted linf ({values['linf']:g} cm). "
            "Check l50's unit. If it is right, Linf is too low, as when few fish live to grow "
            "large: fit growth again with a --linf-range from what is known of the species."
        )


def _uncertainty(
    species: Species, origins: Mapping[str, Estimate], rng: np.random.Generator
) -> Uncertainty:
    usual = species.uncertainty
    m_sd, l50_sd = cv_to_sd(usual.m_over_k), cv_to_sd(usual.l50)
    if mortality := origins.get("m"):
        m_sd = mortality.values.get("log_sd") or np.log(mortality.draws["m"]).std()
    if maturity := origins.get("l50"):
        l50_sd = np.hypot(np.log(maturity.draws["l50"]).std(), STAGING_CV)
    if "linf" not in origins:
        # M owes nothing to K unless it was estimated from it.
        ratio_sd = np.hypot(m_sd, usual.k * (1 - _k_share(mortality))) if mortality else m_sd
        k_cv = usual.k if species.k_known else DERIVED
        return Uncertainty(
            usual.linf, sd_to_cv(ratio_sd, MOST_CV_OF_A_RATE), k_cv, sd_to_cv(l50_sd)
        )
    draws: dict[str, Floats] = {}
    for block in _BLOCKS[:2]:
        if origin := origins.get(block[0]):
            rows = rng.integers(len(origin.draws[block[0]]), size=2 * DRAWS)
            draws |= {k: origin.draws[k][rows] for k in block if k in origins and k in origin.draws}
    draws["m"] = species.m * _m_shift(species, mortality, draws) * rng.lognormal(0, m_sd, 2 * DRAWS)
    draws["l50"] = species.l50 * rng.lognormal(0, l50_sd, 2 * DRAWS)
    draws = _possible(draws)
    return with_draws(draws, draws)


def _m_shift(species: Species, mortality: Estimate | None, draws: Mapping[str, Floats]) -> Any:
    """How M moves with each growth draw, through M/K or the estimators that use growth."""
    if species.mk:
        return draws["k"] / species.k
    if mortality is None or "k" not in mortality.details.get("inputs", ()):
        return 1.0
    inputs = mortality.details["inputs"]

    def m_at(growth: Mapping[str, Any]) -> Any:
        moved = {name: growth[name] for name in growth if name in inputs}
        return natural.combine(natural.estimates(inputs | moved))[0]

    return m_at(draws) / m_at({"linf": species.linf, "k": species.k})


def _k_share(mortality: Estimate) -> float:
    weights = mortality.details.get("weights", {})
    return sum(weight for name, weight in weights.items() if "k" in natural.ESTIMATORS[name].needs)


def _possible(draws: Mapping[str, Floats]) -> dict[str, Floats]:
    """The first draws that make a fish which can exist, and mature."""
    keep = draws["l50"] < HIGHEST_L50_OVER_LINF * draws["linf"]
    for key, values in draws.items():
        keep &= (values > RANGES[key][0]) & (values < RANGES[key][1])
    if keep.mean() < 0.25:
        raise InputError(
            "Most of the drawn life histories are impossible, as when L50 exceeds Linf. Check "
            "that the results are of one species, and in one unit."
        )
    return {key: draws[key][keep][:DRAWS] for key in DRAWN if key in draws}
