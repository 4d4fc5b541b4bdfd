"""What the registry says of one version of a model, without opening its files."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from ensemble.model import Ensemble
from training.registry.names import assumptions_key

# Tags of a model version. They are part of the stored format.
KEY = "spawnwise.assumptions"
DIGEST = "spawnwise.digest"
FORMAT = "spawnwise.format"
SUMMARY = "spawnwise.summary"
VERDICT = "spawnwise.verdict"
WEIGHTS = "spawnwise.weights"
CHOSEN = "spawnwise.chosen"
# The registered model whose versions hold general weights, each once. Species' versions pin them.
GENERAL = "spawnwise-general"
TRAININGS, STUDIES = EXPERIMENTS = ("spawnwise-trainings", "spawnwise-studies")
# Where a run keeps the pyfunc model, and where that keeps the ensemble's files.
MODEL_PATH = "model"
FILES_PATH = f"{MODEL_PATH}/data/ensemble"
LABEL_FILE = "label.txt"

SUMMARY_FIELDS = ("species", "design", "sample", "stocks", "years", "seed", "mae", "coverage")
# MLflow's older schemas hold 5,000 characters in a tag, and JSON can take 12 for one of ours.
_LONGEST_SPECIES = 200


def tags_of(ensemble: Ensemble) -> dict[str, str]:
    """The tags by which a version is found and listed."""
    summary = {
        **ensemble.origin,
        **ensemble.skill["estimators"]["ensemble"],
        "species": ensemble.species.name[:_LONGEST_SPECIES],
        "design": ensemble.design,
        "sample": ensemble.species.sample,
    }
    return {
        KEY: assumptions_key(ensemble.species, ensemble.design),
        FORMAT: str(ensemble.format_version),
        SUMMARY: json.dumps({name: summary.get(name) for name in SUMMARY_FIELDS}),
        **({WEIGHTS: ensemble.weights} if ensemble.is_general else {}),
    }


@dataclass(frozen=True)
class Entry:
    """One version. `created` is in milliseconds since 1970."""

    name: str
    version: int
    run_id: str
    created: int
    tags: Mapping[str, str]
    aliases: tuple[str, ...] = ()

    @property
    def label(self) -> str:
        """NAME/VERSION."""
        return f"{self.name}/{self.version}"

    @property
    def key(self) -> str | None:
        """The key of its assumptions. Other projects' models in a shared registry have none."""
        return self.tags.get(KEY)

    @property
    def format(self) -> int:
        """The version of its files' format."""
        written = self.tags.get(FORMAT, "")
        return int(written) if written.isdecimal() else 1

    @property
    def weights(self) -> str | None:
        """The checksum of the general weights that it pins, if it has none of its own."""
        return self.tags.get(WEIGHTS)

    @property
    def summary(self) -> dict[str, Any]:
        """`SUMMARY_FIELDS`, each None if someone has edited the tag away in MLflow."""
        try:
            values = dict(json.loads(self.tags[SUMMARY]))
        except (KeyError, TypeError, ValueError):
            values = {}
        return {name: values.get(name) for name in SUMMARY_FIELDS}

    def to_dict(self) -> dict[str, Any]:
        """In JSON's types."""
        created = datetime.fromtimestamp(self.created / 1000, UTC)
        return {
            "name": self.name,
            "version": self.version,
            "aliases": list(self.aliases),
            **self.summary,
            "created": created.strftime("%Y-%m-%dT%H:%M:%SZ"),
            "format": self.format,
            "general": self.weights and self.weights[:8],
        }


def holder(entries: Iterable[Entry], alias: str) -> Entry | None:
    """The version of one model that has the alias."""
    return next((entry for entry in entries if alias in entry.aliases), None)
