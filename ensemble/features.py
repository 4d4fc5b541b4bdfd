"""From a stock's data to the stackers' inputs. Training and prediction both come through here."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ensemble.cautions import cautions
from ensemble.sample_size import sample_size
from ensemble.summaries import summarise, summarise_as_format_1
from ensemble.windows import YEARS, Windows, windows_of
from models.aliases import Floats, Ints
from models.composition import Composition
from models.member import Fit, Settings, StockData
from models.members import members
from models.species import Species

# Members see whole bins merged to about this many up to Linf. Finer ones only cost time.
_BINS_TO_LINF = 25
FORMAT_VERSION = 2


@dataclass(frozen=True)
class Recipe:
    """How features are made, which a stored model must repeat exactly.

    `members` maps each member to the estimates taken from it. Summaries look back over `years`,
    and members over `member_years`, with `steps` time steps in a year.
    """

    members: Mapping[str, Sequence[str]]
    years: int = YEARS
    member_years: int = 10
    steps: int = 1
    format_version: int = FORMAT_VERSION

    def suited_to(self, species: Species) -> "Recipe":
        """A fish that grows half its length within a year needs shorter steps than that."""
        return replace(self, steps=min(math.ceil(species.k / 0.45), 4))

    @property
    def member_names(self) -> list[str]:
        """The columns of `Features.members`."""
        return [
            f"{name}_{feature}"
            for name, features in self.members.items()
            for feature in (*features, "converged", "at_bound")
        ]


@dataclass(frozen=True, eq=False)
class Features:
    """A row for each stock and year that is scored."""

    stock: Ints
    year: Ints
    summaries: Floats
    members: Floats
    cautions: list[list[str]]

    @classmethod
    def join(cls, parts: Sequence["Features"]) -> "Features":
        """All the parts' rows, with the stocks numbered on from part to part."""
        firsts = np.cumsum([0, *(part.stock[-1] + 1 for part in parts[:-1])])
        return cls(
            np.concatenate([part.stock + first for part, first in zip(parts, firsts, strict=True)]),
            np.concatenate([part.year for part in parts]),
            np.vstack([part.summaries for part in parts]),
            np.vstack([part.members for part in parts]),
            [names for part in parts for names in part.cautions],
        )

    def take(self, rows: Ints) -> "Features":
        """Some of the rows."""
        raised = [self.cautions[i] for i in rows]
        return Features(
            self.stock[rows], self.year[rows], self.summaries[rows], self.members[rows], raised
        )


def describe(
    stocks: Sequence[StockData],
    species: Species,
    recipe: Recipe,
    every_year: bool = False,
    hindsight: bool = False,
) -> Features:
    """The features of each stock's last sampled year, or of every one.

    A year is seen from the data up to it or, with `hindsight`, from the later data too.
    """
    scored = slice(0 if every_year else -1, None)
    return Features.join(
        [_describe(data, data.lengths.years[scored], species, recipe, hindsight) for data in stocks]
    )


def _describe(
    data: StockData, years: Ints, species: Species, recipe: Recipe, hindsight: bool
) -> Features:
    version = recipe.format_version
    summarising = summarise if version > 1 else summarise_as_format_1
    summaries = summarising(windows(data, years, recipe, hindsight), species, recipe.years)
    prepared, estimates, raised = prepare(data, species.linf, version), [], []
    for year in years.tolist():
        fits = fit_members(prepared, year, species, recipe, hindsight)
        estimates.append(member_features(fits, recipe))
        raised.append(cautions(data.lengths, prepared.lengths, year, fits, species, version))
    return Features(np.zeros_like(years), years, summaries, np.array(estimates), raised)


def windows(data: StockData, years: Ints, recipe: Recipe, hindsight: bool = False) -> Windows:
    """The data around each of the years."""
    lengths = data.lengths
    fish = sample_size(lengths.counts, lengths.measured, format_version=recipe.format_version)[0]
    return windows_of(data, fish, years, hindsight, recipe.years)


def every_member() -> dict[str, tuple[str, ...]]:
    """All enrolled members, for a `Recipe`."""
    return {name: member.features for name, member in members().items()}


def prepare(data: StockData, linf: float, format_version: int = FORMAT_VERSION) -> StockData:
    """The data as members see it: on coarse bins, with counts scaled to the fish measured."""
    lengths = data.lengths
    fish = sample_size(lengths.counts, lengths.measured, format_version=format_version)[0]
    counts = lengths.counts * (fish / lengths.totals)[:, None]
    merged = max(1, round(linf / _BINS_TO_LINF / lengths.width))
    edges = lengths.edges
    if merged > 1:
        # Merged bins line up with zero, or with an open last bin, wherever the table starts.
        bins = counts.shape[1]
        from_zero = int(np.ceil(edges[0] / lengths.width - 1e-6))
        before = (1 - bins) % merged if lengths.open_last else from_zero % merged
        counts = np.add.reduceat(counts, np.arange(-before, bins, merged).clip(0), axis=1)
        steps = np.arange(counts.shape[1] + 1) * merged - before - bins
        edges = np.maximum(edges[-1] + lengths.width * steps, 0.0)
    return replace(data, lengths=Composition(edges, lengths.years, counts, lengths.open_last))


def fit_members(
    prepared: StockData, year: int, species: Species, recipe: Recipe, hindsight: bool = False
) -> dict[str, Fit]:
    """Each member's fit, ending in `year`. Only one that follows the catch gains by hindsight."""
    settings, fits = Settings(steps=recipe.steps, thorough=False), {}
    for name in recipe.members:
        member = members()[name]
        span = recipe.years if member.needs_catch else recipe.member_years
        last = year + YEARS * (hindsight and member.needs_catch)
        seen = prepared.lengths.between(year - span + 1, last)
        given = replace(
            prepared, lengths=seen.between(seen.years[-(member.samples or 0) :][0], last)
        )
        fits[name] = member.fit(given, species, settings).up_to(year)
    return fits


def member_features(fits: Mapping[str, Fit], recipe: Recipe) -> list[float]:
    """The members' last estimates. One that did not converge is missing, which is no failure."""
    row: list[float] = []
    for name, features in recipe.members.items():
        fit = fits[name]
        converged = bool(fit.converged[-1])
        row += [fit.estimates[feature][-1] if converged else np.nan for feature in features]
        row += [float(converged), float(bool(fit.at_bound[-1]))]
    return row
