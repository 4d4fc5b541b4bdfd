"""Where a table comes from."""

import os
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from models.errors import InputError
from spawnwise.readers import limits


@dataclass(frozen=True)
class Upload:
    """A file held in memory. Its name serves only in messages, and is never opened."""

    name: str
    data: bytes = field(repr=False)


Source: TypeAlias = str | os.PathLike[str] | Upload | pd.DataFrame


def load(source: Any) -> Upload:
    """The bytes of an upload, a path or an open file, or of standard input for `-`."""
    if isinstance(source, Upload):
        file = source
    elif isinstance(source, str) and source == "-":
        file = Upload("standard input", sys.stdin.buffer.read(limits.FILE_BYTES + 1))
    elif isinstance(source, str | os.PathLike):
        file = _from_path(Path(source))
    elif hasattr(source, "read"):
        data = source.read(limits.FILE_BYTES + 1)
        file = Upload("the open file", data.encode() if isinstance(data, str) else data)
    else:
        raise InputError(
            f"The source is of type {type(source).__name__}. Give a path or a DataFrame."
        )
    _check_size(file.name, len(file.data))
    return file


def _from_path(path: Path) -> Upload:
    try:
        if path.is_dir():
            raise InputError(f"{path} is a folder. Name the files in it.")
        _check_size(str(path), path.stat().st_size)
        with path.open("rb") as stream:
            return Upload(str(path), stream.read(limits.FILE_BYTES + 1))
    except InputError:
        raise
    except PermissionError:
        advice = "Close it if a spreadsheet has it open, and check its permissions."
        raise InputError(f"{path} cannot be opened. {advice}") from None
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}. Check the path.") from None


def _check_size(name: str, size: int) -> None:
    if size > limits.FILE_BYTES:
        limits.refuse(name, limits.FILE_BYTES // limits.MEGABYTE, "MB")
