"""An ensemble on disk: a JSON manifest, NumPy arrays and XGBoost's UBJ. Nothing is pickled."""

import dataclasses
import hashlib
import io
import json
import zipfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ensemble.arrays import flatten, restore
from ensemble.features import FORMAT_VERSION, Features, Recipe, every_member
from ensemble.frozen import Format1
from ensemble.model import Ensemble
from ensemble.summaries import NAMES, NAMES_OF_FORMAT_1
from ensemble.windows import YEARS
from models.errors import InputError
from models.species import Species

MANIFEST, ARRAYS, BOOSTER = FILES = ("manifest.json", "arrays.npz", "boosting.ubj")
MOST_BYTES = 500_000_000
_SUMMARIES = {1: NAMES_OF_FORMAT_1, 2: NAMES}


class NewerFormat(InputError):
    """A later Spawnwise wrote the model."""

    def __init__(self, name: str, version: object) -> None:
        super().__init__(name, version)

    def __str__(self) -> str:
        return (
            f"{self.args[0]} has model format {self.args[1]}, but this Spawnwise reads formats up "
            f"to {FORMAT_VERSION}. Upgrade Spawnwise."
        )


class WeightsNeeded(InputError):
    """A light model was opened where its general model is not to be found."""


def save(ensemble: Ensemble, folder: Path, weights: bool = True) -> None:
    """Write `FILES` into the folder, in the ensemble's own format.

    Without `weights`, a general model is written light: a manifest that names them.
    """
    recipe, contents = dataclasses.asdict(ensemble.recipe), {}
    manifest = {
        "format_version": recipe.pop("format_version"),
        "species": ensemble.species.to_dict(),
        "design": ensemble.design,
        "recipe": recipe,
        "origin": ensemble.origin,
        "skill": ensemble.skill,
    }
    if ensemble.is_general and not weights:
        manifest["weights"] = ensemble.weights
    else:
        arrays: dict[str, Any] = {}
        parts = {name: flatten(getattr(ensemble, name), name, arrays) for name in ensemble.PARTS}
        packed = io.BytesIO()
        np.savez_compressed(packed, **arrays)
        contents = {ARRAYS: packed.getvalue(), BOOSTER: ensemble.booster}
        manifest |= {
            "summaries": _SUMMARIES[ensemble.format_version],
            "blend": ensemble.blend,
            "parts": parts,
            "sha256": {name: hashlib.sha256(data).hexdigest() for name, data in contents.items()},
        }
        if ensemble.is_general:
            manifest |= {"skills": ensemble.skills, "probe": ensemble.probe}
    manifest["checksum"] = _checksum(manifest)
    contents[MANIFEST] = json.dumps(manifest, indent=1, allow_nan=False).encode()
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in contents.items():
        (folder / name).write_bytes(data)


def load(
    folder: Path, name: str | None = None, weights: Callable[[str], Ensemble] | None = None
) -> Ensemble:
    """Read a folder that `save` wrote. `name` stands for it in messages.

    For a light model, `weights` gives the general model that has the SHA-256 which it names.
    """
    name, reading = name or str(folder), MANIFEST
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if (version := manifest["format_version"]) > FORMAT_VERSION:
            raise NewerFormat(name, version)
        if manifest.pop("checksum") != _checksum(manifest):
            raise ValueError("its checksum does not match")
        _check_description(manifest)
        species, contents = Species.from_dict(manifest["species"]), {}
        if "weights" not in manifest:
            for reading in (BOOSTER, ARRAYS):
                contents[reading] = (folder / reading).read_bytes()
                if hashlib.sha256(contents[reading]).hexdigest() != manifest["sha256"][reading]:
                    raise ValueError("its checksum does not match")
            reading = f"{MANIFEST} or {ARRAYS}"
            return _build(manifest, species, contents)
    except NewerFormat:
        raise
    except Exception as error:  # A damaged file can fail in any of JSON's, zip's or NumPy's ways.
        cause = error.strerror if isinstance(error, OSError) else error
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(cause).rstrip(".")
        raise InputError(
            f"{name} is damaged: {reading}: {cause}. Train or import the model again."
        ) from None
    general = weights(str(manifest["weights"])) if weights else None
    if general is None or general.weights != manifest["weights"]:
        raise WeightsNeeded(
            f"{name} holds only the name of its weights, which are not here. Open it through the "
            "registry that it belongs to, or export it from there."
        )
    return general.for_species(species)


def _checksum(manifest: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(manifest).encode()).hexdigest()


def _check_description(manifest: Mapping[str, Any]) -> None:
    """A checksum shows only that a file is as its writer left it, and anyone can write one."""
    recipe, summaries = Recipe(**manifest["recipe"]), _SUMMARIES[manifest["format_version"]]
    counts = (recipe.years, recipe.member_years, recipe.steps)
    if not all(type(count) is int and 1 <= count <= YEARS for count in counts):
        raise ValueError("its numbers of years and steps are out of range")
    known = every_member()
    if not all(
        name in known and {*used} <= {*known[name]} for name, used in recipe.members.items()
    ):
        raise ValueError("it needs a member or an estimate that this Spawnwise does not have")
    if "weights" not in manifest and tuple(manifest["summaries"]) != summaries:
        raise ValueError("it expects other summaries than its format has")
    figures = [*manifest["origin"].values(), *manifest.get("probe", ())]
    skills = [manifest["skill"], *manifest.get("skills", {}).values()]
    for skill in skills:
        figures += [skill["stocks"], skill["falsely_above_target"]]
        figures += [value for row in skill["estimators"].values() for value in row.values()]
    numbers = all(v is None or (type(v) in (int, float) and abs(v) < 1e15) for v in figures)
    tested = all("ensemble" in skill["estimators"] for skill in skills)
    if not numbers or not tested or type(manifest["design"]) is not str:
        raise ValueError("it does not say how the model was trained and tested")


def _build(
    manifest: Mapping[str, Any], species: Species, contents: Mapping[str, bytes]
) -> Ensemble:
    version, packed = manifest["format_version"], io.BytesIO(contents[ARRAYS])
    kind = Format1 if version == 1 else Ensemble
    if sum(item.file_size for item in zipfile.ZipFile(packed).infolist()) > MOST_BYTES:
        raise ValueError(f"it unpacks to over {MOST_BYTES // 10**6} MB")
    with np.load(packed, allow_pickle=False) as arrays:
        parts = {name: restore(manifest["parts"][name], arrays) for name in kind.PARTS}
    ensemble = kind(
        species=species,
        design=manifest["design"],
        recipe=Recipe(**manifest["recipe"], format_version=version),
        blend=tuple(manifest["blend"]),
        booster=contents[BOOSTER],
        origin=manifest["origin"],
        skill=manifest["skill"],
        skills=manifest.get("skills", {}),
        probe=manifest.get("probe", ()),
        **parts,
    )
    # Arrays that do not fit one another should fail here, and not in the middle of a survey.
    one, width = np.zeros(1, np.int64), len(ensemble.recipe.member_names)
    trial = Features(one, one, np.zeros((1, len(_SUMMARIES[version]))), np.zeros((1, width)), [[]])
    if not np.isfinite(ensemble.score(trial).interval()).all():
        raise ValueError("it gives no number")
    return ensemble
