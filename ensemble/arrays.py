"""An ensemble's learned parts, as JSON's types beside named arrays."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ensemble.distribution import Calibration
from ensemble.network import Network, Scaler
from ensemble.novelty import Novelty
from ensemble.stackers import Linear, SupportVectors, Trees
from ensemble.tempering import Tempering

# The only classes that a file can ask for. Their keys are part of the format.
_KINDS: dict[str, type] = {
    "network": Network,
    "scaler": Scaler,
    "linear": Linear,
    "support_vectors": SupportVectors,
    "trees": Trees,
    "calibration": Calibration,
    "novelty": Novelty,
    "tempering": Tempering,
}


def flatten(value: Any, path: str, arrays: dict[str, Any]) -> Any:
    """The value in JSON's types, with its arrays moved into `arrays`."""
    if isinstance(value, np.ndarray):
        arrays[path] = value
        return {"array": path}
    if isinstance(value, tuple):
        return [flatten(item, f"{path}.{i}", arrays) for i, item in enumerate(value)]
    if isinstance(value, float):
        return value
    kind = next((key for key, record in _KINDS.items() if isinstance(value, record)), None)
    items = (vars(value) if kind else value).items()
    fields = {key: flatten(v, f"{path}.{key}", arrays) for key, v in items if v is not None}
    return {"kind": kind, "fields": fields}


def restore(node: Any, arrays: Mapping[str, Any]) -> Any:
    """The inverse of `flatten`."""
    if isinstance(node, list):
        return tuple(restore(item, arrays) for item in node)
    if not isinstance(node, dict):
        return float(node)
    if "array" in node:
        return arrays[node["array"]]
    fields = {key: restore(item, arrays) for key, item in node["fields"].items()}
    return _KINDS[node["kind"]](**fields) if node["kind"] else fields


def digest(parts: Mapping[str, Any], blend: Sequence[str]) -> str:
    """A SHA-256 of the values themselves, which no library's way of packing them can change."""
    arrays: dict[str, Any] = {}
    hashed = hashlib.sha256(json.dumps([flatten(parts, "", arrays), list(blend)]).encode())
    for name, array in arrays.items():
        hashed.update(f"{name} {array.shape}".encode() + array.astype("<f8").tobytes())
    return hashed.hexdigest()
