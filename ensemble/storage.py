"""An ensemble on disk: a JSON manifest, NumPy arrays and XGBoost's UBJ. Nothing is pickled."""

import dataclasses
import hashlib
import io
import json
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ensemble.distribution import Calibration
from ensemble.features import Features, Recipe, every_member
from ensemble.model import Ensemble
from ensemble.network import Network, Scaler
from ensemble.novelty import Novelty
from ensemble.stackers import Linear, SupportVectors, Trees
from ensemble.summaries import NAMES, YEARS
from models.errors import InputError
from models.species import Species

FORMAT_VERSION = 1
MANIFEST, ARRAYS, BOOSTER = FILES = ("manifest.json", "arrays.npz", "boosting.ubj")
MOST_BYTES = 500_000_000
# The only classes that a file can ask for. Their keys are part of the format.
_KINDS: dict[str, type] = {
    "network": Network,
    "scaler": Scaler,
    "linear": Linear,
    "support_vectors": SupportVectors,
    "trees": Trees,
    "calibration": Calibration,
    "novelty": Novelty,
}
_PARTS = ("network", "scaler", "stackers", "calibration", "novelty")


class NewerFormat(InputError):
    """A later Spawnwise wrote the model."""

    def __init__(self, name: str, version: object) -> None:
        super().__init__(name, version)

    def __str__(self) -> str:
        return (
            f"{self.args[0]} has model format {self.args[1]}, but this Spawnwise reads formats up "
            f"to {FORMAT_VERSION}. Upgrade Spawnwise."
        )


def save(ensemble: Ensemble, folder: Path) -> None:
    """Write `FILES` into the folder."""
    arrays: dict[str, Any] = {}
    parts = {name: _flatten(getattr(ensemble, name), name, arrays) for name in _PARTS}
    packed = io.BytesIO()
    np.savez_compressed(packed, **arrays)
    contents = {ARRAYS: packed.getvalue(), BOOSTER: ensemble.booster}
    manifest = {
        "format_version": FORMAT_VERSION,
        "species": ensemble.species.to_dict(),
        "design": ensemble.design,
        "recipe": dataclasses.asdict(ensemble.recipe),
        "summaries": NAMES,
        "blend": ensemble.blend,
        "parts": parts,
        "origin": ensemble.origin,
        "skill": ensemble.skill,
        "sha256": {name: hashlib.sha256(data).hexdigest() for name, data in contents.items()},
    }
    manifest["checksum"] = _checksum(manifest)
    contents[MANIFEST] = json.dumps(manifest, indent=1, allow_nan=False).encode()
    folder.mkdir(parents=True, exist_ok=True)
    for name, data in contents.items():
        (folder / name).write_bytes(data)


def load(folder: Path, name: str | None = None) -> Ensemble:
    """Read a folder that `save` wrote. `name` stands for it in messages."""
    name, reading = name or str(folder), MANIFEST
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if (version := manifest["format_version"]) > FORMAT_VERSION:
            raise NewerFormat(name, version)
        if manifest.pop("checksum") != _checksum(manifest):
            raise ValueError("its checksum does not match")
        contents = {}
        for reading in (BOOSTER, ARRAYS):
            contents[reading] = (folder / reading).read_bytes()
            if hashlib.sha256(contents[reading]).hexdigest() != manifest["sha256"][reading]:
                raise ValueError("its checksum does not match")
        reading = MANIFEST
        _check_description(manifest)
        reading = f"{MANIFEST} or {ARRAYS}"
        return _build(manifest, contents)
    except NewerFormat:
        raise
    except Exception as error:  # A damaged file can fail in any of JSON's, zip's or NumPy's ways.
        cause = error.strerror if isinstance(error, OSError) else error
        cause = f"{error} is missing" if isinstance(error, KeyError) else str(cause).rstrip(".")
        raise InputError(
            f"{name} is damaged: {reading}: {cause}. Train or import the model again."
        ) from None


def _checksum(manifest: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(manifest).encode()).hexdigest()


def _check_description(manifest: Mapping[str, Any]) -> None:
    """A checksum shows only that a file is as its writer left it, and anyone can write one."""
    recipe, skill = Recipe(**manifest["recipe"]), manifest["skill"]
    counts = (recipe.years, recipe.member_years, recipe.steps)
    if not all(type(count) is int and 1 <= count <= YEARS for count in counts):
        raise ValueError("its numbers of years and steps are out of range")
    known = every_member()
    if not all(
        name in known and {*used} <= {*known[name]} for name, used in recipe.members.items()
    ):
        raise ValueError("it needs a member or an estimate that this Spawnwise does not have")
    if tuple(manifest["summaries"]) != NAMES:
        raise ValueError("it expects other summaries than its format has")
    figures = [*manifest["origin"].values(), skill["stocks"], skill["falsely_above_target"]]
    figures += [value for row in skill["estimators"].values() for value in row.values()]
    numbers = all(v is None or (type(v) in (int, float) and abs(v) < 1e15) for v in figures)
    if not numbers or "ensemble" not in skill["estimators"] or type(manifest["design"]) is not str:
        raise ValueError("it does not say how the model was trained and tested")


def _build(manifest: Mapping[str, Any], contents: Mapping[str, bytes]) -> Ensemble:
    packed = io.BytesIO(contents[ARRAYS])
    if sum(item.file_size for item in zipfile.ZipFile(packed).infolist()) > MOST_BYTES:
        raise ValueError(f"it unpacks to over {MOST_BYTES // 10**6} MB")
    with np.load(packed, allow_pickle=False) as arrays:
        parts = {name: _restore(manifest["parts"][name], arrays) for name in _PARTS}
    ensemble = Ensemble(
        species=Species.from_dict(manifest["species"]),
        design=manifest["design"],
        recipe=Recipe(**manifest["recipe"]),
        blend=tuple(manifest["blend"]),
        booster=contents[BOOSTER],
        origin=manifest["origin"],
        skill=manifest["skill"],
        **parts,
    )
    # Arrays that do not fit one another should fail here, and not in the middle of a survey.
    one, width = np.zeros(1, np.int64), len(ensemble.recipe.member_names)
    trial = Features(one, one, np.zeros((1, len(NAMES))), np.zeros((1, width)), [[]])
    if not np.isfinite(ensemble.score(trial).interval()).all():
        raise ValueError("it gives no number")
    return ensemble


def _flatten(value: Any, path: str, arrays: dict[str, Any]) -> Any:
    """The value in JSON's types, with its arrays moved into `arrays`."""
    if isinstance(value, np.ndarray):
        arrays[path] = value
        return {"array": path}
    if isinstance(value, tuple):
        return [_flatten(item, f"{path}.{i}", arrays) for i, item in enumerate(value)]
    if isinstance(value, float):
        return value
    kind = next((key for key, record in _KINDS.items() if isinstance(value, record)), None)
    fields = (vars(value) if kind else value).items()
    return {"kind": kind, "fields": {k: _flatten(v, f"{path}.{k}", arrays) for k, v in fields}}


def _restore(node: Any, arrays: Mapping[str, Any]) -> Any:
    if isinstance(node, list):
        return tuple(_restore(item, arrays) for item in node)
    if not isinstance(node, dict):
        return float(node)
    if "array" in node:
        return arrays[node["array"]]
    fields = {key: _restore(item, arrays) for key, item in node["fields"].items()}
    return _KINDS[node["kind"]](**fields) if node["kind"] else fields
