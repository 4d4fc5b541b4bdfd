"""Names of models and aliases, and the key that stands for a set of assumptions."""

import hashlib
import json
import re
import unicodedata
from dataclasses import dataclass
from typing import Any, Self

from models.errors import InputError
from models.species import Species

CHAMPION = "champion"
LONGEST_NAME = 100
# Leaves room for the design, the kind of sample and a part of the key.
_LONGEST_SLUG = 60
# These describe a species or how its lengths are read, and change nothing that a model learns.
_LABELS = ("name", "sources", "derived", "length_type", "length_conversion")


def assumptions(species: Species) -> dict[str, Any]:
    """Every value of the species that a model depends on."""
    return {k: v for k, v in species.assumptions().items() if k not in _LABELS}


def assumptions_key(species: Species, design: str) -> str:
    """Equal for two trainings exactly when one's model can stand in for the other's.

    Stores hold this key, so a new field of `Species` must leave it unchanged at its default.
    """
    text = json.dumps([design, assumptions(species)], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def _is_letter(character: str) -> bool:
    # `\w` leaves out the vowel marks of Indic scripts and Thai.
    return unicodedata.category(character)[0] in "LMN"


def slug(text: str) -> str:
    """The text in lower case, with hyphens between its words, in whatever script it has."""
    kept = (c if _is_letter(c) else " " for c in unicodedata.normalize("NFKC", text).lower())
    return "-".join("".join(kept).split())


def default_names(species: Species, design: str) -> tuple[str, str]:
    """The name of a species' model, and the name for when other assumptions hold the first."""
    words = [slug(species.name)[:_LONGEST_SLUG].rstrip("-") or "species"]
    words += [word for word in (design, species.sample) if word not in ("realistic", "catch")]
    name = "-".join(words)
    return name, f"{name}-{assumptions_key(species, design)[:8]}"


def is_name(text: object) -> bool:
    """Stricter than MLflow, which takes names that its own `models:/` URIs cannot express."""
    return (
        isinstance(text, str)
        and 0 < len(text) <= LONGEST_NAME
        and _is_letter(text[0])
        and text == text.strip()
        and all(_is_letter(c) or c in "-_. " for c in text)
    )


def check_name(name: str) -> str:
    """The name, if a model can have it."""
    if not is_name(name):
        raise InputError(
            f"A model cannot be named {name!r}. Use up to {LONGEST_NAME} letters, digits, hyphens, "
            "underscores, dots and spaces, starting with a letter or a digit."
        )
    return name


def check_alias(alias: str) -> str:
    """The alias, if MLflow takes it."""
    if not re.fullmatch(r"[\w-]{1,100}", alias) or re.fullmatch(r"latest|v?\d+", alias, re.I):
        raise InputError(
            f"{alias!r} cannot be an alias. Use a word of letters, digits, hyphens and "
            "underscores, such as champion. `latest` and version numbers are reserved."
        )
    return alias


@dataclass(frozen=True)
class Reference:
    """NAME, NAME@ALIAS or NAME/VERSION. At most one of `alias` and `version` is set."""

    name: str
    alias: str | None = None
    version: int | None = None

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read a reference. MLflow's own prefix `models:/` is allowed."""
        pattern = r"(?:models:/)?([^@/]+)(?:@([^@/]+)|/v?([0-9]{1,9}))?"
        if not isinstance(text, str) or not (match := re.fullmatch(pattern, text.strip())):
            raise InputError(
                f"{text!r} does not name a model. Write NAME, NAME@ALIAS or NAME/VERSION, such as "
                "hake@champion or hake/2. To use a model's file, run `spawnwise models import`."
            )
        name, alias, version = match.groups()
        return cls(name, alias, None if version is None else int(version))
