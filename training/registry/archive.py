"""A model as one file: a zip of its own files, and a note of its name."""

import io
import json
import zipfile
from pathlib import Path

from ensemble import storage
from ensemble.model import Ensemble
from models.errors import InputError
from training.plan import DESIGNS
from training.registry.files import files_of, scratch_folder, write_whole
from training.registry.names import is_name

SUFFIX = ".spawnwise"
FORMAT_VERSION = 1
NOTE = "export.json"


def write_archive(ensemble: Ensemble, name: str | None, path: Path) -> None:
    """Write the file whole, or not at all."""
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(NOTE, json.dumps({"format_version": FORMAT_VERSION, "name": name}))
        for member, data in files_of(ensemble, weights=True).items():
            archive.writestr(member, data)
    write_whole(path, packed.getvalue())


def read_archive(path: Path) -> tuple[Ensemble, str | None]:
    """The checked ensemble, and the name that it had.

    Only members with our own names are read, into a scratch folder, so no name in the file is ever
    used as a path. Nothing of MLflow's comes along, since an MLmodel file names code to run.
    """
    try:
        with zipfile.ZipFile(path) as archive:
            note = json.loads(_member(archive, NOTE))
            version, name = int(note["format_version"]), note.get("name")
            members = storage.FILES if version <= FORMAT_VERSION else ()
            contents = {member: _member(archive, member) for member in members}
    except (FileNotFoundError, IsADirectoryError, PermissionError) as error:
        raise InputError(f"{path}: {error.strerror}. Check the path.") from None
    except Exception as error:  # A damaged file can fail in any of zip's, zlib's or JSON's ways.
        raise InputError(
            f"{path} is damaged, or is not an exported model: {error}. Ask for a new copy from "
            "`spawnwise models export`."
        ) from None
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has export format {version}, but this Spawnwise reads formats up to "
            f"{FORMAT_VERSION}. Upgrade Spawnwise."
        )
    with scratch_folder() as folder:
        for member, data in contents.items():
            (folder / member).write_bytes(data)
        ensemble = storage.load(folder, str(path))
    if ensemble.design not in DESIGNS:
        raise InputError(f"{path} has the unknown design {ensemble.design!r}. Upgrade Spawnwise.")
    return ensemble, name if is_name(name) else None


def _member(archive: zipfile.ZipFile, name: str) -> bytes:
    if name not in archive.namelist():
        raise ValueError(f"it holds no {name}")
    info = archive.getinfo(name)
    # zipfile bounds its output only for these two methods, and only when asked for a size.
    if info.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError(f"{name} is packed by an unknown method")
    if info.file_size > storage.MOST_BYTES:
        raise ValueError(f"{name} unpacks to over {storage.MOST_BYTES // 10**6} MB")
    with archive.open(info) as file:
        return file.read(info.file_size + 1)
