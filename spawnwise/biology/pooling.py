"""`pool_studies`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from models.aliases import Floats
from models.biology.convergence import effective_size, r_hat
from models.biology.pooling import BLOCKS, pool
from models.errors import InputError
from spawnwise.biology.estimate import Estimate, central
from spawnwise.biology.inputs import name_of, read_rows, whole
from spawnwise.console import note, warn
from spawnwise.readers import Column

UNSTUDIED = "unstudied"
KEPT_DRAWS = 1000
HIGHEST_R_HAT, FEWEST_EFFECTIVE = 1.01, 400
REGION = Column("region", ("group", "area", "stock"), "text")
PARAMETERS = (
    Column("linf", ("loo", "l inf", "l∞"), "length"),
    Column("k"),
    Column("t0", ("to", "t zero")),
    Column("lw_a", ("a",)),
    Column("lw_b", ("b",)),
    Column("m", ("natural mortality",)),
)
# A study this many times above or below the rest is probably in another unit.
_STRAY = {"linf": 3.0, "k": 8.0, "lw_a": 30.0, "lw_b": 1.5, "m": 8.0}


@dataclass(frozen=True, eq=False)
class PooledStudies:
    """Each region's posterior. The region `unstudied` stands for any that has no study.

    `table` has a row for each region and parameter, with the median, the central 95%, R-hat and the
    effective sample size. `draws` has a row for each region and joint draw.
    """

    source: str
    table: pd.DataFrame
    draws: pd.DataFrame = field(repr=False)
    warnings: tuple[str, ...] = ()

    def region(self, name: str) -> Estimate:
        """One region's result, for `build_species`."""
        regions = {label.casefold(): label for label in self.table["region"]}
        label = regions.get(str(name).strip().casefold())
        if label is None:
            raise InputError(f"No region is named {name}. Choose: {', '.join(regions.values())}.")
        rows = self.table[self.table["region"] == label].set_index("parameter")
        draws = self.draws[self.draws["region"] == label]
        draws = draws.iloc[:: max(len(draws) // KEPT_DRAWS, 1)]
        return Estimate(
            "pool",
            f"Posterior for the region {label}, from the studies in {self.source}",
            rows["median"].to_dict(),
            {name: (row["low"], row["high"]) for name, row in rows.iterrows()},
            {name: draws[name].to_numpy() for name in rows.index},
            {"region": label, **rows[["studies", "r_hat", "ess"]].to_dict()},
            self.warnings,
        )


def pool_studies(source: Any, *, draws: int = 6000, seed: int = 0, **reading: Any) -> PooledStudies:
    """Pool published estimates with a Bayesian hierarchical model.

    The table has a row for each study, a column `region`, and any of `linf`, `k`, `t0`, `lw_a`,
    `lw_b` (for g and cm) and `m`. Cells may be blank. `unit` is that of Linf.
    """
    studies = read_rows(source, [], [REGION, *PARAMETERS], reading)
    values = studies.reindex(columns=[column.name for column in PARAMETERS]).astype(float)
    values = values.dropna(how="all")
    labels = (
        studies["region"][values.index] if "region" in studies else pd.Series("all", values.index)
    )
    if labels.isna().any():
        raise InputError(f"{name_of(source)}: a study has no region. Give each one a region.")
    labels = labels.astype(str).str.strip()
    region, _ = pd.factorize(labels.str.casefold())
    names = [*labels.groupby(region).first(), UNSTUDIED]
    if UNSTUDIED in map(str.casefold, names[:-1]):
        raise InputError(f"{name_of(source)}: the region {UNSTUDIED} has studies. Rename it.")
    doubts = _strays(values, name_of(source))
    columns = {name: values[name].to_numpy() for name in values}
    rng = np.random.default_rng(seed)
    posterior, notes = pool(columns, region, len(names), whole("draws", draws, 100), rng)
    table = _summary(posterior, names, values.groupby(region))
    if table["r_hat"].max() > HIGHEST_R_HAT or table["ess"].min() < FEWEST_EFFECTIVE:
        doubts.append("The chains have not settled: see r_hat and ess. Raise --draws.")
    if len(names) <= 3:
        doubts.append("With under three regions, the prior sets how much regions may differ.")
    note(f"Read {len(values)} studies of {len(names) - 1} regions from {name_of(source)}.")
    for line in notes:
        note(line)
    for line in doubts:
        warn(line)
    joint = pd.DataFrame(
        {name: chains.transpose(2, 0, 1).ravel() for name, chains in posterior.items()}
    )
    joint.insert(0, "region", np.repeat(names, len(joint) // len(names)))
    return PooledStudies(name_of(source), table, joint, tuple(doubts))


def _strays(values: pd.DataFrame, file: str) -> list[str]:
    doubts = []
    for name, factor in _STRAY.items():
        given = values[name].dropna()
        if (given <= 0).any():
            raise InputError(
                f"{file}: a study's {name} is {given.min():g}. Give a number above zero, or leave "
                "the cell blank."
            )
        if len(stray := given[np.abs(np.log(given / given.median())) > np.log(factor)]):
            doubts.append(
                f"A study's {name} is {stray.iloc[0]:g}, against a median of {given.median():g}. "
                "Check its unit: every study must use the same."
            )
    return doubts


def _summary(posterior: Mapping[str, Floats], names: list[str], regions: Any) -> pd.DataFrame:
    rows = []
    for i, label in enumerate(names):
        for name, chains in posterior.items():
            block = next((block for block in BLOCKS.values() if name in block), BLOCKS["growth"])
            studies = 0 if label == UNSTUDIED else len(regions.get_group(i).dropna(subset=block))
            draws = chains[..., i]
            checks = r_hat(draws), round(effective_size(draws))
            rows.append((label, name, studies, np.median(draws), *central(draws), *checks))
    columns = ["region", "parameter", "studies", "median", "low", "high", "r_hat", "ess"]
    return pd.DataFrame(rows, columns=columns)
