"""From a scientific name to its row in FishLife, or to its nearest relatives'."""

import difflib
import re
from collections.abc import Iterable
from dataclasses import dataclass

from models.errors import InputError
from spawnwise.readers.wording import shown

# FishLife's word for a member of a taxon that it has not seen.
_UNSEEN = "predictive"
_UNNAMED = ("", "sp", "spp", "species")
# Names this alike are taken for a slip of the pen, and those a little less so are only mentioned.
_SLIP, _ALIKE = 0.86, 0.72


@dataclass(frozen=True)
class Match:
    """A row of FishLife. `rank` is species, genus or family, and `doubt` explains a fallback."""

    row: int
    rank: str
    taxon: str
    doubt: str = ""


class Taxa:
    """The species, genera and families among rows named Class_Order_Family_Genus_species."""

    def __init__(self, names: Iterable[str]) -> None:
        self.species: dict[str, int] = {}
        self.genera: dict[str, int] = {}
        self.families: dict[str, int] = {}
        self.family_of: dict[str, str] = {}
        for row, name in enumerate(names):
            ranks = name.split("_")
            if len(ranks) != 5 or ranks[2] == _UNSEEN:
                continue
            family, genus, epithet = ranks[2:]
            if genus == _UNSEEN:
                self.families[family] = row
            elif epithet == _UNSEEN:
                self.genera[genus], self.family_of[genus] = row, family
            else:
                self.species[f"{genus} {epithet}"] = row

    def find(self, name: str, family: str | None = None) -> Match:
        """The species, else its genus, else its `family`. A likely misspelling is refused."""
        words = re.findall(r"[^\W\d_]+", re.sub(r"\(.*?\)|\b(cf|aff)\.", " ", name[:200]).lower())
        if not words:
            raise InputError(f'The name is {shown(name)!r}. Give one such as "Lutjanus gibbus".')
        genus, epithet, third = words[0].capitalize(), *[*words[1:], "", ""][:2]
        binomial = f"{genus} {epithet}"
        for known in (f"{binomial} {third}", binomial, f"{binomial} {epithet}"):
            if known in self.species:
                return Match(self.species[known], "species", known)
        if epithet in _UNNAMED and genus in self.families:
            return Match(self.families[genus], "family", genus)
        if genus in self.genera:
            return self._in_genus(genus, epithet)
        family = family and family.strip().capitalize()
        hint = self._hint(genus, epithet, family)
        if not family:
            raise InputError(
                f"FishLife has no genus {shown(genus)}.{hint} Give the scientific name as it was "
                "in 2016, or add --family to borrow from the family. It holds only fishes."
            )
        if family not in self.families:
            hint = _did_you_mean(_near(family, self.families)) or " Its names are those of 2016."
            raise InputError(f"FishLife has no family {shown(family)}.{hint}")
        doubt = f"FishLife has no genus {shown(genus)}, so these values are for any of {family}."
        return Match(self.families[family], "family", family, doubt + hint)

    def _in_genus(self, genus: str, epithet: str) -> Match:
        if epithet in _UNNAMED:
            return Match(self.genera[genus], "genus", genus)
        absent = f"FishLife has no {shown(f'{genus} {epithet}')}"
        own = [name.split(" ", 1)[1] for name in self.species if name.startswith(f"{genus} ")]
        slips = _near(epithet, own, _SLIP) or [name for name in own if name.split()[0] == epithet]
        if slips:
            hint = _did_you_mean([f"{genus} {slip}" for slip in slips])
            raise InputError(f'{absent}.{hint} If yours is another, look up "{genus} sp."')
        alike = [f"{genus} {near}" for near in _near(epithet, own)[:1]]
        hint = _did_you_mean([*alike, *self._moved(epithet, self.family_of[genus])])
        doubt = f"{absent}, so these values are for any {genus}.{hint}"
        return Match(self.genera[genus], "genus", genus, doubt)

    def _moved(self, epithet: str, family: str | None = None) -> list[str]:
        """The species of this epithet in other genera, where an older name would be."""
        found = (name for name in self.species if _stem(name.split()[1]) == _stem(epithet))
        return [name for name in found if family in (None, self.family_of.get(name.split()[0]))]

    def _hint(self, genus: str, epithet: str, family: str | None) -> str:
        near = _near(f"{genus} {epithet}", self.species, _SLIP)[:1]
        if not near and len(moved := self._moved(epithet, family or None)) <= 3:
            near = moved
        return _did_you_mean(near or _near(genus, [*self.genera, *self.families], 0.8)[:1])


def _stem(epithet: str) -> str:
    """Without its ending, which follows the gender of the genus."""
    return re.sub("(us|um|a|is|e)$", "", epithet)


def _near(word: str, names: Iterable[str], cutoff: float = _ALIKE) -> list[str]:
    return difflib.get_close_matches(word, list(names), 2, cutoff)


def _did_you_mean(names: list[str]) -> str:
    return f" Did you mean {' or '.join(names[:3])}?" if names else ""
