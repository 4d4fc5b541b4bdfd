"""Per-recruit SPR at the F of the length-converted catch curve, or else of the mean length."""

import numpy as np

from models.aliases import Floats
from models.compiled import kernel
from models.member import Fit, Member, Settings, StockData
from models.mortality import catch_curve
from models.per_recruit.steps import length_class_spr
from models.species import Species

METHODS = ("catch curve", "catch curve from nearer the mode", "mean length")
_MOST_F_OVER_M = 50.0
_COLUMNS = ("z", "z_se", "z_mean_length", "sl50", "sl95")


def fit_per_recruit(data: StockData, species: Species, settings: Settings) -> Fit:
    """Fit each year alone. The label `method` says where its Z came from."""
    lengths = data.lengths
    rows = np.array(
        [
            _mortality(lengths.edges, counts, lengths.open_last, species.linf, species.k)
            for counts in lengths.counts
        ]
    )
    found = dict(zip(_COLUMNS, rows[:, 1:].T, strict=True))
    most = _MOST_F_OVER_M * species.m
    f, f_mean_length = (np.clip(found[z] - species.m, 0, most) for z in ("z", "z_mean_length"))
    life = (species.linf, species.k, species.t0, species.m, species.l50, species.l95)
    exponent = species.fecundity_exponent or species.lw_b

    def spr_at(rates: Floats) -> Floats:
        fisheries = zip(rates, found["sl50"], found["sl95"], strict=True)
        return np.array([length_class_spr(*fishery, *life, exponent) for fishery in fisheries])

    spr, se = spr_at(f), found["z_se"]
    spr_sd = np.where(se >= 0, spr - spr_at(f + np.nan_to_num(se)), np.nan)
    estimates = {"spr": spr, "spr_sd": spr_sd, "f": f, **found}
    estimates["spr_mean_length"] = spr_at(f_mean_length)
    at_bound = [("f",) if rate in (0.0, most) else () for rate in f.tolist()]
    labels = {"method": [METHODS[int(method)] for method in rows[:, 0]]}
    return Fit(lengths.years, estimates, np.isfinite(estimates["spr"]), at_bound, labels=labels)


@kernel
def _mortality(
    edges: Floats, counts: Floats, open_last: bool, linf: float, k: float
) -> tuple[float, float, float, float, float, float]:
    """The index of the method, then `_COLUMNS`."""
    mode, top = 0, 0
    for i in range(len(counts)):
        mode = i if counts[i] > counts[mode] else mode
        top = i if counts[i] > 0 else top
    # Fish that average Linf or more show no mortality at all.
    from_mean = catch_curve.mean_length_z(edges, counts, linf, k, min(mode + 1, top))
    from_mean = from_mean if from_mean > 0 else 0.0

    closed = len(counts) - open_last
    x, y = catch_curve.points(edges[: closed + 1], counts[:closed], linf, k)
    automatic, last = catch_curve.automatic_bins(edges, y, linf)
    for first in range(automatic, min(mode, automatic) - 1, -1):
        z, se, intercept, points = catch_curve.regression(x, y, first, last)
        if points >= catch_curve.FEWEST_POINTS and z > 0:
            sl50, sl95 = catch_curve.selectivity(x, y, first, z, intercept, linf, k)
            if not 0 < sl50 < sl95:
                sl50, sl95 = _rising_limb(edges, counts, mode)
            return 1.0 * (first < automatic), z, se, from_mean, sl50, sl95
    sl50, sl95 = _rising_limb(edges, counts, mode)
    return 2.0, from_mean, np.nan, from_mean, sl50, sl95


@kernel
def _rising_limb(edges: Floats, counts: Floats, mode: int) -> tuple[float, float]:
    """Where the counts first reach half the mode's, and the mode's upper edge."""
    i = 0
    while counts[i] < counts[mode] / 2:
        i += 1
    before = counts[i - 1] if i else 0.0
    past_middle = (counts[mode] / 2 - before) / (counts[i] - before) - 0.5
    return edges[i] + past_middle * (edges[i + 1] - edges[i]), edges[mode + 1]


MEMBER = Member(
    name="per_recruit",
    title="Per-recruit",
    fit=fit_per_recruit,
    features=("spr", "spr_sd", "spr_mean_length", "z", "sl50"),
    samples=1,
)
