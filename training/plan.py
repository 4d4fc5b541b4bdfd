"""What to train: the species, the design, and how many stocks."""

import math
from dataclasses import dataclass
from numbers import Integral

import numpy as np

from ensemble.features import Recipe, every_member
from ensemble.summaries import NAMES_OF_FORMAT_1, NETWORK_NAMES
from ensemble.tempering import ON_REAL_STOCKS, Tempering
from models.errors import InputError
from models.species import Species
from simulators.han2021 import draw_han2021
from simulators.operating import YEARS
from simulators.realistic import draw_realistic
from simulators.stocks import BLOCK, Stocks, block_generator
from training.network import PLENTY, Shape

DESIGNS = ("realistic", "han2021")
STOCKS = 5000
FEWEST_STOCKS, MOST_STOCKS = 100, 200_000
# The network learns from this many times the stocks that the members are fitted to.
_SUMMARY_RATIO, _FEWEST_SUMMARISED, _MOST_SUMMARISED = 25, 2000, 400_000
LABELLED, SUMMARISED, HELD_OUT, LOOKING_BACK = range(4)


def check_whole(name: str, value: object, low: int, high: int) -> int:
    """The value, if it is a whole number in the range."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} is {value!r}. Give a whole number from {low:,} to {high:,}.")
    return int(value)


@dataclass(frozen=True)
class Plan:
    """`years` is the longest series to learn, and `stocks` the number given to members."""

    species: Species
    design: str = "realistic"
    years: int = YEARS
    stocks: int = STOCKS
    seed: int = 0

    def __post_init__(self) -> None:
        if self.design not in DESIGNS:
            raise InputError(f"design is {self.design!r}. Choose one of: {', '.join(DESIGNS)}.")
        if self.design == "han2021" and self.species.sample != "catch":
            raise InputError("The han2021 design samples the catch. For a survey, use realistic.")
        limits = {
            "years": (YEARS, 1, YEARS),
            "stocks": (STOCKS, FEWEST_STOCKS, MOST_STOCKS),
            "seed": (0, 0, 2**32 - 1),
        }
        for name, (default, low, high) in limits.items():
            value = default if getattr(self, name) is None else getattr(self, name)
            object.__setattr__(self, name, check_whole(name, value, low, high))

    @property
    def summarised(self) -> int:
        """The number of further stocks, from which the network learns."""
        return int(np.clip(_SUMMARY_RATIO * self.stocks, _FEWEST_SUMMARISED, _MOST_SUMMARISED))

    @property
    def recipe(self) -> Recipe:
        """How the features are made."""
        recipe = Recipe(every_member(), self.years, min(self.years, 10))
        return recipe if self.design == "han2021" else recipe.suited_to(self.species)

    @property
    def shape(self) -> Shape:
        """The network's. In the paper's stocks, unlike real ones, each year's lengths tell more."""
        return Shape(NAMES_OF_FORMAT_1 if self.design == "han2021" else NETWORK_NAMES)

    @property
    def tempering(self) -> Tempering:
        """What real stocks have taught, for a model that is meant for them."""
        return Tempering() if self.design == "han2021" else ON_REAL_STOCKS

    def draw(self, stream: int, block: int, open_bins: bool = True) -> Stocks:
        """One block of stocks, which depends on the plan and these two numbers alone."""
        rng = block_generator(self.seed, stream, block)
        if self.design == "realistic":
            species, plenty = self.species_of(rng), PLENTY if stream == SUMMARISED else 1.0
            return draw_realistic(species, rng, self.years, open_bins=open_bins, plenty=plenty)
        stocks = draw_han2021(self.species, rng, self.years)
        # Some series are cut short, so that the first years of a survey can be scored too.
        missing = rng.integers(self.years, size=BLOCK) * (rng.random(BLOCK) < 0.15)
        stocks.counts[np.arange(YEARS) < YEARS - self.years + missing[:, None]] = 0.0
        return stocks

    def species_of(self, rng: np.random.Generator) -> Species:
        """The species of a block."""
        return self.species


def blocks(stocks: int) -> range:
    """The blocks that hold this many stocks."""
    return range(math.ceil(stocks / BLOCK))
