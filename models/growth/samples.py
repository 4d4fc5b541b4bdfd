"""Dated length samples, and what ELEFAN needs of them."""

from dataclasses import dataclass, replace

import numpy as np

from models.aliases import Floats, Ints
from models.errors import InputError

FEWEST_SAMPLES = 3
FEWEST_FISH = 10
FEWEST_BINS = 8
FEWEST_MONTHS = 3
# Under this many fish, most of a sample's peaks are chance.
SMALL_SAMPLE = 50
# Fish of one haul are alike, and raised counts are not fish: no sample is worth more than this.
MOST_EFFECTIVE_FISH = 500


@dataclass(frozen=True, eq=False)
class Samples:
    """Counts by sample and length bin. `edges` are in cm, and `times` ascend in decimal years."""

    edges: Floats
    times: Floats
    counts: Floats

    @property
    def width(self) -> float:
        """The bins' width."""
        return float(self.edges[-1] - self.edges[-2])

    @property
    def months(self) -> int:
        """How many months of the year were sampled."""
        return len(np.unique(_month(self.times) % 12))

    @property
    def season(self) -> float:
        """The shortest part of the year that holds every sample's date."""
        dates = np.sort(self.times % 1.0)
        return float(1.0 - np.diff(dates, append=dates[0] + 1.0).max())

    @property
    def effective_counts(self) -> Floats:
        """The counts, scaled down in samples of more than `MOST_EFFECTIVE_FISH`."""
        fish = self.counts.sum(axis=1, keepdims=True)
        return self.counts * np.minimum(MOST_EFFECTIVE_FISH / fish, 1.0)

    def quantile(self, share: float) -> float:
        """The length under which this share of all the fish lie."""
        below = np.append(0.0, self.counts.sum(axis=0).cumsum())
        return float(np.interp(share * below[-1], below, self.edges))

    def by_month(self) -> "Samples":
        """Each month's samples as one, at the mean date of its fish."""
        _, month = np.unique(_month(self.times), return_inverse=True)
        counts = np.zeros((month.max() + 1, self.counts.shape[1]))
        np.add.at(counts, month, self.counts)
        fish = self.counts.sum(axis=1)
        times = np.bincount(month, self.times * fish) / np.bincount(month, fish)
        return Samples(self.edges, times, counts)

    def resample(self, rng: np.random.Generator) -> "Samples":
        """Each sample's fish, drawn with replacement."""
        sizes = self.effective_counts.sum(axis=1).round().astype(int)
        shares = self.counts / self.counts.sum(axis=1, keepdims=True)
        return replace(self, counts=rng.multinomial(sizes, shares).astype(float))

    def usable(self, seasonal: bool) -> tuple["Samples", list[str]]:
        """The samples that ELEFAN can use, with notes on what was merged or left out."""
        samples, notes = self._with(1e-300), []
        if samples.times.size and np.median(samples.counts.sum(axis=1)) < SMALL_SAMPLE:
            dates, samples = len(samples.times), samples.by_month()
            if len(samples.times) < dates:
                notes.append(
                    f"Most dates have under {SMALL_SAMPLE} fish, so the {dates} dates were merged "
                    f"into {len(samples.times)} monthly samples."
                )
        kept = samples._with(FEWEST_FISH)
        if dropped := len(samples.times) - len(kept.times):
            notes.append(f"Samples of under {FEWEST_FISH} fish were left out: {dropped}.")
        kept._check(seasonal)
        return kept, notes

    def _with(self, fewest: float) -> "Samples":
        keep = self.counts.sum(axis=1) >= fewest
        return Samples(self.edges, self.times[keep], self.counts[keep])

    def _check(self, seasonal: bool) -> None:
        if (months := len(np.unique(_month(self.times)))) < FEWEST_SAMPLES:
            raise InputError(
                f"Too few samples: ELEFAN follows cohorts through at least {FEWEST_SAMPLES} "
                f"different months with {FEWEST_FISH} or more fish, and these lengths have "
                f"{months}. Add samples, or fit aged fish with --method ages."
            )
        if (bins := np.count_nonzero(self.counts.sum(axis=0))) < FEWEST_BINS:
            raise InputError(
                f"The fish fill only {bins} length bins, too few to show cohorts. ELEFAN needs at "
                f"least {FEWEST_BINS}: use narrower bins."
            )
        if seasonal and self.months < FEWEST_MONTHS:
            raise InputError(
                f"These samples cannot show a season: they cover {self.months} of the year's "
                f"months, and it takes at least {FEWEST_MONTHS}. Leave out --seasonal."
            )


def _month(times: Floats) -> Ints:
    """Months since 1970."""
    starts = (np.floor(times).astype(int) - 1970).astype("datetime64[Y]")
    days = (starts + 1).astype("datetime64[D]") - starts
    day = np.floor(times % 1.0 * days.astype(int) + 1e-6).astype("timedelta64[D]")
    return (starts + day).astype("datetime64[M]").astype(int)
