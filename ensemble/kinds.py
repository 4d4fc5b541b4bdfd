"""The kinds of fish for which the general model's skill is measured apart."""

from bisect import bisect

from models.knowledge import log_sd
from models.species import Species

_K, _M_OVER_K = (0.12, 0.35), (0.8, 1.6)
# Beyond these log sds, a life history is more likely borrowed than measured.
_SURE_LINF, _SURE_M_OVER_K = 0.1, 0.4


def kind_of(species: Species) -> str:
    """A phrase that follows "fish with"."""

    def band(value: float, cuts: tuple[float, float]) -> str:
        return ("under {0}", "from {0} to {1}", "over {1}")[bisect(cuts, value)].format(*cuts)

    sd = log_sd(species)
    known = "well" if sd["linf"] <= _SURE_LINF and sd["m_over_k"] <= _SURE_M_OVER_K else "poorly"
    return (
        f"K {band(species.k, _K)}, M/K {band(species.m_over_k, _M_OVER_K)} and a {known} known "
        "life history"
    )
