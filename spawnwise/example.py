"""The example files, all of which we simulated."""

import os
import shutil
from pathlib import Path

from models.errors import InputError

FOLDER = Path(__file__).parent / "data" / "example"
LENGTHS, SPECIES = FOLDER / "lengths.csv", FOLDER / "hake.toml"
NOTICE = "The example data are simulated. They describe no real stock."


def copy_examples(folder: str | os.PathLike[str] = ".") -> list[Path]:
    """Copy the simulated example files into a folder, and return their paths.

    Nothing is copied if that would replace a file of yours.
    """
    copies = {source: Path(folder) / source.name for source in sorted(FOLDER.glob("*.*"))}
    for source, copy in copies.items():
        if copy.exists() and copy.read_bytes() != source.read_bytes():
            raise InputError(f"{copy} already exists and would be replaced. Name another folder.")
    Path(folder).mkdir(parents=True, exist_ok=True)
    return [Path(shutil.copyfile(source, copy)) for source, copy in copies.items()]
