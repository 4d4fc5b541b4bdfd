"""Where a table comes from."""

import io
import os
import sys
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from models.errors import InputError


@dataclass(frozen=True)
class Upload:
    """A file held in memory. Its name serves only in messages."""

    name: str
    data: bytes = field(repr=False)


Source: TypeAlias = str | os.PathLike[str] | Upload | pd.DataFrame


def load(source: Source) -> Upload:
    """The bytes of a path, or of standard input for `-`."""
    if isinstance(source, Upload):
        return source
    if source == "-":
        return Upload("standard input", sys.stdin.buffer.read())
    try:
        return Upload(str(source), Path(source).read_bytes())
    except OSError as error:
        raise InputError(f"{source}: {error.strerror}. Check the path.") from None


def frame_of(source: Source) -> pd.DataFrame:
    """The table, with its headers in lower case."""
    if not isinstance(source, pd.DataFrame):
        file = load(source)
        try:
            source = pd.read_csv(io.BytesIO(file.data))
        except ValueError as error:
            raise InputError(f"{file.name} is not a CSV table: {error}") from None
    return source.rename(columns=lambda name: str(name).strip().lower())
