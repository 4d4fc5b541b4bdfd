"""A version's files: checked against the registry, and kept in memory once read."""

import hashlib
import os
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

from ensemble import storage
from ensemble.model import Ensemble
from models.errors import InputError
from training.registry.entries import DIGEST, Entry

_KEPT_IN_MEMORY = 16


def files_of(ensemble: Ensemble, weights: bool) -> dict[str, bytes]:
    """What `storage.save` writes."""
    with scratch_folder() as folder:
        storage.save(ensemble, folder, weights=weights)
        return {path.name: path.read_bytes() for path in folder.iterdir()}


def digest_of(manifest: bytes) -> str:
    """Stands for all of a model's files, since the manifest holds the others' checksums."""
    return hashlib.sha256(manifest).hexdigest()


def read_ensemble(folder: Path, entry: Entry, general: Ensemble | None) -> Ensemble:
    """The ensemble in a folder, which must be the one that was registered."""
    stamps = tuple((p.stat().st_mtime_ns, p.stat().st_size) for p in folder.glob("[!.]*"))
    return _read(folder, entry.label, entry.tags.get(DIGEST), general, stamps)


@lru_cache(_KEPT_IN_MEMORY)
def _read(folder: Path, label: str, digest: str | None, general: Any, stamps: object) -> Ensemble:
    name = f"The model {label} ({folder})"
    ensemble = storage.load(folder, name, weights=lambda checksum: general)
    if digest_of((folder / storage.MANIFEST).read_bytes()) != digest:
        raise InputError(
            f"{name} is damaged: {storage.MANIFEST} is not the one that was registered. "
            "Train or import the model again."
        )
    return ensemble


@contextmanager
def scratch_folder(parent: Path | None = None) -> Iterator[Path]:
    """A folder that is removed afterwards, as far as Windows lets it be."""
    with tempfile.TemporaryDirectory("", "spawnwise-", parent, ignore_cleanup_errors=True) as name:
        yield Path(name)


def write_whole(path: Path, data: bytes) -> None:
    """Write a file so that it is either complete or as it was before."""
    # Not from tempfile, whose files only their owner may read.
    part = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        with part.open("wb") as file:
            file.write(data)
            file.flush()
            os.fsync(file.fileno())
        part.replace(path)
    except OSError as error:
        raise OSError(error.errno, error.strerror, str(path)) from None
    finally:
        with suppress(OSError):
            part.unlink()
