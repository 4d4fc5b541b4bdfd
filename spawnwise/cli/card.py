"""A model's card, for people."""

import textwrap
from collections.abc import Mapping
from typing import Any

import pandas as pd

from spawnwise.biology.catalogue import describe_species
from spawnwise.formats import printable, to_table
from spawnwise.species import Species

_WIDTH = 92
_USES = {
    "realistic": "It estimates the SPR at the latest year's fishing pressure, for a stock with the "
    "assumptions below. It does not measure biomass.",
    "han2021": "It repeats a published study, which takes the life history as exact and has few "
    "depleted stocks. Do not base advice on it.",
}
_COLUMNS = (
    "mae is the mean absolute error, and mare the median relative one. coverage and width are the "
    "90% interval's. flattered is the share of stocks under the limit that were put at the target "
    "or above. These stocks are simulated: real ones can break assumptions that they keep."
)
_VERSIONS = [
    "version",
    "aliases",
    "stocks",
    "years",
    "seed",
    "mae",
    "coverage",
    "created",
    "general",
]


def card_text(card: Mapping[str, Any]) -> str:
    """The card from `describe_model`."""
    species, training = Species.from_dict(card["assumptions"]), card["training"]
    aliases = f" ({', '.join(card['aliases'])})" if card["aliases"] else ""
    general = card["general"]
    facts = {
        "Species": species.name,
        "Design": card["design"],
        "Lengths from": "the catch" if species.sample == "catch" else "a survey's own gear",
        "Fishery's gear": _gear(species.gear),
        **({"Survey's gear": _gear(species.survey_gear)} if species.sample == "survey" else {}),
        "Training": ", ".join(f"{key} {value}" for key, value in training.items()),
        "Weights": f"the general model {general}" if general else "trained for this species",
        "Reported SPR": " + ".join(card["blend"]),
        "Registered": f"{card['created']}, MLflow run {card['run_id']}",
    }
    versions = [row | {"aliases": " ".join(row["aliases"])} for row in card["versions"]]
    parts = [
        _prose(f"{card['label']}{aliases}") + _prose(_USES.get(card["design"], "")),
        "".join(f"{name:<16}{printable(value)}\n" for name, value in facts.items()),
        "Assumptions\n" + to_table(describe_species(species)),
        _prose(
            f"Skill on {card['test_stocks']} untouched stocks"
            + " of fish like this" * bool(general)
        )
        + to_table(pd.DataFrame(card["skill"])),
        _prose(_COLUMNS),
        "Versions\n" + to_table(pd.DataFrame(versions)[_VERSIONS]),
    ]
    return "\n".join(parts)


def _prose(text: str) -> str:
    return textwrap.fill(printable(text), _WIDTH) + "\n"


def _gear(gear: Any) -> str:
    size = "unknown" if gear.sl50 is None else "{:g} to {:g} cm".format(*gear.sl50)
    return f"shape {gear.shape}, SL50 {size}"
